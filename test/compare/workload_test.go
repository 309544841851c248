package compare

import (
	"flag"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/memdb/memdb/test/harness"
)

var (
	rounds  = flag.Int("rounds", 5, "how many times each server runs each workload")
	seconds = flag.Int("seconds", 4, "how long one such run lasts")
	durable = flag.Bool("durable", false, "have both servers sync every commit to disk")
)

// A measure runs a workload against a server, and returns its operations per second.
type measure func(b *testing.B, url string) float64

const (
	pick  = "\\set aid random(1, 100000 * :scale)\n"
	point = pick + "SELECT abalance FROM pgbench_accounts WHERE aid = :aid;\n"

	largeJoin  = "SELECT a.aid, b.bid FROM pgbench_accounts a JOIN pgbench_accounts b ON b.aid + 1 = a.aid * 3 % 1000003 OFFSET 999990;\n"
	largeSort  = "SELECT aid FROM pgbench_accounts ORDER BY aid % 1009, aid OFFSET 999999;\n"
	indexBuild = "CREATE INDEX scattered ON pgbench_accounts ((aid % 1009), aid);\nDROP INDEX scattered;\n"
)

var workloads = []struct {
	name string
	run  measure
}{
	{"select-simple", pgbench(10, 8, "simple", point)},
	{"select-prepared", pgbench(10, 8, "prepared", point)},
	{"tpcb-simple", pgbench(10, 8, "simple", "")},
	{"tpcb-prepared", pgbench(10, 8, "prepared", "")},
	{"pipeline", pgbench(10, 2, "prepared", "\\startpipeline\n"+strings.Repeat(point, 50)+"\\endpipeline\n")},
	{"range", pgbench(10, 8, "prepared", pick+"SELECT sum(abalance) FROM pgbench_accounts WHERE aid >= :aid AND aid < :aid + 1000;\n")},
	{"scan", pgbench(10, 1, "prepared", "SELECT bid, count(*), sum(abalance) FROM pgbench_accounts WHERE aid % 3 > 0 GROUP BY 1;\n")},
	{"join", pgbench(10, 1, "prepared", "SELECT pgbench_tellers.bid, count(*) FROM pgbench_tellers JOIN pgbench_accounts ON tid = aid % 100 GROUP BY 1;\n")},
	{"large-join", pgbench(10, 1, "prepared", largeJoin)},
	{"sort", pgbench(10, 1, "prepared", largeSort)},
	{"index-build", pgbench(10, 1, "simple", indexBuild)},
	{"sysbench-read", sysbench("oltp_read_only")},
	{"sysbench-write", sysbench("oltp_read_write")},
	{"load", load(10)},
}

func figure(b *testing.B, output, pattern string) float64 {
	match := regexp.MustCompile(pattern).FindStringSubmatch(output)
	if match == nil {
		b.Fatalf("no %s in:\n%s", pattern, output)
	}
	value, err := strconv.ParseFloat(match[1], 64)
	if err != nil {
		b.Fatal(err)
	}
	return value
}

// pgbench runs a script, or its own TPC-B-like one if that is empty.
func pgbench(scale, clients int, mode, script string, flags ...string) measure {
	return func(b *testing.B, url string) float64 {
		args := append([]string{"-n", "-M", mode, "-c", strconv.Itoa(clients), "-T", strconv.Itoa(*seconds)}, flags...)
		if script != "" {
			args = append(args, "-s", strconv.Itoa(scale), "-f", "-")
		}
		output := harness.Run(b, script, "pgbench", append(args, url)...)
		if figure(b, output, `failed transactions: (\d+)`) > 0 {
			b.Fatal(output)
		}
		return figure(b, output, `tps = ([\d.]+)`)
	}
}

func load(scale int) measure {
	return func(b *testing.B, url string) float64 {
		start := time.Now()
		harness.Run(b, "", "pgbench", "-i", "-q", "-s", strconv.Itoa(scale), url)
		return float64(scale*100_000) / time.Since(start).Seconds()
	}
}

func sysbench(test string) measure {
	return func(b *testing.B, address string) float64 {
		server, err := url.Parse(address)
		if err != nil {
			b.Fatal(err)
		}
		run := func(action string) string {
			return harness.Run(b, "", "sysbench", test, "--db-driver=pgsql", "--pgsql-user=postgres", "--pgsql-db=postgres",
				"--pgsql-host="+server.Hostname(), "--pgsql-port="+server.Port(),
				"--table-size=500000", "--threads=4", "--time="+strconv.Itoa(*seconds), action)
		}
		if harness.Value(b, harness.Connect(b, address), "SELECT to_regclass('sbtest1') IS NULL") == "t" {
			run("prepare")
		}
		return figure(b, run("run"), `transactions: .*\(([\d.]+) per sec`)
	}
}
