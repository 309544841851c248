package report

import (
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/memdb/memdb/internal/lab"
)

func sample() *Report {
	first := lab.Result{
		Method: "blink", Locking: "optimistic", Workload: "mixed", KeyType: "int", Keys: 1000, Threads: 1,
		OpsPerSec: 2e6, Spread: 0.1, Runs: []float64{1.8e6, 2e6, 2.2e6}, Ops: 300, P50: 250, P99: 1500, P999: 2e6, BytesPerKey: 20.5, Height: 2,
	}
	second := first
	second.Method, second.Locking, second.Options = "bplus", "b_opt", map[string]string{"fanout": "8"}
	second.OpsPerSec, second.WithinNoise, second.Events.Restarts = 1.9e6, true, 12.5
	return &Report{Title: "A race", Command: "memdb bench --key-file=<script>", Heats: []lab.Heat{{first, second}}, Notes: []string{"A note."}}
}

func render(t *testing.T, r *Report, name string) (out, aside string) {
	t.Helper()
	format, err := ParseFormat(name)
	if err != nil {
		t.Fatal(err)
	}
	var o, a strings.Builder
	if err := format(r, &o, &a); err != nil {
		t.Fatal(err)
	}
	return o.String(), a.String()
}

func TestTextFormats(t *testing.T) {
	for name, want := range map[string]string{
		"table": `mixed, 1,000 int keys, 1 thread
  index                 ops/s    ±  of best    p50     p99   p99.9  B/key  height  restarts
  blink:optimistic      2.00M  10%     100%  250ns  1.50µs  2.00ms   20.5       2         0
  bplus:b_opt:fanout=8  1.90M  10%    ≈ 95%  250ns  1.50µs  2.00ms   20.5       2      12.5
`,
		"markdown":  "| bplus:b_opt:fanout=8 | 1.90M | 10% | ≈ 95% |",
		"benchstat": "BenchmarkIndex/workload=mixed/type=int/keys=1000/threads=1/index=blink:optimistic\t100\t500.00 ns/op\t20.5 B/key\n",
	} {
		if out, _ := render(t, sample(), name); !strings.Contains(out, want) {
			t.Errorf("%s: got\n%s\nwant it to contain\n%s", name, out, want)
		}
	}
}

func TestDataFormatsKeepNotesOutOfTheData(t *testing.T) {
	out, aside := render(t, sample(), "json")
	var objects []struct {
		Method, Locking, Workload string
		Threads                   int
		OpsPerSec                 float64 `json:"ops_per_sec"`
	}
	if err := json.Unmarshal([]byte(out), &objects); err != nil || len(objects) != 2 || objects[1].Locking != "b_opt" || objects[1].OpsPerSec != 1.9e6 {
		t.Errorf("JSON: got %+v, error %v", objects, err)
	}
	if aside != "A note.\n" {
		t.Errorf("JSON: the notes are %q", aside)
	}
	out, _ = render(t, sample(), "csv")
	records, err := csv.NewReader(strings.NewReader(out)).ReadAll()
	if err != nil || len(records) != 3 || records[0][7] != "ops_per_sec" || records[2][7] != "1900000" {
		t.Errorf("CSV: got %q, error %v", records, err)
	}
}

// Programs read these names, so they may be added to but never changed.
func TestDataFormatsKeepTheirFields(t *testing.T) {
	const header = "method,locking,options,workload,key_type,keys,threads,ops_per_sec,spread,p50_ns,p99_ns,p999_ns,bytes_per_key,height," +
		"latch_waits_per_1000,restarts_per_1000,hops_per_1000,conversions_per_1000,failed_cas_per_1000," +
		"splits_per_1000,merges_per_1000,rotations_per_1000,within_noise_of_fastest,threads_exceed_cores"
	const record = "bplus,b_opt,fanout=8,mixed,int,1000,1,1900000,0.1,250,1500,2000000,20.5,2,0,12.5,0,0,0,0,0,0,true,false\n"
	if out, _ := render(t, sample(), "csv"); !strings.HasPrefix(out, header) || !strings.HasSuffix(out, record) {
		t.Errorf("CSV: got\n%s", out)
	}
	const object = `{"method":"bplus","locking":"b_opt","options":{"fanout":"8"},"workload":"mixed","key_type":"int","keys":1000,"threads":1,` +
		`"ops_per_sec":1900000,"spread":0.1,"runs":[1800000,2000000,2200000],"ops":300,"p50_ns":250,"p99_ns":1500,"p999_ns":2000000,` +
		`"bytes_per_key":20.5,"height":2,"per_1000_ops":{"latch_waits":0,"restarts":12.5,"hops":0,"conversions":0,"failed_cas":0,` +
		`"splits":0,"merges":0,"rotations":0},"within_noise_of_fastest":true,"threads_exceed_cores":false}]`
	if out, _ := render(t, sample(), "json"); !strings.HasSuffix(strings.Join(strings.Fields(out), ""), object) {
		t.Errorf("JSON: got\n%s", out)
	}
}

func TestCaveatsFollowFromTheResults(t *testing.T) {
	r := sample()
	r.Heats[0][0].Oversubscribed, r.Heats[0][1].Runs = true, []float64{1}
	if out, _ := render(t, r, "table"); !strings.Contains(out, "threads outnumber") || !strings.Contains(out, "fewer than 3 runs") {
		t.Errorf("got\n%s", out)
	}
}

func TestFilesAreCheckedThenSaved(t *testing.T) {
	dir := t.TempDir()
	for _, bad := range []Files{{Page: dir}, {Page: filepath.Join(dir, "missing", "page.html")}} {
		if bad.Check() == nil {
			t.Errorf("%+v was accepted", bad)
		}
	}
	files := Files{Page: filepath.Join(dir, "page.html"), Charts: filepath.Join(dir, "charts")}
	if err := files.Check(); err != nil {
		t.Fatal(err)
	}
	if _, err := os.Stat(files.Page); err == nil {
		t.Error("Check left a page behind")
	}
	if err := files.Save(sample()); err != nil {
		t.Fatal(err)
	}
	page, _ := os.ReadFile(files.Page)
	for text, want := range map[string]bool{"<script>": false, "&lt;script&gt;": true, `src="data:image/svg`: true, "http": false, "1.90M": true} {
		if strings.Contains(string(page), text) != want {
			t.Errorf("the page has %q: %v", text, !want)
		}
	}
	chart, _ := os.ReadFile(filepath.Join(files.Charts, "mixed-1000-int.svg"))
	if err := xml.Unmarshal(chart, new(struct{})); err != nil || !strings.Contains(string(chart), "bplus:b_opt:fanout=8") {
		t.Errorf("the chart lacks a candidate or is not XML: %v", err)
	}
}
