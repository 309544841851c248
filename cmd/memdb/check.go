package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/memdb/memdb/internal/engine"
)

func checkCommand() *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use:   "check [folder]",
		Short: "Verify a data folder that no server is using",
		Long:  "Check recovers from a data folder, which verifies its checksums, and then checks every index against its table.",
		Args:  cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if len(args) > 0 {
				dir = args[0]
			}
			if dir == "" {
				return errors.New("name the folder to check, as in: memdb check --data-dir DIR")
			}
			if entries, err := os.ReadDir(dir); err != nil {
				return err
			} else if len(entries) == 0 {
				return fmt.Errorf("%s is empty", dir)
			}
			db, err := engine.Open(engine.Config{DataDir: dir, Logger: newLogger(cmd.ErrOrStderr())})
			if err != nil {
				return err
			}
			defer func() { err = errors.Join(err, db.Close()) }()
			reports, err := db.Check()
			for _, r := range reports {
				fmt.Fprintf(cmd.OutOrStdout(), "database %s: %d tables, %d rows, %d indexes: ok\n", r.Database, r.Tables, r.Rows, r.Indexes)
			}
			return err
		},
	}
	cmd.Flags().StringVar(&dir, "data-dir", "", "the `folder` to check")
	return cmd
}
