package harness

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// A Process is the memdb command, serving on a free port until its test ends.
type Process struct {
	URL    string // once it is ready
	cmd    *exec.Cmd
	stdout io.Reader
	log    bytes.Buffer
}

// Launch starts a binary from [Build], and does not wait for it.
func Launch(t testing.TB, binary string, flags ...string) *Process {
	t.Helper()
	p := &Process{cmd: exec.CommandContext(t.Context(), binary, append([]string{"serve", "--listen", "127.0.0.1:0"}, flags...)...)}
	p.cmd.Stderr = &p.log
	var err error
	if p.stdout, err = p.cmd.StdoutPipe(); err == nil {
		err = p.cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(p.Kill)
	return p
}

// Ready waits until the process accepts clients, and returns it.
func (p *Process) Ready(t testing.TB) *Process {
	t.Helper()
	line, err := bufio.NewReader(p.stdout).ReadString('\n')
	_, url, found := strings.Cut(strings.TrimSpace(line), "psql ")
	if !found {
		p.Kill()
		t.Fatalf("the server did not start: %v\n%s%s", err, line, &p.log)
	}
	p.URL = strings.Trim(url, `'"`)
	return p
}

// PID identifies the process to the operating system.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Kill sends SIGKILL, unless the process has ended already.
func (p *Process) Kill() {
	_ = p.cmd.Process.Kill()
	_ = p.cmd.Wait()
}

// Stop asks the process to stop, which it must do cleanly.
func (p *Process) Stop(t testing.TB) {
	t.Helper()
	err := p.cmd.Process.Signal(os.Interrupt)
	if err == nil {
		err = p.cmd.Wait()
	}
	if err != nil {
		t.Fatalf("stopping the server: %v\n%s", err, &p.log)
	}
}
