package indextest

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/anishathalye/porcupine"
)

// oneKey is the model of a single key. Linearizability is a local property, so
// checking each key's history by itself checks the whole.
var oneKey = porcupine.Model{
	Init: func() any { return cell{} },
	Step: func(state, input, output any) (bool, any) {
		want, next := input.(operation).on(state.(cell))
		return want == output.(outcome), next
	},
}

// linearizable has goroutines fight over a few nodes' worth of keys, in waves
// that grow the tree and shrink it, and gives the histories to porcupine.
func linearizable(s subject) error {
	const clients, steps, wave = 4, 600, 50
	keys := numberedKeys(min(6*s.fanout, 48))
	return s.with(func(ix tree) error {
		var histories [clients][][]porcupine.Operation
		// A shared counter would serve as a clock too, but would order the calls for the race detector.
		start := time.Now()
		err := together(clients, func(id int) error {
			r := seeded(id)
			histories[id] = make([][]porcupine.Operation, len(keys))
			for step := range steps {
				n, op := r.IntN(len(keys)), randomOperation(r, 85-70*(step/wave%2))
				called := time.Since(start)
				got := op.perform(ix, keys[n])
				histories[id][n] = append(histories[id][n], porcupine.Operation{
					ClientId: id, Input: op, Output: got, Call: int64(called), Return: int64(time.Since(start)),
				})
				if r.IntN(wave) == 0 {
					runtime.Gosched()
				}
			}
			return nil
		})
		for n := 0; err == nil && n < len(keys); n++ {
			var history []porcupine.Operation
			for _, byKey := range histories {
				history = append(history, byKey[n]...)
			}
			if !porcupine.CheckOperations(oneKey, history) {
				err = fmt.Errorf("the history of key number %d is not linearizable:\n%s", n, describe(history))
			}
		}
		return err
	})
}

func describe(history []porcupine.Operation) string {
	slices.SortFunc(history, func(a, b porcupine.Operation) int { return int(a.Call - b.Call) })
	var text strings.Builder
	for _, op := range history {
		fmt.Fprintf(&text, "%d-%d ns, goroutine %d: %v gave %+v\n", op.Call, op.Return, op.ClientId, op.Input, op.Output)
	}
	return text.String()
}
