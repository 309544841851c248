package jsonpath

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/memdb/memdb/sql/jsonb"
	"github.com/memdb/memdb/sql/pgerr"
)

var errStopped = errors.New("stopped")

// budget allows so many checks for an interruption, and so many bytes.
type budget struct{ checks, bytes int64 }

func (b *budget) Interrupted() error {
	if b.checks--; b.checks < 0 {
		return errStopped
	}
	return nil
}

func (b *budget) CheckRoom(bytes int64) error {
	if bytes > b.bytes {
		return errStopped
	}
	return nil
}

// PostgreSQL leaves these parentheses out, but a stored path is its spelling.
func TestSpellingKeepsTheOperandOfAStep(t *testing.T) {
	for _, text := range []string{`(($ * 2).abs() + 1)`, `$?((@ + 1).abs() > 1)`, `(exists ($)).type()`, `(!($ > 1)).type()`} {
		if path, err := Parse(text, nil); err != nil || path.String() != text {
			t.Errorf("%s becomes %v, %v", text, path, err)
		}
	}
}

func TestHugePathsAreRefused(t *testing.T) {
	for text, want := range map[string]pgerr.Code{
		strings.Repeat("(", 1e6):             pgerr.StatementTooComplex,
		"$" + strings.Repeat("[0]", 1e5):     pgerr.StatementTooComplex,
		strings.Repeat("1e99999+", 20) + "1": pgerr.ProgramLimitExceeded,
	} {
		if _, err := Parse(text, nil); pgerr.From(err).Code != want {
			t.Errorf("%.20s: got %v", text, err)
		}
	}
}

func TestLimitsStopAnEvaluationEvenWithinAPredicate(t *testing.T) {
	doc, err := jsonb.Parse(strings.Repeat("[", 50)+strings.Repeat("]", 50), 0)
	if err != nil {
		t.Fatal(err)
	}
	for _, limits := range []*budget{{checks: 100, bytes: math.MaxInt64}, {checks: math.MaxInt64, bytes: 1000}} {
		path, err := Parse("$ ? ($.**.**.** == 1)", limits)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := path.Query(Input{Document: doc}); !errors.Is(err, errStopped) {
			t.Errorf("got %v", err)
		}
	}
}
