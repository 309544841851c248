package durability

import (
	"bufio"
	"bytes"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// A server is a memdb process on a data directory.
type server struct {
	url string
	cmd *exec.Cmd
	log bytes.Buffer
}

// launch starts a server, and returns a function that waits until it accepts clients.
func launch(tb testing.TB, binary, dir string) (s *server, ready func()) {
	tb.Helper()
	s = &server{cmd: exec.CommandContext(tb.Context(), binary, "serve", "--listen", "127.0.0.1:0", "--data-dir", dir)}
	s.cmd.Stderr = &s.log
	stdout, err := s.cmd.StdoutPipe()
	if err == nil {
		err = s.cmd.Start()
	}
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(s.kill)
	return s, func() {
		tb.Helper()
		line, err := bufio.NewReader(stdout).ReadString('\n')
		_, url, found := strings.Cut(strings.TrimSpace(line), "psql ")
		if !found {
			s.kill()
			tb.Fatalf("the server did not start: %v\n%s%s", err, line, &s.log)
		}
		s.url = url
	}
}

func start(tb testing.TB, binary, dir string) *server {
	tb.Helper()
	s, ready := launch(tb, binary, dir)
	ready()
	return s
}

// kill sends SIGKILL, unless the server has ended already.
func (s *server) kill() {
	_ = s.cmd.Process.Kill()
	_ = s.cmd.Wait()
}

func (s *server) stop(tb testing.TB) {
	tb.Helper()
	err := s.cmd.Process.Signal(os.Interrupt)
	if err == nil {
		err = s.cmd.Wait()
	}
	if err != nil {
		tb.Fatalf("stopping the server: %v\n%s", err, &s.log)
	}
}
