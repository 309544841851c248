package storage

import (
	"errors"
	"hash/fnv"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/txn"
)

// LockTable locks a table, or any other object of the catalog, until the
// transaction ends. With nowait it fails rather than wait.
func (tx *Tx) LockTable(id schema.OID, mode txn.Mode, nowait bool) error {
	tag := txn.Tag{Kind: txn.Relation, Database: uint32(tx.db.id), Object: uint32(id)}
	err := tx.session.Lock(tag, mode, txn.ForTransaction, !nowait)
	if err == nil || !errors.Is(err, txn.ErrWouldWait) {
		return tx.explain(err)
	}
	if o := tx.Catalog().Object(id); o != nil {
		return pgerr.New(pgerr.LockNotAvailable, "could not obtain lock on relation \"%s\"", o.Header().Name)
	}
	return pgerr.New(pgerr.LockNotAvailable, "could not obtain lock on relation with OID %d", id)
}

// LockName locks a name exclusively. Take it before checking that the name is free.
func (tx *Tx) LockName(namespace schema.OID, name string) error {
	hash := fnv.New64a()
	hash.Write([]byte(name))
	tag := txn.Tag{Kind: txn.Name, Database: uint32(tx.db.id), Object: uint32(namespace), Key: hash.Sum64()}
	return tx.explain(tx.session.Lock(tag, txn.Exclusive, txn.ForTransaction, true))
}

// An AdvisoryKey is one bigint or, if Pair is set, two integers as high<<32 | uint32(low).
type AdvisoryKey struct {
	Key  int64
	Pair bool
}

func (tx *Tx) advisoryTag(key AdvisoryKey) txn.Tag {
	tag := txn.Tag{Kind: txn.Advisory, Database: uint32(tx.db.id), Object: 1, Key: uint64(key.Key)}
	if key.Pair {
		tag.Object = 2
	}
	return tag
}

// LockAdvisory takes an advisory lock in txn.Share or txn.Exclusive. With try it
// reports false rather than wait.
func (tx *Tx) LockAdvisory(key AdvisoryKey, mode txn.Mode, scope txn.Scope, try bool) (bool, error) {
	err := tx.session.Lock(tx.advisoryTag(key), mode, scope, !try)
	if errors.Is(err, txn.ErrWouldWait) {
		return false, nil
	}
	return err == nil, tx.explain(err)
}

// UnlockAdvisory undoes one LockAdvisory for the session, and reports whether there was one.
func (tx *Tx) UnlockAdvisory(key AdvisoryKey, mode txn.Mode) bool {
	return tx.session.Unlock(tx.advisoryTag(key), mode)
}

// UnlockAllAdvisory releases the advisory locks that are held for the session.
func (tx *Tx) UnlockAllAdvisory() { tx.session.UnlockAll() }

// Locks lists the held and awaited locks in all databases.
func (s *Store) Locks() []txn.LockInfo { return s.manager.Locks() }

// Blockers lists the sessions that the given one waits for.
func (s *Store) Blockers(session int32) []int32 { return s.manager.Blockers(session) }
