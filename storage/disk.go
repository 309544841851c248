package storage

import (
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"go.uber.org/zap"

	"github.com/memdb/memdb/sql/pgerr"
	"github.com/memdb/memdb/storage/wal"
)

const defaultCheckpointBytes = 64 << 20

// A disk makes a store durable.
//
// A commit is logged before it is visible, and keeps its locks until then. So
// the log has any two commits that depend on each other in the right order, and
// every prefix of it is a state that the store could have been in.
type disk struct {
	store *Store
	lock  io.Closer
	log   *wal.Log

	// gate is held shared from logging a change until it is visible. A checkpoint
	// holds it alone while it cuts the log and takes its snapshot, so that it sees
	// exactly what lies before the cut.
	gate sync.RWMutex

	checkpointing sync.Mutex
	checkpoints   atomic.Int64
	due           atomic.Int64 // the position at which to start one in the background
	running       atomic.Bool
	background    sync.WaitGroup
	pristine      bool // opened from a last checkpoint, with nothing in the log
	complained    sync.Once
}

func (s *Store) openDisk() (err error) {
	started, dir := time.Now(), s.options.Files
	d := &disk{store: s}
	if d.lock, err = dir.Lock(true); err != nil {
		return err
	}
	defer func() {
		if err != nil {
			d.lock.Close()
		}
	}()
	replay, err := s.recover()
	if err != nil {
		return err
	}
	if d.log, err = wal.Open(dir, replay); err != nil {
		return err
	}
	d.pristine = replay.Records == 0
	d.schedule(wal.Position(-replay.LogBytes), replay.CheckpointBytes)
	s.disk = d
	if !replay.Fresh {
		s.options.Logger.Info("recovered the data directory", zap.String("dir", dir.Path("")),
			zap.Int64("checkpoint_bytes", replay.CheckpointBytes), zap.Int64("log_records", replay.Records),
			zap.Bool("dropped_torn_tail", replay.Torn), zap.Duration("took", time.Since(started)))
	}
	return nil
}

// schedule sets the next checkpoint. Waiting for as much log as the last
// checkpoint was large keeps checkpoints to half of all that is written.
func (d *disk) schedule(from wal.Position, lastSize int64) {
	distance := d.store.options.CheckpointBytes
	if distance == 0 {
		distance = max(defaultCheckpointBytes, lastSize)
	}
	d.due.Store(int64(from) + distance)
}

func (d *disk) newEncoder(buf []byte) encoder { return encoder{buf: buf, record: d.log.Begin()} }

// append ends the encoder's record.
func (d *disk) append(e *encoder) (wal.Position, error) {
	position, err := e.record.End(e.buf)
	if err != nil {
		return 0, d.fail(err)
	}
	if e.err != nil {
		return 0, refusal(e.err)
	}
	if int64(position) >= d.due.Load() && d.running.CompareAndSwap(false, true) {
		d.background.Go(func() {
			defer d.running.Store(false)
			if err := d.checkpoint(false); err != nil {
				d.store.options.Logger.Error("a checkpoint failed; the log is kept, and another will be tried", zap.Error(err))
				d.schedule(position, 0)
			}
		})
	}
	return position, nil
}

func (d *disk) sync(position wal.Position) error {
	if err := d.log.Sync(position); err != nil {
		return d.fail(err)
	}
	return nil
}

func (d *disk) fail(err error) error {
	d.complained.Do(func() {
		d.store.options.Logger.Error("the log failed; writes are refused until a restart", zap.Error(err))
	})
	return refusal(err)
}

func diskError(doing string, err error) *pgerr.Error {
	code := pgerr.IOError
	if errors.Is(err, syscall.ENOSPC) {
		code = pgerr.DiskFull
	}
	return pgerr.New(code, "could not %s: %v", doing, err)
}

func refusal(err error) error {
	return diskError("write to the log", err).WithHint("Reads go on. To write again, mend the cause and restart the server.")
}

// checkpoint writes the state of all databases. Writers pause only for the cut.
// The last checkpoint, which no writer runs beside, also saves the trees' shapes.
func (d *disk) checkpoint(last bool) error {
	d.checkpointing.Lock()
	defer d.checkpointing.Unlock()
	if err := d.writeCheckpoint(last); err != nil {
		return diskError("write a checkpoint", err)
	}
	d.checkpoints.Add(1)
	return nil
}

func (d *disk) writeCheckpoint(last bool) error {
	session := d.store.manager.NewSession(0)
	defer session.Close()
	var databases []*frozen
	c, err := d.log.StartCheckpoint(func(cut func() error) error {
		d.gate.Lock()
		defer d.gate.Unlock()
		snap := session.Peek()
		for _, db := range d.store.Databases() {
			databases = append(databases, db.freeze(snap))
		}
		return cut()
	})
	if err != nil {
		return err
	}
	e := encoder{checkpoint: c}
	for _, f := range databases {
		if e.database(f); last {
			e.shapes(f)
		}
	}
	if e.spill(); e.err != nil {
		c.Abandon()
		return e.err
	}
	size, err := c.Finish()
	d.schedule(c.Start, size)
	return err
}

func (d *disk) close() error {
	d.background.Wait()
	var err error
	if written, _ := d.log.Totals(); written > 0 || !d.pristine {
		d.store.Vacuum()
		err = d.checkpoint(true)
	}
	return errors.Join(err, d.log.Close(), d.lock.Close())
}
