package main

import (
	"fmt"
	"io"
	"time"

	"github.com/spf13/pflag"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
)

// Of each message, so many lines in a second are logged, and then one in so many. A client cannot flood the log.
const logBurst = 100

type logOptions struct{ level, format string }

func (o *logOptions) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&o.level, "log-level", "info", "the least `level` that is logged: debug, info, warn or error")
	flags.StringVar(&o.format, "log-format", "text", "the `format` of the log, which goes to standard error: text or json")
}

func (o *logOptions) newLogger(w io.Writer) (*zap.Logger, error) {
	level, err := zapcore.ParseLevel(o.level)
	if err != nil || level > zap.ErrorLevel {
		return nil, fmt.Errorf("--log-level is %q; valid choices are debug, info, warn and error", o.level)
	}
	config := zap.NewProductionEncoderConfig()
	config.EncodeTime = zapcore.ISO8601TimeEncoder
	var encoder zapcore.Encoder
	switch o.format {
	case "text":
		config.EncodeDuration = zapcore.StringDurationEncoder
		encoder = zapcore.NewConsoleEncoder(config)
	case "json":
		encoder = zapcore.NewJSONEncoder(config)
	default:
		return nil, fmt.Errorf("--log-format is %q; valid choices are text and json", o.format)
	}
	core := zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(w)), level)
	return zap.New(zapcore.NewSamplerWithOptions(core, time.Second, logBurst, logBurst)), nil
}
