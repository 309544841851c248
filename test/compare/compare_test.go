package compare

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/memdb/memdb/test/harness"
)

// servers starts memdb, and a PostgreSQL that is as fast as it can be made, each with pgbench's tables.
func servers(b *testing.B, scale int) (memdb *harness.Process, postgres string) {
	settings := []string{"shared_buffers=2GB", "work_mem=64MB", "max_wal_size=4GB", "max_connections=300"}
	var flags []string
	if *durable {
		settings, flags = append(settings, "fsync=on"), []string{"--data-dir", filepath.Join(b.TempDir(), "data")}
	} else {
		settings = append(settings, "synchronous_commit=off", "full_page_writes=off", "wal_level=minimal", "max_wal_senders=0")
	}
	memdb, postgres = harness.Launch(b, harness.Build(b), flags...).Ready(b), harness.Postgres(b, settings...).URL
	load(scale)(b, memdb.URL)
	load(scale)(b, postgres)
	return memdb, postgres
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// race runs two candidates in turn, so that the machine's moods affect both, and
// reports the median of each and of their ratios.
func race(b *testing.B, unit, first, second string, runFirst, runSecond func() float64) {
	var firsts, seconds, ratios []float64
	for range *rounds {
		x, y := runFirst(), runSecond()
		firsts, seconds, ratios = append(firsts, x), append(seconds, y), append(ratios, x/y)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median(firsts), first+unit)
	b.ReportMetric(median(seconds), second+unit)
	b.ReportMetric(median(ratios), "ratio")
}

func BenchmarkThroughput(b *testing.B) {
	memdb, postgres := servers(b, 10)
	for _, w := range workloads {
		b.Run(w.name, func(b *testing.B) {
			race(b, "/s", "memdb", "postgres", func() float64 { return w.run(b, memdb.URL) }, func() float64 { return w.run(b, postgres) })
		})
	}
}

// BenchmarkScale shows what ten times the rows, or 25 times the clients, do to point queries.
func BenchmarkScale(b *testing.B) {
	small := harness.Launch(b, harness.Build(b)).Ready(b)
	load(10)(b, small.URL)
	smallMemory := residentMB(b, small)
	large, postgres := servers(b, 100)
	b.Run("memory", func(b *testing.B) {
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(smallMemory, "scale-10-MB")
		b.ReportMetric(residentMB(b, large), "scale-100-MB")
	})
	points := func(b *testing.B, scale, clients int, url string) func() float64 {
		return func() float64 { return pgbench(scale, clients, "prepared", point)(b, url) }
	}
	b.Run("rows", func(b *testing.B) {
		race(b, "/s", "scale-100", "scale-10", points(b, 100, 8, large.URL), points(b, 10, 8, small.URL))
	})
	b.Run("clients", func(b *testing.B) {
		race(b, "/s", "200-clients", "8-clients", points(b, 10, 200, small.URL), points(b, 10, 8, small.URL))
	})
	b.Run("p99", func(b *testing.B) {
		race(b, "-µs", "memdb", "postgres", func() float64 { return p99(b, large.URL) }, func() float64 { return p99(b, postgres) })
	})
}

// BenchmarkCores shows what large statements gain from having all cores instead of one.
func BenchmarkCores(b *testing.B) {
	program := harness.Build(b)
	all := harness.Launch(b, program).Ready(b)
	b.Setenv("GOMAXPROCS", "1")
	one := harness.Launch(b, program).Ready(b)
	load(10)(b, all.URL)
	load(10)(b, one.URL)
	for _, w := range []struct{ name, sql string }{
		{"filter", "SELECT aid FROM pgbench_accounts WHERE aid % 100000 = 7"},
		{"aggregate", "SELECT bid, count(*), sum(abalance) FROM pgbench_accounts GROUP BY 1"},
		{"hash-join", largeJoin},
		{"sort", largeSort},
		{"index-build", indexBuild},
	} {
		b.Run(w.name, func(b *testing.B) {
			run := pgbench(10, 1, "simple", w.sql)
			race(b, "/s", "all-cores", "one-core", func() float64 { return run(b, all.URL) }, func() float64 { return run(b, one.URL) })
		})
	}
}

func residentMB(b *testing.B, p *harness.Process) float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.PID()))
	if err != nil {
		harness.Missing(b, "/proc")
	}
	return figure(b, string(status), `VmRSS:\s*(\d+) kB`) / 1024
}

// p99 returns that percentile of the latency of point queries at scale 100.
func p99(b *testing.B, url string) float64 {
	dir := b.TempDir()
	pgbench(100, 8, "prepared", point, "--log", "--log-prefix", filepath.Join(dir, "latency"))(b, url)
	logs, err := filepath.Glob(filepath.Join(dir, "latency*"))
	if err != nil || len(logs) != 1 {
		b.Fatal(logs, err)
	}
	text, err := os.ReadFile(logs[0])
	if err != nil {
		b.Fatal(err)
	}
	var latencies []float64
	for line := range strings.Lines(string(text)) {
		microseconds, err := strconv.ParseFloat(strings.Fields(line)[2], 64)
		if err != nil {
			b.Fatal(err)
		}
		latencies = append(latencies, microseconds)
	}
	slices.Sort(latencies)
	return latencies[len(latencies)*99/100]
}
