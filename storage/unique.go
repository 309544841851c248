package storage

import (
	"errors"
	"hash/maphash"
	"slices"
	"sync"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/txn"
)

// keyStripes make looking for a unique key's rivals and entering it one step.
// Readers and the reclaimer do not take them.
type keyStripes [256]sync.Mutex

var hashSeed = maphash.MakeSeed()

func (s *keyStripes) of(key []byte) *sync.Mutex {
	return &s[maphash.Bytes(hashSeed, key)%uint64(len(s))]
}

// A rival is another row that has a unique key, or may turn out to.
type rival struct {
	id  RowID
	row Row   // its newest version, if it surely has the key
	by  stamp // of that version
	// If busy, that depends on how a running transaction ends.
	busy bool
	hold txn.Hold
}

func (r *rival) found() bool { return r.row != nil || r.busy }

// noRow is the RowID of a row that has not been inserted.
const noRow = ^RowID(0)

// holders returns the rows that have an entry for g.key, in the Tx's scratch space.
func (t *Table) holders(g *target) []RowID {
	tx := t.tx
	tx.ids = tx.ids[:0]
	if id, found := g.entries.Get(g.key); found {
		tx.ids = append(tx.ids, RowID(id))
	}
	if g.suffixed.Load() != 0 {
		tx.key = append(append(tx.key[:0], g.key...), suffixEnd)
		g.entries.Ascend(append(g.key, 0), tx.key, func(_ []byte, id uint64) bool {
			tx.ids = append(tx.ids, RowID(id))
			return true
		})
	}
	return tx.ids
}

func (t *Table) findRival(g *target, holders []RowID, self RowID) rival {
	for _, id := range holders {
		if p := t.heap.page(id.page()); p != nil && id != self {
			if r := t.examine(g, p, id); r.found() {
				return r
			}
		}
	}
	return rival{}
}

// examine decides whether a row that has an entry for g.key is a rival.
func (t *Table) examine(g *target, p *page, id RowID) rival {
	tx, slot := t.tx, id.slot()
	p.mu.Lock()
	v, base := p.head(slot), p.base.Load()
	by := base.stamp
	if v != nil {
		by = v.stamp
	}
	if by.writer == nil || tx.session.Owns(by.writer) || !by.writer.Running() {
		row, _ := p.newest(slot)
		p.mu.Unlock()
		if row == nil || !g.leadsTo(g.key, row, &tx.key) {
			return rival{}
		}
		return rival{id: id, row: row, by: by}
	}
	busy := rival{id: id, busy: true, hold: by.writer.Hold()}
	if base.writer == by.writer {
		p.mu.Unlock()
		return busy
	}
	// The writer may yet roll back to any of its versions, or to the state before them.
	var rows []Row
	for ; v != nil && v.writer == by.writer; v = v.older.Load() {
		if next := int(v.unchecked.Load()); next == 0 || next > g.position+1 {
			rows = append(rows, v.row)
		}
	}
	if v != nil {
		rows = append(rows, v.row)
	} else {
		rows = append(rows, base.row(slot))
	}
	p.mu.Unlock()
	if slices.ContainsFunc(rows, func(row Row) bool { return row != nil && g.leadsTo(g.key, row, &tx.key) }) {
		return busy
	}
	return rival{}
}

// claim enters g.key for a row, unless it finds a rival and force is false.
func (t *Table) claim(g *target, id RowID, v *version, force bool) (r rival) {
	stripe, use := t.tx.db.store.stripes.of(g.key), &g.use[t.tx.stripe]
	stripe.Lock()
	defer stripe.Unlock()
	if g.suffixed.Load() != 0 || !g.insertBare(g.key, id, use) {
		holders := t.holders(g)
		if r = t.findRival(g, holders, id); r.found() && !force {
			return r
		}
		if !slices.Contains(holders, id) && !g.insertBare(g.key, id, use) {
			g.insertSuffixed(g.key, id, use)
		}
	}
	if v != nil {
		v.unchecked.Store(uint32(g.position) + 2)
	}
	return r
}

// errOvertaken makes an Upsert start again.
var errOvertaken = errors.New("storage: another row took the key first")

func (t *Table) enterUnique(snap Snapshot, g *target, id RowID, row Row, v *version) error {
	tx, lenient := t.tx, g.def == nil || g.def.Deferrable
	for {
		switch r := t.claim(g, id, v, lenient); {
		case !r.found() || g.def == nil:
			return nil
		case g.arbiter:
			return errOvertaken
		case lenient:
			tx.suspects = append(tx.suspects, suspect{index: g.oid, heap: t.heap, row: id, command: snap.Command, latest: tx.session.Command()})
			return nil
		case !r.busy:
			return t.violation(g, row)
		default:
			if err := tx.await(r); err != nil {
				return err
			}
		}
	}
}

func (tx *Tx) await(r rival) error {
	return tx.explain(tx.session.WaitFor(append(tx.holds[:0], r.hold)))
}

func (t *Table) violation(g *target, row Row) error {
	e := pgerr.New(pgerr.UniqueViolation, "duplicate key value violates unique constraint \"%s\"", g.def.Name)
	return g.describeKey(e, "already exists", t.catalog, g.def, row, t.tx)
}

// sureRival returns the row other than self that has g.key, if there is one,
// after waiting for the transactions on which that depends.
func (t *Table) sureRival(g *target, self RowID) (rival, error) {
	for {
		r := t.findRival(g, t.holders(g), self)
		if !r.busy {
			return r, nil
		}
		if err := t.tx.await(r); err != nil {
			return rival{}, err
		}
	}
}

// A suspect is a row that went into a deferrable unique index beside a rival.
type suspect struct {
	index   schema.OID
	heap    *heap
	row     RowID
	command uint64 // that wrote it
	latest  uint64 // the transaction's command counter then; it orders suspects
	cleared uint64 // the command counter when it passed its recheck, or 0
}

// CheckUnique rechecks the possible duplicates that since's command and later
// ones (all, for the zero Snapshot) have put in the deferrable unique indexes for
// which due is true. Commit checks all that are left.
func (tx *Tx) CheckUnique(since Snapshot, due func(*schema.Index) bool) error {
	from := len(tx.suspects)
	for from > 0 && tx.suspects[from-1].latest >= since.Command {
		from--
	}
	for i := from; i < len(tx.suspects); i++ {
		s := &tx.suspects[i]
		if s.cleared != 0 || s.command < since.Command {
			continue
		}
		if def := tx.Catalog().Index(s.index); def != nil && due(def) {
			if err := tx.recheck(s); err != nil {
				return err
			}
			s.cleared = tx.session.Command()
		}
	}
	return nil
}

func (tx *Tx) recheck(s *suspect) error {
	ix, err := tx.Index(s.index)
	if err != nil || ix.table.heap != s.heap {
		return err
	}
	row, _ := s.heap.page(s.row.page()).newest(s.row.slot())
	g := target{tree: ix.tree, def: ix.def, position: slices.Index(*s.heap.trees.Load(), ix.tree)}
	if err := g.setKeys(nil, row); err != nil || !g.exclusive(g.kind) {
		return err
	}
	if r, err := ix.table.sureRival(&g, s.row); err != nil || !r.found() {
		return err
	}
	return ix.table.violation(&g, row)
}
