//go:build !race

package wire

import (
	"bytes"
	"testing"
)

// roundTrips returns, for each protocol, a point query whose client allocates nothing.
func roundTrips(t testing.TB) map[string]func() {
	f := logIn(t, serve(t).URL)
	f.exchange(query("CREATE TABLE t (id int PRIMARY KEY, v text); INSERT INTO t SELECT n, 'v' || n FROM generate_series(1, 1000) n"))
	f.exchange(parse("s", "SELECT v FROM t WHERE id = $1"), syncMessage)
	reply := make([]byte, 1024)
	roundTrip := func(request []byte) func() {
		return func() {
			f.write(request)
			if n, err := f.socket.Read(reply); err != nil || !bytes.Contains(reply[:n], []byte("v42")) || reply[n-1] != 'I' {
				t.Fatalf("got %q, %v", reply[:n], err)
			}
		}
	}
	return map[string]func(){
		"simple":   roundTrip(encode(t, query("SELECT v FROM t WHERE id = 42;"))),
		"prepared": roundTrip(encode(t, bind("", "s", "42"), describe('P', ""), execute("", 0), syncMessage)),
	}
}

// The race detector makes sync.Pool drop items, so this holds only without it.
func TestACachedPointSelectAllocatesNothing(t *testing.T) {
	for protocol, roundTrip := range roundTrips(t) {
		if n := testing.AllocsPerRun(2000, roundTrip); n != 0 {
			t.Errorf("%s: %v allocations", protocol, n)
		}
	}
}

func BenchmarkPointSelect(b *testing.B) {
	for protocol, roundTrip := range roundTrips(b) {
		b.Run(protocol, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				roundTrip()
			}
		})
	}
}
