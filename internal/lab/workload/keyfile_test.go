package workload

import (
	"slices"
	"strings"
	"testing"
)

func TestKeyFileIsReadHoweverItWasSaved(t *testing.T) {
	for name, c := range map[string]struct {
		text            string
		blank, repeated int
	}{
		"plain":           {text: "b\né\na\n"},
		"no last newline": {text: "b\né\na"},
		"CRLF":            {text: "b\r\né\r\na\r\n"},
		"CR":              {text: "b\ré\ra\r"},
		"UTF-8 mark":      {text: "\xef\xbb\xbfb\né\na\n"},
		"UTF-16LE":        {text: "\xff\xfeb\x00\n\x00\xe9\x00\n\x00a\x00"},
		"UTF-16BE":        {text: "\xfe\xff\x00b\x00\n\x00\xe9\x00\n\x00a"},
		"untidy":          {"\nb\n \t\né\nb\na\r\na\n", 2, 2},
	} {
		file, err := parseKeyFile([]byte(c.text), 1)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		var got []string
		for id := range file.Len() {
			got = append(got, string(file.Append(nil, id, true)))
		}
		if !slices.Equal(got, []string{"a", "b", "é"}) || file.Blank != c.blank || file.Repeated != c.repeated {
			t.Errorf("%s: got %q. %s", name, got, file)
		}
	}
}

func TestUnusableKeyFileIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"":                 "two distinct lines",
		"a\n\na\n":         "two distinct lines",
		"a\x00\n\x00b\x00": "line 1 has a NUL byte",
	} {
		if _, err := parseKeyFile([]byte(text), 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
