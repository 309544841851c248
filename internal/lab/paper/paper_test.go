package paper

import (
	"math"
	"strings"
	"testing"

	"github.com/memdb/memdb/internal/lab"
)

func TestModelReproducesTable1(t *testing.T) {
	for _, c := range []struct {
		model
		xi, p int
		row   [7]float64 // updaters waiting low and high, readers likewise, Q, Cξ, Cα
	}{
		{model{5, 10, 30, 70}, 1, 2, [7]float64{13.45, 0.97, 0.44, 0.01, 0.0050, 0.0990, 0.207}},
		{model{5, 10, 30, 70}, 1, 3, [7]float64{1.73, 0.05, 0.74, 0.01, 0.0500, 0.0900, 0.180}},
		{model{5, 10, 5, 95}, 0, 0, [7]float64{4, 4, 0, 0, 0, 0, 1.111}},
		{model{5, 10, 5, 95}, 0, 4, [7]float64{0, 0, 0, 0, 0.5, 0, 0.900}},
		{model{5, 10, 5, 95}, 2, 1, [7]float64{3.06, 0.45, 0.76, 0.05, 0.0005, 0.0198, 0.030}},
		{model{5, 10, 5, 95}, 3, 2, [7]float64{0.43, 0.02, 19.72, 1.07, 0.0050, 0, 0}},
		{model{5, 10, 5, 95}, 5, 0, [7]float64{4, 4, 95, 95, 0, 0, 0}},
		{model{3, 100, 5, 95}, 1, 1, [7]float64{3.06, 0.05, 0.91, 0.01, 0.0003, 0.0099, 0.019}},
		{model{2, 1000, 5, 95}, 1, 1, [7]float64{3.06, 0, 92.03, 0.24, 0.0020, 0, 0}},
	} {
		r := c.predict(c.p, c.xi)
		got := [7]float64{r.waitingUpdaters[0], r.waitingUpdaters[1], r.waitingReaders[0], r.waitingReaders[1], r.rescanned, r.downgrades, r.upgrades}
		for i, lastDigit := range [7]float64{0.01, 0.01, 0.01, 0.01, 0.0001, 0.0001, 0.001} {
			if math.Abs(got[i]-c.row[i]) > lastDigit {
				t.Errorf("%+v, xi=%d, p=%d: got %.4f, want %v", c.model, c.xi, c.p, got, c.row)
			}
		}
	}
}

func TestModelRecommendsWhatThePaperDoes(t *testing.T) {
	if best, ok := (model{5, 10, 30, 70}).recommend(); !ok || best.p != 2 || best.xi != 1 {
		t.Errorf("recommended %+v, want p=2 and xi=1", best)
	}
}

func TestVerdictFollowsTheComparisons(t *testing.T) {
	slow, fast := lab.Result{OpsPerSec: 11, Runs: []float64{10, 11, 12}}, lab.Result{OpsPerSec: 22, Runs: []float64{21, 22, 23}}
	for want, pairs := range map[string][][2]lab.Result{
		"2.00×; 1 ahead, 0 level, 0 behind|holds":              {{fast, slow}},
		"0.50×; 0 ahead, 0 level, 1 behind|does not hold":      {{slow, fast}},
		"1.00×; 0 ahead, 1 level, 0 behind|within the noise":   {{fast, fast}},
		"0.50–2.00×; 1 ahead, 0 level, 1 behind|holds in part": {{fast, slow}, {slow, fast}},
		"|not measured": nil,
	} {
		if got := strings.Join(claim{"", 1, pairs}.row()[1:], "|"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if got := (claim{"", 3, [][2]lab.Result{{fast, slow}}}).row()[2]; got != smaller {
		t.Errorf("a claim of 3 times that measures 2: %s", got)
	}
}

func TestEveryClaimIsMeasured(t *testing.T) {
	for name := range strings.SplitSeq(Names, ", ") {
		if _, err := Plan(name, Settings{Full: true}); err != nil {
			t.Errorf("%s at full size: %v", name, err)
		}
		study, err := Plan(name, Settings{Sizes: []int{600}, Threads: []int{1, 2, 8}, Duration: 1, Repeat: 1})
		if err != nil {
			t.Fatal(err)
		}
		var heats []lab.Heat
		for _, e := range study.Experiments {
			ran, err := e.Run(t.Context(), func(string) {})
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			heats = append(heats, ran...)
		}
		rows := map[string]bool{} // whether each was measured in any table
		for _, table := range study.Findings(heats) {
			for _, row := range table.Rows {
				rows[row[0]] = rows[row[0]] || row[len(row)-1] != notMeasured
			}
		}
		for text, measured := range rows {
			// Claims about cores need threads that match this machine's.
			if !measured && !strings.Contains(text, "core") {
				t.Errorf("%s: no result bears on %q", name, text)
			}
		}
	}
}
