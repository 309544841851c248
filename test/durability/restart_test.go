package durability

import (
	"flag"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/memdb/memdb/test/harness"
)

var scale = flag.Int("scale", 10, "pgbench's scale in the restart benchmark")

// BenchmarkRestart loads pgbench's tables, and times a start until clients are
// accepted: after a kill, and after a clean stop.
func BenchmarkRestart(b *testing.B) {
	binary := harness.Build(b)
	var load, killed, stopped time.Duration
	timed := func(total *time.Duration, run func()) {
		started := time.Now()
		run()
		*total += time.Since(started)
	}
	for b.Loop() {
		dir := filepath.Join(b.TempDir(), "data")
		s := harness.Launch(b, binary, "--data-dir", dir).Ready(b)
		timed(&load, func() { harness.Run(b, "", "pgbench", "-i", "-q", "-s", strconv.Itoa(*scale), s.URL) })
		s.Kill()
		timed(&killed, func() { s = harness.Launch(b, binary, "--data-dir", dir).Ready(b) })
		s.Stop(b)
		timed(&stopped, func() { s = harness.Launch(b, binary, "--data-dir", dir).Ready(b) })
		if got := harness.Value(b, harness.Connect(b, s.URL), "SELECT count(*) FROM pgbench_accounts"); got != strconv.Itoa(*scale*100_000) {
			b.Fatalf("%s accounts were recovered", got)
		}
		s.Kill()
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(load.Seconds()/float64(b.N), "load-s")
	b.ReportMetric(killed.Seconds()/float64(b.N), "after-kill-s")
	b.ReportMetric(stopped.Seconds()/float64(b.N), "after-stop-s")
	b.ReportMetric(float64(max(killed, stopped))/float64(load), "restart/load")
}
