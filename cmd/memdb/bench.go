package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/memdb/memdb"
	"github.com/memdb/memdb/internal/lab"
	"github.com/memdb/memdb/internal/lab/paper"
	"github.com/memdb/memdb/internal/lab/report"
	"github.com/memdb/memdb/internal/lab/sqltarget"
	"github.com/memdb/memdb/internal/lab/workload"
)

// bench holds the flags of the bench command, and the report that it fills in.
type bench struct {
	flags *pflag.FlagSet

	indexes, workloads, choices []string
	threads, sizes, fanouts     []int
	keyType, keyFile            string
	duration                    time.Duration
	repeat                      int
	seed                        uint64
	bulk, full                  bool
	via, url, paper, format     string
	files                       report.Files

	report report.Report
}

func benchCommand() *cobra.Command {
	var b bench
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Race index trees and their locking protocols",
		Long: "Race index trees and their locking protocols. Every combination of the listed values is run.\n" +
			"Ctrl-C stops the race and keeps the results so far.",
		Example: `  memdb bench
  memdb bench --index blink,o2:global,bplus:all --workload mixed,ycsb-e --threads 1,2,8
  memdb bench --index all --workload get=80+insert=15+delete=5 --key-file words.txt --report words.html
  memdb bench --via sql --url postgres://postgres@localhost:5432/postgres
  memdb bench --paper bayer-schkolnick`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return b.run(cmd) },
	}
	f := cmd.Flags()
	b.flags, f.SortFlags = f, false
	f.StringSliceVar(&b.indexes, "index", []string{"defaults"}, candidatesUsage)
	f.StringSliceVar(&b.workloads, "workload", []string{"read", "mixed"},
		strings.Join(workload.Names(), ", ")+",\nor percentages of get, insert, delete, update, rmw and scan: get=90+scan=10")
	f.IntSliceVar(&b.threads, "threads", slices.Compact([]int{1, lab.Cores()}), "goroutines, or connections with --via sql")
	f.IntSliceVar(&b.sizes, "keys", []int{100_000}, "keys in the index; with --key-file, all of them by default")
	f.IntSliceVar(&b.fanouts, "fanout", nil, "node sizes, for the trees that have one (default each tree's own)")
	f.StringSliceVar(&b.choices, "distribution", nil, "key choice: uniform, zipfian, latest, sequential (default each workload's own)")
	f.StringVar(&b.keyType, "key-type", workload.Integers, "int, uuid or prefixed")
	f.StringVar(&b.keyFile, "key-file", "", "take the keys from the lines of this `file`")
	f.BoolVar(&b.bulk, "bulk", false, "fill each index by a bulk load, which is quicker than inserts but less like use")
	f.DurationVar(&b.duration, "duration", 100*time.Millisecond, "length of one run")
	f.IntVar(&b.repeat, "repeat", 5, "runs of each candidate")
	f.Uint64Var(&b.seed, "seed", 1, "seed of the keys and the operations")
	f.StringVar(&b.via, "via", "index", "index to call the trees, or sql to go through a server")
	f.StringVar(&b.url, "url", "", "the memdb or PostgreSQL server for --via sql (default an embedded memdb)")
	f.StringVar(&b.paper, "paper", "", "rerun a paper's experiments: "+paper.Names)
	f.BoolVar(&b.full, "full", false, "run --paper at the paper's size, which takes hours")
	f.StringVar(&b.format, "format", "table", report.FormatNames)
	f.StringVar(&b.files.Page, "report", "", "also write a self-contained HTML `file` with charts")
	f.StringVar(&b.files.Charts, "charts", "", "also write the charts as SVG files in this `directory`")
	return cmd
}

const candidatesUsage = "method[:locking][:option=value], METHOD:all, all, or defaults for each method's default"

var errInterrupted = errors.New("interrupted")

func (b *bench) run(cmd *cobra.Command) error {
	format, err := report.ParseFormat(b.format)
	if err != nil {
		return err
	}
	study, err := b.plan()
	if err != nil {
		return err
	}
	if err := b.files.Check(); err != nil {
		return err
	}
	ctx := cmd.Context()
	if b.via == "sql" {
		disconnect, err := b.connect(ctx, &study.Experiments[0])
		if err != nil {
			return err
		}
		defer disconnect()
	}
	b.report.Title, b.report.Command = study.Title, b.commandLine()
	if err = b.report.Run(ctx, study.Experiments, cmd.ErrOrStderr()); ctx.Err() != nil && errors.Is(err, context.Canceled) {
		b.report.Notes = append(b.report.Notes, "Interrupted: these are the results so far.")
		err = errInterrupted
	}
	if len(b.report.Heats) == 0 {
		return err
	}
	if study.Findings != nil {
		b.report.Findings = study.Findings(b.report.Heats)
	}
	return errors.Join(err, format(&b.report, cmd.OutOrStdout(), cmd.ErrOrStderr()), b.files.Save(&b.report))
}

