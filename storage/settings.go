package storage

import (
	"maps"
	"slices"
)

// Settings are the values that a database's connections start with, by name.
// Storage keeps them and does not interpret them. A clone does not inherit them.
type Settings map[string]string

// A settingsEdit is kept as a function until commit, so that transactions which
// change different settings of one database do not undo each other.
type settingsEdit struct {
	db   *Database
	edit func(Settings)
}

// Settings returns the committed settings. The caller must not change them.
func (db *Database) Settings() Settings {
	if settings := db.settings.Load(); settings != nil {
		return *settings
	}
	return nil
}

// EditSettings changes the settings of any database of the store, as part of the
// transaction. edit is given the latest ones at commit.
func (tx *Tx) EditSettings(db *Database, edit func(Settings)) {
	tx.draft.settings = append(tx.draft.settings, settingsEdit{db, edit})
}

// newSettings are what a commit gives a database.
type newSettings struct {
	db       *Database
	settings Settings
}

// editedSettings leaves out the databases that have been dropped. The caller
// holds Store.admin, if there are edits, until it has published the result.
func (tx *Tx) editedSettings() (edited []newSettings) {
	for _, e := range tx.draft.settings {
		if !slices.Contains(tx.db.store.Databases(), e.db) {
			continue
		}
		at := slices.IndexFunc(edited, func(n newSettings) bool { return n.db == e.db })
		if at < 0 {
			at, edited = len(edited), append(edited, newSettings{e.db, Settings{}})
			maps.Copy(edited[at].settings, e.db.Settings())
		}
		e.edit(edited[at].settings)
	}
	return edited
}
