package workload

import (
	"bytes"
	"errors"
	"fmt"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// A KeyFile is the distinct lines of a file, with a count of those left out.
type KeyFile struct {
	Keys
	Blank, Repeated int
}

// ReadKeyFile reads one key from each line. Lines end in LF, CRLF or CR. A
// byte-order mark selects UTF-8 or UTF-16; without one the bytes are the key.
func ReadKeyFile(path string, seed uint64) (KeyFile, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return KeyFile{}, fmt.Errorf("key file: %w", err)
	}
	file, err := parseKeyFile(text, seed)
	if err != nil {
		return KeyFile{}, fmt.Errorf("key file %q: %w", path, err)
	}
	return file, nil
}

func parseKeyFile(text []byte, seed uint64) (KeyFile, error) {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	if err != nil {
		return KeyFile{}, err
	}
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	var file KeyFile
	var lines [][]byte
	for line := range bytes.Lines(text) {
		switch {
		case bytes.IndexByte(line, 0) >= 0:
			return KeyFile{}, fmt.Errorf("line %d has a NUL byte: save the file as UTF-8 text", len(lines)+file.Blank+1)
		case len(bytes.TrimSpace(line)) == 0:
			file.Blank++
		default:
			lines = append(lines, bytes.TrimSuffix(line, []byte("\n")))
		}
	}
	file.Keys = Listed("file", lines, seed)
	file.Repeated = len(lines) - file.Len()
	if file.Len() < 2 {
		return KeyFile{}, errors.New("it needs at least two distinct lines")
	}
	return file, nil
}

// String reports what was read.
func (f KeyFile) String() string {
	return fmt.Sprintf("The key file has %d distinct keys. Lines left out: %d blank, %d repeated.", f.Len(), f.Blank, f.Repeated)
}