// plan checks the flags, and returns what they ask for.
func (b *bench) plan() (paper.Study, error) {
	if err := b.checkCombination(); err != nil {
		return paper.Study{}, err
	}
	e, err := b.experiment()
	if err != nil || b.paper == "" {
		return paper.Study{Title: "memdb bench", Experiments: []lab.Experiment{e}}, err
	}
	return paper.Plan(b.paper, paper.Settings{
		Full: b.full, Seed: b.seed, Fanouts: b.fanouts,
		Sizes: ifGiven(b, "keys", b.sizes), Threads: ifGiven(b, "threads", b.threads),
		Duration: ifGiven(b, "duration", b.duration), Repeat: ifGiven(b, "repeat", b.repeat),
	})
}

// ifGiven returns a flag's value, or zero if it only has its default.
func ifGiven[T any](b *bench, flag string, value T) (given T) {
	if b.flags.Changed(flag) {
		return value
	}
	return given
}

// checkCombination refuses a flag that another would leave without effect.
func (b *bench) checkCombination() error {
	for _, flag := range []string{"index", "workload", "distribution", "key-type", "key-file", "bulk", "via", "url"} {
		if b.paper != "" && b.flags.Changed(flag) {
			return fmt.Errorf("--%s does not go with --paper, which has its own set-up", flag)
		}
	}
	switch {
	case b.via != "index" && b.via != "sql":
		return fmt.Errorf("unknown --via %q: valid choices are index, sql", b.via)
	case b.bulk && b.via == "sql":
		return errors.New("--bulk does not go with --via sql, which always fills its table row by row")
	case b.url != "" && b.via != "sql":
		return errors.New("--url needs --via sql")
	case b.full && b.paper == "":
		return errors.New("--full needs --paper")
	case b.keyFile != "" && b.flags.Changed("key-type"):
		return errors.New("--key-type does not go with --key-file")
	}
	return nil
}

func (b *bench) experiment() (lab.Experiment, error) {
	e := lab.Experiment{
		Target: lab.Direct{Bulk: b.bulk}, Sizes: b.sizes, Threads: b.threads,
		Duration: b.duration, Repeat: b.repeat, Seed: b.seed,
	}
	var badIndex, badWorkload, badKeys error
	e.Candidates, badIndex = lab.ParseCandidates(b.indexes, b.fanouts)
	e.Workloads, badWorkload = workload.ParseAll(b.workloads, b.choices)
	if b.keyFile == "" {
		e.Keys, badKeys = workload.Generated(b.keyType, b.seed)
	} else {
		badKeys = b.readKeys(&e)
	}
	return e, cmp.Or(badIndex, badWorkload, badKeys, e.Validate())
}

func (b *bench) readKeys(e *lab.Experiment) error {
	file, err := workload.ReadKeyFile(b.keyFile, b.seed)
	if err != nil {
		return err
	}
	if e.Keys = file.Keys; !b.flags.Changed("keys") {
		e.Sizes = []int{file.Len()}
	}
	b.report.Notes = append(b.report.Notes, file.String())
	return nil
}

// connect points the experiment at the server of --url, or at a new one in this process.
func (b *bench) connect(ctx context.Context, e *lab.Experiment) (disconnect func(), err error) {
	url, disconnect := b.url, func() {}
	if url == "" {
		if url, disconnect, err = serveEmbedded(); err != nil {
			return nil, err
		}
	}
	server, err := sqltarget.Dial(ctx, url)
	if err != nil {
		disconnect()
		return nil, err
	}
	if e.Target = server; !server.IsMemdb {
		if b.flags.Changed("index") || b.flags.Changed("fanout") {
			return nil, errors.New("--index and --fanout need a memdb server; PostgreSQL has only its own B-tree")
		}
		e.Candidates = []lab.Candidate{sqltarget.Native}
	}
	b.report.Notes = append(b.report.Notes, "Each operation is a prepared SQL statement and a round trip to the server.")
	return disconnect, nil
}

// serveEmbedded starts an empty server on a free loopback port.
func serveEmbedded() (url string, stop func(), err error) {
	db, err := memdb.Open(nil)
	if err != nil {
		return "", nil, err
	}
	if url, err = db.Listen(nil); err != nil {
		return "", nil, errors.Join(err, db.Close())
	}
	return url, func() { _ = db.Close() }, nil // there is no log to flush
}

// commandLine repeats the command for a report, without the URL, which may hold a password.
func (b *bench) commandLine() string {
	words := []string{"memdb bench"}
	b.flags.Visit(func(f *pflag.Flag) {
		value := f.Value.String()
		if list, ok := f.Value.(pflag.SliceValue); ok {
			value = strings.Join(list.GetSlice(), ",")
		}
		if f.Name == "url" {
			value = "URL"
		}
		if strings.ContainsAny(value, " \t\n\"'\\$&;<>|()*?`") {
			value = "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
		}
		words = append(words, "--"+f.Name+"="+value)
	})
	return strings.Join(words, " ")
}
