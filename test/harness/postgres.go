package harness

import (
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// Postgres starts a throwaway PostgreSQL that sorts bytewise and keeps time in
// UTC, as memdb does. It takes a second or two. Each setting is name=value.
func Postgres(t testing.TB, settings ...string) *Server {
	t.Helper()
	initdb, pgCtl := Program(t, "initdb"), Program(t, "pg_ctl")
	dir, prefix := serverFolder(t)
	run := func(command ...string) {
		t.Helper()
		command = append(prefix[:len(prefix):len(prefix)], command...)
		cmd := exec.Command(command[0], command[1:]...)
		cmd.Dir = dir
		if out, err := cmd.CombinedOutput(); err != nil {
			log, _ := os.ReadFile(filepath.Join(dir, "log")) // there may be none yet
			t.Fatalf("%s: %v\n%s%s", strings.Join(command, " "), err, out, log)
		}
	}
	run(initdb, "-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync")

	probe := listen(t)
	addr := probe.Addr().(*net.TCPAddr)
	if err := probe.Close(); err != nil {
		t.Fatal(err)
	}
	settings = append([]string{
		"listen_addresses=127.0.0.1", "port=" + strconv.Itoa(addr.Port), "unix_socket_directories=",
		"timezone=UTC", "fsync=off", "jit=off", "dynamic_shared_memory_type=mmap",
	}, settings...)
	run(pgCtl, "-D", "data", "-l", "log", "-o", "-c "+strings.Join(settings, " -c "), "-w", "start")
	t.Cleanup(func() { run(pgCtl, "-D", "data", "-m", "immediate", "stop") })
	return serverAt(addr.String())
}

// serverFolder makes a folder for PostgreSQL, which refuses to run as root, and
// returns what a command must start with to run as the folder's owner.
func serverFolder(t testing.TB) (dir string, prefix []string) {
	t.Helper()
	dir, err := os.MkdirTemp("", "postgres") // the parent of t.TempDir is closed to other users
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := os.RemoveAll(dir); err != nil {
			t.Error(err)
		}
	})
	if os.Geteuid() != 0 {
		return dir, nil
	}
	owner, err := user.Lookup("postgres")
	if err != nil {
		Missing(t, "the user postgres")
	}
	Run(t, "", "chown", owner.Uid, dir)
	return dir, []string{Program(t, "runuser"), "-u", owner.Username, "--"}
}
