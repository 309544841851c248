package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/spf13/cobra"

	"github.com/memdb/memdb/internal/lab"
	"github.com/memdb/memdb/internal/lab/advise"
	"github.com/memdb/memdb/internal/lab/report"
	"github.com/memdb/memdb/internal/lab/sqltarget"
)

const exampleURL = "postgres://postgres@127.0.0.1:5433/postgres"

// adviser holds the flags of the advise command.
type adviser struct {
	url             string
	indexes         []string
	threads, sample int
	apply           bool
	race            lab.Experiment
}

// adviseCommand returns a command that races its candidates on target.
func adviseCommand(target lab.Target) *cobra.Command {
	a := adviser{race: lab.Experiment{Target: target}}
	cmd := &cobra.Command{
		Use:   "advise",
		Short: "Find the best tree for each index of a running memdb",
		Long: "Sample the keys and the mix of operations of each index in a running memdb's database, race\n" +
			"the candidates on them here, and print the ALTER INDEX to run. Nothing changes without --apply.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			err := a.run(cmd.Context(), cmd)
			if errors.Is(err, context.Canceled) {
				return errInterrupted
			}
			return err
		},
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVar(&a.url, "url", "", "the server and the database, such as "+exampleURL)
	f.BoolVar(&a.apply, "apply", false, "run each ALTER INDEX that is advised")
	f.StringSliceVar(&a.indexes, "index", []string{"defaults"}, candidatesUsage)
	f.IntVar(&a.threads, "threads", lab.Cores(), "how many connections use an index at once")
	f.IntVar(&a.sample, "sample", 200_000, "the most keys to take from one index")
	f.DurationVar(&a.race.Duration, "duration", 100*time.Millisecond, "length of one run")
	f.IntVar(&a.race.Repeat, "repeat", 5, "runs of each candidate")
	f.Uint64Var(&a.race.Seed, "seed", 1, "seed of the operations")
	return cmd
}

func (a *adviser) checkFlags() (err error) {
	switch {
	case a.url == "":
		return errors.New("name the server with --url, such as --url " + exampleURL)
	case a.sample < advise.MinKeys:
		return fmt.Errorf("--sample must be at least %d", advise.MinKeys)
	case a.race.Repeat < lab.MinRuns:
		return fmt.Errorf("--repeat must be at least %d to tell a difference from noise", lab.MinRuns)
	}
	a.race.Threads, a.race.Sizes = []int{a.threads}, []int{a.sample}
	a.race.Candidates, err = lab.ParseCandidates(a.indexes, nil)
	return cmp.Or(err, a.race.Validate())
}

func (a *adviser) run(ctx context.Context, cmd *cobra.Command) error {
	if err := a.checkFlags(); err != nil {
		return err
	}
	server, err := sqltarget.Dial(ctx, a.url)
	if err != nil {
		return err
	}
	if !server.IsMemdb {
		return errors.New("the server is not memdb, so its indexes have no trees to choose from")
	}
	conn, err := server.Connect(ctx)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	indexes, err := advise.Observe(ctx, conn)
	if err != nil {
		return err
	}
	if len(indexes) == 0 {
		fmt.Fprintln(cmd.OutOrStdout(), "The database has no indexes.")
	}
	for _, ix := range indexes {
		if err := a.adviseOn(ctx, cmd, conn, ix); err != nil {
			return fmt.Errorf("index %s: %w", ix.SQLName(), err)
		}
	}
	return nil
}

func (a *adviser) adviseOn(ctx context.Context, cmd *cobra.Command, conn *pgx.Conn, ix advise.Index) error {
	out := cmd.OutOrStdout()
	fmt.Fprintf(out, "Index %s: %s, %s keys\n", ix.SQLName(), ix.Current, report.Grouped(int(ix.Entries)))
	sample, err := ix.Sample(ctx, conn, a.sample)
	if err != nil {
		return err
	}
	next, done := report.Progress(cmd.ErrOrStderr(), -1)
	advice, err := advise.Advise(ctx, ix, sample, a.race, next)
	if done(); err != nil {
		return err
	}
	if advice.Ranking != nil {
		fmt.Fprint(out, report.HeatTable(advice.Ranking).Text())
	}
	fmt.Fprintln(out, advice.Reason)
	if advice.Statement != "" {
		fmt.Fprintln(out, advice.Statement)
	}
	if advice.Statement != "" && a.apply {
		if _, err := conn.Exec(ctx, advice.Statement); err != nil {
			return err
		}
		fmt.Fprintln(out, "Applied.")
	}
	_, err = fmt.Fprintln(out)
	return err
}
