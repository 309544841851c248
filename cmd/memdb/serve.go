package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"

	"github.com/spf13/cobra"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"

	"github.com/memdb/memdb/internal/engine"
	"github.com/memdb/memdb/internal/engine/script"
	"github.com/memdb/memdb/pgwire"
)

// initLogin is the connection that --init files start on.
var initLogin = engine.Login{Database: "postgres", User: "postgres"}

type serveOptions struct {
	listen string
	init   []string
	engine engine.Config
	wire   pgwire.Config
}

func serveCommand() *cobra.Command {
	var o serveOptions
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Serve clients until interrupted",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			log := newLogger(cmd.ErrOrStderr())
			o.engine.Logger, o.wire.Logger = log, log
			return o.serve(cmd.Context(), cmd.OutOrStdout())
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&o.listen, "listen", "127.0.0.1:5433", "the `address` to accept clients on; port 0 picks a free one")
	flags.StringVar(&o.engine.DataDir, "data-dir", "", "log commits in this `folder`, and recover from it; without it, data lasts until the server stops")
	flags.StringVar(&o.engine.IndexMethod, "index-method", "", "the `tree` of indexes that name none (see the table memdb_index_methods)")
	flags.StringVar(&o.engine.IndexLocking, "index-locking", "", "the locking `protocol` of those indexes")
	flags.StringArrayVar(&o.init, "init", nil, "run this `file` of SQL, or plain pg_dump, in database postgres before accepting clients; may be repeated")
	return cmd
}

func newLogger(w io.Writer) *zap.Logger {
	config := zap.NewProductionEncoderConfig()
	config.EncodeTime = zapcore.ISO8601TimeEncoder
	return zap.New(zapcore.NewCore(zapcore.NewConsoleEncoder(config), zapcore.Lock(zapcore.AddSync(w)), zap.InfoLevel))
}

func (o *serveOptions) serve(ctx context.Context, stdout io.Writer) (err error) {
	log := o.engine.Logger
	db, err := engine.Open(o.engine)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	if err := o.runInit(ctx, db); err != nil {
		return err
	}
	// The port opens last, so that whoever waits for it finds the data loaded.
	listener, err := net.Listen("tcp", o.listen)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	server := pgwire.NewServer(db, o.wire)
	defer server.Close()
	defer context.AfterFunc(ctx, server.Close)()
	log.Info("serving", zap.Stringer("address", listener.Addr()), zap.String("version", version()), zap.String("data_dir", o.engine.DataDir))
	fmt.Fprintf(stdout, "Connect with: psql postgres://postgres@%s/postgres\n", listener.Addr())
	err = server.Serve(listener)
	log.Info("stopping")
	return err
}

// runInit runs the --init files, unless the data folder holds what an earlier start made of them.
func (o *serveOptions) runInit(ctx context.Context, db *engine.Engine) error {
	if len(o.init) > 0 && !db.IsEmpty() {
		o.engine.Logger.Info("the data folder is not empty, so --init is skipped")
		return nil
	}
	defer context.AfterFunc(ctx, db.TerminateAll)()
	for _, file := range o.init {
		text, err := os.ReadFile(file)
		if err == nil {
			err = script.Run(db, initLogin, file, string(text), o.engine.Logger)
		}
		if err != nil && o.engine.DataDir != "" {
			return errors.Join(err, db.Reset())
		} else if err != nil {
			return err
		}
	}
	return nil
}
