package isolation

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/memdb/memdb/test/harness"
)

const hotRows = 1000

var hotSchema = fmt.Sprintf(`
	CREATE TABLE hot (id int PRIMARY KEY, n int, note text);
	CREATE INDEX ON hot (n);
	INSERT INTO hot SELECT n, 0, repeat('x', 50) FROM generate_series(1, %d) n`, hotRows)

// update changes an indexed column of n rows, ten to a transaction.
func update(t testing.TB, db database, n int) {
	harness.Query(t, db.admin, fmt.Sprintf(`DO $$ BEGIN
		FOR i IN 1 .. %d LOOP
			UPDATE hot SET n = n + 1 WHERE id > i * 10 %% %d AND id <= i * 10 %% %[2]d + 10;
			COMMIT;
		END LOOP;
	END $$`, n/10, hotRows))
}

// liveMiB is the size of Go's heap, without garbage.
func liveMiB() float64 {
	runtime.GC()
	runtime.GC() // pools take two
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / (1 << 20)
}

// releaseSnapshot updates n rows under an old snapshot, and returns the heap's size
// before that ends and after its versions have gone, which nobody asks for.
func releaseSnapshot(t testing.TB, db database, n int) (held, released float64) {
	reader := harness.Connect(t, db.url)
	const sum = "SELECT sum(n) FROM hot"
	before := harness.Value(t, reader, "BEGIN ISOLATION LEVEL REPEATABLE READ; "+sum)
	update(t, db, n)
	if after := harness.Value(t, reader, sum); after != before {
		t.Errorf("the old snapshot's sum went from %s to %s", before, after)
	}
	held = liveMiB()
	harness.Query(t, reader, "COMMIT")
	harness.Await(t, reader, "SELECT max(entries) FROM memdb_indexes", fmt.Sprint(hotRows))
	return held, liveMiB()
}

func TestWhatAnOldSnapshotHeldIsReturned(t *testing.T) {
	db := newDatabase(t, "", hotSchema)
	start := liveMiB()
	if held, released := releaseSnapshot(t, db, 50_000); released-start > (held-start)/4 {
		t.Errorf("the heap went from %.1f MiB to %.1f, and came back only to %.1f", start, held, released)
	}
}

// BenchmarkTenMillionUpdates reports the heap along the way, and then under and
// after a snapshot that stays open for another million.
func BenchmarkTenMillionUpdates(b *testing.B) {
	for b.Loop() {
		db := newDatabase(b, "", hotSchema)
		start, peak := liveMiB(), 0.0
		for range 100 {
			update(b, db, 100_000)
			peak = max(peak, liveMiB())
		}
		end := liveMiB()
		held, released := releaseSnapshot(b, db, 1_000_000)
		for unit, size := range map[string]float64{"start": start, "peak": peak, "end": end, "held": held, "released": released} {
			b.ReportMetric(size, unit+"-MiB")
		}
		if growth := max(peak, released) - start; growth > 4 {
			b.Errorf("the heap grew by %.1f MiB", growth)
		}
	}
}
