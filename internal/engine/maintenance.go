package engine

import (
	"fmt"
	"slices"

	"github.com/memdb/memdb/sql/schema"
	"github.com/memdb/memdb/storage"
)

// IsEmpty reports whether the engine holds only the initial databases, with nothing in them.
func (e *Engine) IsEmpty() bool {
	for _, db := range e.store.Databases() {
		if !slices.Contains(initialDatabases, db.Name()) {
			return false
		}
		for object := range db.Catalog().User() {
			if object.Header().ID >= schema.FirstUserOID {
				return false
			}
		}
	}
	return true
}

// Reset drops all databases, which must have no sessions, and creates the initial ones.
func (e *Engine) Reset() error {
	for _, db := range e.store.Databases() {
		if err := e.drop(db); err != nil {
			return err
		}
	}
	for _, name := range initialDatabases {
		if _, err := e.store.CreateDatabase(name, nil); err != nil {
			return fmt.Errorf("create database %s: %w", name, err)
		}
	}
	return nil
}

func (e *Engine) drop(db *storage.Database) error {
	if err := e.store.DropDatabase(db); err != nil {
		return err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	delete(e.databases, db)
	return nil
}

// A CheckReport counts what [Engine.Check] has found sound in a database.
type CheckReport struct {
	Database        string
	Tables, Indexes int
	Rows            int64
}

// Check verifies every index against its table, and stops at the first fault.
func (e *Engine) Check() (reports []CheckReport, err error) {
	for _, db := range e.store.Databases() {
		report, err := checkDatabase(db)
		if err != nil {
			return reports, fmt.Errorf("database %s: %w", db.Name(), err)
		}
		reports = append(reports, report)
	}
	return reports, nil
}

func checkDatabase(db *storage.Database) (CheckReport, error) {
	report := CheckReport{Database: db.Name()}
	tx, err := db.Connect(0)
	if err != nil {
		return report, err
	}
	defer tx.Close()
	for object := range tx.Catalog().User() {
		switch def := object.(type) {
		case *schema.Table:
			if def.Storage == 0 {
				continue
			}
			table, err := tx.Table(def.ID)
			if err != nil {
				return report, err
			}
			report.Tables, report.Rows = report.Tables+1, report.Rows+table.Rows()
		case *schema.Index:
			index, err := tx.Index(def.ID)
			if err == nil {
				err = index.Check()
			}
			if err != nil {
				return report, err
			}
			report.Indexes++
		}
	}
	return report, nil
}
