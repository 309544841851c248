package main

import (
	"errors"
	"net"
	"net/http"
	"time"

	"go.uber.org/zap"
)

// httpPatience bounds the wait for a request, and for the next one.
const httpPatience = time.Minute

// serveHTTP serves handler in the background, until stop is called.
func serveHTTP(listener net.Listener, handler http.Handler, log *zap.Logger) (stop func()) {
	server := &http.Server{
		Handler: handler, ReadTimeout: httpPatience, WriteTimeout: httpPatience, MaxHeaderBytes: 16 << 10, ErrorLog: zap.NewStdLog(log),
	}
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error("HTTP is no longer served", zap.Error(err))
		}
	}()
	log.Info("serving HTTP", zap.Stringer("address", listener.Addr()))
	return func() {
		_ = server.Close() // it reports only a listener that had failed
		<-done
	}
}
