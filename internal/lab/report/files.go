package report

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Files says where to save a report's page and charts. An empty path saves nothing.
type Files struct {
	Page   string
	Charts string // a directory
}

// Check finds out, before hours are spent on a report, that it can be saved.
// It creates the directory for the charts, and leaves an existing page as it is.
func (f Files) Check() error {
	if f.Page != "" {
		if err := checkWritable(f.Page); err != nil {
			return fmt.Errorf("cannot write the report: %w", err)
		}
	}
	if f.Charts == "" {
		return nil
	}
	err := os.MkdirAll(f.Charts, 0o777)
	if err == nil {
		err = checkWritable(filepath.Join(f.Charts, "chart.svg"))
	}
	if err != nil {
		return fmt.Errorf("cannot write the charts: %w", err)
	}
	return nil
}

func checkWritable(path string) error {
	_, missing := os.Lstat(path)
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	if err = file.Close(); errors.Is(missing, fs.ErrNotExist) {
		err = errors.Join(err, os.Remove(path))
	}
	return err
}

// Save writes the report's files.
func (f Files) Save(r *Report) error {
	if f.Charts != "" {
		if err := r.writeCharts(f.Charts); err != nil {
			return err
		}
	}
	if f.Page == "" {
		return nil
	}
	var page bytes.Buffer
	if err := r.writeHTML(&page); err != nil {
		return err
	}
	return os.WriteFile(f.Page, page.Bytes(), 0o666)
}
