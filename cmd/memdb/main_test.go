package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

// Scripts depend on these flags, so they may be added to but never changed.
func TestEveryReleasedFlagIsStillThere(t *testing.T) {
	for name, want := range map[string]string{
		"serve": `listen data-dir index-method index-locking init init-mysql user password-file tls-cert tls-key require-tls insecure
			max-memory max-message max-connections max-startups auth-timeout busy-poll max-sql-depth max-json-depth max-call-depth
			max-key-size max-prepared max-cached-plans http log-level log-format log-slow`,
		"bench":   "index workload threads keys fanout distribution key-type key-file bulk duration repeat seed via url paper full format report charts",
		"advise":  "url apply index threads sample duration repeat seed",
		"check":   "data-dir",
		"version": "",
	} {
		cmd, _, err := rootCommand().Find([]string{name})
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { got = append(got, flag.Name) })
		if !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s has the flags %v, want %s", name, got, want)
		}
	}
}

func TestOnlyCommandsThatSearchIndexesPrepareTheHeap(t *testing.T) {
	for args, want := range map[string]bool{
		"": true, "--data-dir check": true, "serve": true, "bench --keys 10": true, "advise": true,
		"version": false, "check folder": false, "help serve": false,
	} {
		if got := searchesIndexes(rootCommand(), strings.Fields(args)); got != want {
			t.Errorf("memdb %s: got %v", args, got)
		}
	}
}
