package install

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/memdb/memdb/test/harness"
)

var enabled = flag.Bool("install", false, "build the last commit as users would, which takes minutes")

const module = "github.com/memdb/memdb"

const program = `package main

import (
	"database/sql"
	"fmt"

	_ "` + module + `"
)

func main() {
	db, err := sql.Open("memdb", "?timezone=Pacific/Chatham")
	var noon string
	if err == nil {
		err = db.QueryRow("SELECT $1::timestamptz::text", "2030-01-01 12:00 UTC").Scan(&noon)
	}
	fmt.Println(noon, err)
}
`

const chathamNoon = "2030-01-02 01:45:00+13:45"

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func output(t *testing.T, name string, args ...string) string {
	t.Helper()
	return strings.TrimSpace(harness.Run(t, "", name, args...))
}

// TestInstall publishes the last commit under a version of its own. It uses no
// network: other modules come from the module cache, which must hold them.
func TestInstall(t *testing.T) {
	if !*enabled {
		t.Skip("it needs -install")
	}
	commit := output(t, "git", "rev-parse", "HEAD")
	version := "v0.0.0-install.g" + commit[:12] // the go command trusts a version never to change
	checkout, cache := output(t, "git", "rev-parse", "--show-toplevel"), output(t, "go", "env", "GOMODCACHE")
	others := "file://" + filepath.Join(cache, "cache", "download")
	t.Setenv("GOSUMDB", "off")
	t.Setenv("GOWORK", "off")
	t.Setenv("GIT_ALLOW_PROTOCOL", "file")
	t.Chdir(t.TempDir())

	t.Run("git", func(t *testing.T) {
		keepCacheClean(t, cache)
		t.Setenv("GOPROXY", others)
		t.Setenv("GONOPROXY", module)
		t.Setenv("GIT_CONFIG_KEY_0", "url.file://"+repository(t, checkout, commit, version)+".insteadOf")
		t.Setenv("GIT_CONFIG_VALUE_0", "https://"+module)
		t.Setenv("GIT_CONFIG_COUNT", "1")
		use(t, version)
	})
	t.Run("zip", func(t *testing.T) {
		keepCacheClean(t, cache)
		t.Setenv("GOPROXY", "file://"+proxy(t, checkout, commit, version)+","+others)
		t.Setenv("GONOPROXY", "none")
		use(t, version)
	})
}

// repository returns a folder with a repository in which the commit has a tag.
func repository(t *testing.T, checkout, commit, version string) string {
	dir := t.TempDir()
	output(t, "git", "init", "--bare", dir)
	output(t, "git", "-C", dir, "fetch", checkout, commit+":refs/tags/"+version)
	return dir
}

// proxy returns a folder that is laid out as a module proxy.
func proxy(t *testing.T, checkout, commit, version string) string {
	root := t.TempDir()
	base := filepath.Join(root, module, "@v", version)
	check(t, os.MkdirAll(filepath.Dir(base), 0o700))
	archive := []string{"-C", checkout, "archive", "--format=zip", "--prefix=" + module + "@" + version + "/", "--output=" + base + ".zip", commit, "."}
	for nested := range strings.FieldsSeq(output(t, "git", "-C", checkout, "ls-files", "*/go.mod")) {
		archive = append(archive, ":(exclude)"+filepath.Dir(nested)) // a module holds no others
	}
	output(t, "git", archive...)
	for name, text := range map[string]string{
		base + ".mod":  harness.Run(t, "", "git", "-C", checkout, "show", commit+":go.mod"),
		base + ".info": fmt.Sprintf(`{"Version": %q}`, version),
		filepath.Join(filepath.Dir(base), "list"): version + "\n",
	} {
		check(t, os.WriteFile(name, []byte(text), 0o600))
	}
	return root
}

// keepCacheClean removes what the test adds to the module cache. A cache of its
// own would have other paths, and so would compile every dependency again.
func keepCacheClean(t *testing.T, cache string) {
	entries := func() (found []string) {
		for _, pattern := range []string{module + "@*", "cache/download/" + module, "cache/download/" + module + "/@v/*", "cache/vcs/*"} {
			matches, _ := filepath.Glob(filepath.Join(cache, pattern)) // the pattern is well formed
			found = append(found, matches...)
		}
		return found
	}
	before := entries()
	t.Cleanup(func() {
		for _, path := range slices.DeleteFunc(entries(), func(path string) bool { return slices.Contains(before, path) }) {
			// The go command makes what it unpacks read-only. A failure here shows in the removal.
			_ = filepath.WalkDir(path, func(name string, _ os.DirEntry, _ error) error { return os.Chmod(name, 0o700) })
			check(t, os.RemoveAll(path))
		}
	})
}

func use(t *testing.T, version string) {
	for _, cgo := range []string{"1", "0"} {
		t.Run("cgo="+cgo, func(t *testing.T) {
			t.Setenv("CGO_ENABLED", cgo)
			t.Run("command", func(t *testing.T) { installAndServe(t, version) })
			t.Run("library", func(t *testing.T) { importAndRun(t, version) })
		})
	}
}

func installAndServe(t *testing.T, version string) {
	dir := t.TempDir()
	t.Setenv("GOBIN", dir)
	output(t, "go", "install", module+"/cmd/memdb@"+version)
	t.Chdir(dir)
	binary := filepath.Join(dir, "memdb")
	if got := output(t, binary, "version"); !strings.Contains(got, version) {
		t.Errorf("its version is %s", got)
	}
	server := harness.Launch(t, binary).Ready(t)
	defer server.Stop(t)
	if got := harness.Value(t, harness.Connect(t, server.URL), "SET TIME ZONE 'Pacific/Chatham'; SELECT timestamptz '2030-01-01 12:00 UTC'"); got != chathamNoon {
		t.Error(got)
	}
}

func importAndRun(t *testing.T, version string) {
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("main.go", []byte(program), 0o600))
	output(t, "go", "mod", "init", "example.com/user")
	output(t, "go", "get", module+"@"+version)
	if got := output(t, "go", "run", "."); got != chathamNoon+" <nil>" {
		t.Error(got)
	}
}
