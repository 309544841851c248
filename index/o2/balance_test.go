package o2

import (
	"math/rand/v2"
	"testing"
)

// churn makes updates that by turns grow and shrink the tree, and checks it after every so many.
func churn(t *testing.T, tr *tree[int], updates, checkEvery int) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	for i := range updates {
		k := key(random.IntN(200))
		if growing := i/500%2 == 0; growing == (random.IntN(8) > 0) {
			tr.Insert(k, i)
		} else {
			tr.Delete(k)
		}
		if i%checkEvery == 0 {
			mustCheck(t, tr)
		}
	}
}

func TestGlobalLockingIsBalancedAfterEveryUpdate(t *testing.T) {
	for _, way := range balance.Choices {
		churn(t, empty("global", way, 2), 3000, 1)
	}
}

func TestQueuedKeysLeadToEveryConflict(t *testing.T) {
	for _, fanout := range []int{2, 3, 4} {
		tr := empty("coupling", "", fanout)
		// With the background rebalancer stopped, conflicts pile up and get moved by later updates.
		_, release := tr.pause.Trap(atRebalance)
		churn(t, tr, 20000, 37)
		release()
		tr.Close()
	}
}
