package report

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"runtime"
	"strconv"
	"strings"

	"github.com/memdb/memdb/internal/lab"
)

func writeJSON(w io.Writer, results []lab.Result) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(results)
}

func writeCSV(w io.Writer, results []lab.Result) error {
	records := [][]string{{
		"method", "locking", "options", "workload", "key_type", "keys", "threads", "ops_per_sec", "spread",
		"p50_ns", "p99_ns", "p999_ns", "bytes_per_key", "height",
		"latch_waits_per_1000", "restarts_per_1000", "hops_per_1000", "conversions_per_1000", "failed_cas_per_1000",
		"splits_per_1000", "merges_per_1000", "rotations_per_1000", "within_noise_of_fastest", "threads_exceed_cores",
	}}
	for _, r := range results {
		record := []string{r.Method, r.Locking, strings.Join(r.Candidate().Settings(), " "), r.Workload, r.KeyType}
		e := r.Events
		for _, x := range []float64{
			float64(r.Keys), float64(r.Threads), r.OpsPerSec, r.Spread,
			float64(r.P50), float64(r.P99), float64(r.P999), r.BytesPerKey, float64(r.Height),
			e.Waits, e.Restarts, e.Hops, e.Conversions, e.FailedCAS, e.Splits, e.Merges, e.Rotations,
		} {
			record = append(record, strconv.FormatFloat(x, 'f', -1, 64))
		}
		records = append(records, append(record, strconv.FormatBool(r.WithinNoise), strconv.FormatBool(r.Oversubscribed)))
	}
	return csv.NewWriter(w).WriteAll(records)
}

// writeBenchstat writes a line in Go's benchmark format for each run, so that
// "benchstat -col /index" compares the candidates.
func writeBenchstat(w io.Writer, results []lab.Result) error {
	var text strings.Builder
	fmt.Fprintf(&text, "goos: %s\ngoarch: %s\ncpu: %s\n", runtime.GOOS, runtime.GOARCH, processor())
	for _, r := range results {
		for _, speed := range r.Runs {
			fmt.Fprintf(&text, "BenchmarkIndex/workload=%s/type=%s/keys=%d/threads=%d/index=%s\t%d\t%.2f ns/op\t%.1f B/key\n",
				r.Workload, r.KeyType, r.Keys, r.Threads, r.Candidate(), r.Ops/int64(len(r.Runs)), 1e9/speed, r.BytesPerKey)
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}
