package main

import (
	"os"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestMemoryDefaultsToHalfOfWhatThereIs(t *testing.T) {
	o, err := loadFlags()
	if err != nil {
		t.Fatal(err)
	}
	if limits, all := o.engine.Limits, o.limits.available; all == 0 || limits.Memory != all/2 || limits.Heap <= limits.Memory || limits.Heap >= all {
		t.Errorf("of %d bytes, got %+v", all, limits)
	}
}

func TestTheHeapLimitLeavesRoomForGarbageAndForTheSystem(t *testing.T) {
	const mb = 1 << 20
	for _, c := range []struct{ memory, available, want int64 }{
		{0, 4096, 0}, {1024, 0, 1600}, {1024, 4096, 1600}, {1024, 1124, 1099}, {1024, 512, 1600},
	} {
		if got := heapLimit(c.memory*mb, c.available*mb); got != c.want*mb {
			t.Errorf("%+v: got %d MB", c, got/mb)
		}
	}
}

func TestTheManualListsEveryFlag(t *testing.T) {
	manual, err := os.ReadFile("../../docs/operations.md")
	if err != nil {
		t.Fatal(err)
	}
	serveCommand().Flags().VisitAll(func(flag *pflag.Flag) {
		if row := "| `--" + flag.Name; !strings.Contains(string(manual), row+"`") && !strings.Contains(string(manual), row+" ") {
			t.Errorf("--%s is missing", flag.Name)
		}
	})
}
