package engine

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/memdb/memdb/sql/fn"
	"github.com/memdb/memdb/sql/schema"
)

var rewrite = flag.Bool("rewrite", false, "give new functions and operators their OIDs")

// The durability fixtures hold these OIDs too, and so notice a list that was numbered anew.
func TestBuiltinsKeepTheirOIDs(t *testing.T) {
	const path = "../../sql/fn/oids.txt"
	list, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	next := fn.FirstOID
	for line := range strings.Lines(string(list)) {
		if f := functions().ByOID(next); f == nil || fmt.Sprintf("%d %s", next, f.AppendSignature(nil)) != strings.TrimSpace(line) {
			t.Fatalf("OID %d must stay with the function that has it in existing data directories; the list has %s", next, line)
		}
		next++
	}
	for _, f := range functions().All() {
		switch signature := f.AppendSignature(nil); {
		case f.OID == 0 && *rewrite:
			list = fmt.Appendf(list, "%d %s\n", next, signature)
			next++
		case f.OID == 0:
			t.Errorf("%s has no OID yet: run this test with -rewrite", signature)
		case functions().ByOID(f.OID) != f:
			t.Errorf("%s is registered twice", signature)
		}
	}
	if next > schema.InformationNamespace {
		t.Fatalf("OID %d is among those of information_schema", next-1)
	}
	if *rewrite {
		if err := os.WriteFile(path, list, 0o600); err != nil {
			t.Fatal(err)
		}
	}
}
