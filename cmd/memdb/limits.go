package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"strconv"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/docker/go-units"
	"github.com/spf13/pflag"

	"github.com/memdb/memdb/internal/engine"
	"github.com/memdb/memdb/pgwire"
	"github.com/memdb/memdb/sql/types"
)

// A byteSize is a flag such as 512MB. Units are powers of 1024, as in PostgreSQL.
type byteSize int64

func (b *byteSize) Type() string   { return "size" }
func (b *byteSize) String() string { return units.BytesSize(float64(*b)) }

func (b *byteSize) Set(text string) error {
	bytes, err := units.RAMInBytes(text)
	if err != nil || bytes < 0 || bytes == math.MaxInt64 {
		return errors.New("write a size such as 512MB or 1.5GB")
	}
	*b = byteSize(bytes)
	return nil
}

// A count is a flag of 1 or more. The configuration would take 0 for its default,
// which is not what anyone means by it.
type count int

func newCount(n *int, initial int) *count {
	*n = initial
	return (*count)(n)
}

func (c *count) Type() string   { return "int" }
func (c *count) String() string { return strconv.Itoa(int(*c)) }

func (c *count) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return errors.New("write a whole number, at least 1")
	}
	*c = count(n)
	return nil
}

const (
	minMemory  = 16 << 20
	minMessage = 1 << 10
	// runtimeBytes is room for what no account covers: catalogs, connections and Go itself.
	runtimeBytes = 64 << 20
)

// limitOptions are the limits that need more than a flag to become configuration.
type limitOptions struct {
	memory, message byteSize
	available       int64 // bytes that the process can have; 0 if unknown
}

func (o *limitOptions) addFlags(flags *pflag.FlagSet, limits *engine.Limits, wire *pgwire.Config) {
	o.available = availableMemory()
	o.memory, o.message = byteSize(o.available/2), pgwire.DefaultMaxMessage
	d := engine.DefaultLimits
	flags.Var(&o.memory, "max-memory", "the most memory for tables, indexes and running statements, by default half of the machine's or the container's; 0 is no limit")
	flags.Var(&o.message, "max-message", "the longest message that a client may send")
	flags.Var(newCount(&limits.Connections, d.Connections), "max-connections", "the most clients at once")
	flags.Var(newCount(&wire.MaxStartups, pgwire.DefaultMaxStartups), "max-startups", "the most clients that have yet to authenticate")
	flags.DurationVar(&wire.StartupTimeout, "auth-timeout", pgwire.DefaultStartupTimeout, "the longest time from connecting to having authenticated")
	flags.DurationVar(&wire.BusyPoll, "busy-poll", pgwire.UsualBusyPoll, "how long a thread stays awake for the next request, on Linux; 0 leaves connections to Go's scheduler")
	flags.Var(newCount(&limits.SQLDepth, d.SQLDepth), "max-sql-depth", "the deepest nesting within a statement")
	flags.Var(newCount(&limits.JSONDepth, d.JSONDepth), "max-json-depth", "the deepest nesting within JSON input")
	flags.Var(newCount(&limits.CallDepth, d.CallDepth), "max-call-depth", "the deepest nesting of functions and triggers")
	flags.Var(newCount(&limits.KeySize, d.KeySize), "max-key-size", "the most bytes of an index key")
	flags.Var(newCount(&limits.PreparedStatements, d.PreparedStatements), "max-prepared", "the most prepared statements of one connection, and the most cursors")
	flags.Var(newCount(&limits.CachedPlans, d.CachedPlans), "max-cached-plans", "the most shapes of statements whose plans a database keeps")
}

// load checks the limits, and completes the configuration with them.
func (o *limitOptions) load(limits *engine.Limits, wire *pgwire.Config) error {
	switch {
	case o.memory != 0 && o.memory < minMemory:
		return fmt.Errorf("--max-memory is %s, but must be at least 16MB, or 0 for no limit", &o.memory)
	case o.message < minMessage || o.message > types.MaxSize+1:
		return fmt.Errorf("--max-message is %s, but must be between 1kB and 1GB", &o.message)
	case wire.BusyPoll < 0:
		return errors.New("--busy-poll must not be negative")
	case wire.StartupTimeout <= 0:
		return errors.New("--auth-timeout must be longer than 0s")
	}
	wire.MaxMessage = int(o.message)
	limits.Memory, limits.Heap = int64(o.memory), heapLimit(int64(o.memory), o.available)
	return nil
}

// availableMemory returns the lesser of the machine's memory and the cgroup's.
func availableMemory() int64 {
	var least uint64
	for _, source := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup} {
		if bytes, err := source(); err == nil && (least == 0 || bytes < least) {
			least = bytes
		}
	}
	return int64(least)
}

// heapLimit returns the size that the heap is kept within, when accounts may add up to memory.
// Garbage needs room above that, or the collector would run without pause.
func heapLimit(memory, available int64) int64 {
	if memory == 0 {
		return 0
	}
	limit := memory + min(memory/2+runtimeBytes, math.MaxInt64-memory)
	if memory < available {
		limit = min(limit, memory+(available-memory)*3/4)
	}
	return limit
}

// limitHeap sets Go's soft memory limit, unless GOMEMLIMIT has, and returns how to undo that.
func limitHeap(bytes int64) (restore func()) {
	if bytes == 0 || os.Getenv("GOMEMLIMIT") != "" {
		return func() {}
	}
	before := debug.SetMemoryLimit(bytes)
	return func() { debug.SetMemoryLimit(before) }
}
