package machine

import (
	"bufio"
	"fmt"
	"io"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/support/escape"
)

// A console holds the lines that one boot has printed: the kernel's and the journal's.
type console struct {
	mu    sync.Mutex
	lines []string
	grew  chan struct{}
	ended chan struct{}
}

func readConsole(wire io.Reader, log io.Writer) *console {
	c := &console{grew: make(chan struct{}, 1), ended: make(chan struct{})}
	go func() {
		defer close(c.ended)
		for lines := bufio.NewScanner(io.TeeReader(wire, log)); lines.Scan(); {
			c.mu.Lock()
			c.lines = append(c.lines, lines.Text())
			c.mu.Unlock()
			select {
			case c.grew <- struct{}{}:
			default:
			}
		}
	}()
	return c
}

// wait returns when QEMU has ended, and its last line has been read.
func (c *console) wait() { <-c.ended }

// find returns the submatches of each line that matches.
func (c *console) find(pattern string) (matches [][]string) {
	expression := regexp.MustCompile(pattern)
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, line := range c.lines {
		if match := expression.FindStringSubmatch(line); match != nil {
			matches = append(matches, match)
		}
	}
	return matches
}

// await returns as soon as this boot has printed a line that matches.
func (m *machine) await(pattern string) {
	m.Helper()
	m.awaitCount(pattern, 1)
}

func (m *machine) awaitCount(pattern string, count int) {
	m.Helper()
	for timeout, last := time.After(patience), false; ; {
		matches := m.console.find(pattern)
		if len(matches) >= count {
			return
		}
		if last {
			m.Fatalf("the console has %d lines like %q, want %d", len(matches), pattern, count)
		}
		select {
		case <-m.console.grew:
		case <-m.console.ended:
			last = true
		case <-timeout:
			last = true
		}
	}
}

// run has root's shell in the guest run a script that must succeed, and returns what it printed.
func (m *machine) run(script string) string {
	m.Helper()
	m.await("Started .*Root shell")
	m.check(m.shell.SetDeadline(time.Now().Add(patience)))
	// A zero byte ends the output, and another the exit status.
	_, err := fmt.Fprintf(m.shell, "(set -e; %s\n) </dev/null; printf '\\0%%d\\0' $?\n", script)
	m.check(err)
	answer := bufio.NewReader(m.shell)
	out, _ := answer.ReadString(0)
	status, err := answer.ReadString(0)
	out = strings.TrimSpace(strings.TrimSuffix(out, "\x00"))
	if err != nil {
		m.Fatalf("%s: %v\n%s", script, err, out)
	}
	if status = strings.TrimSuffix(status, "\x00"); status != "0" {
		m.Fatalf("%s: exit status %s\n%s", script, status, out)
	}
	return out
}

// asUser runs a command as a person would: not as root, and in a folder that has only the new package.
func (m *machine) asUser(command string) string {
	m.Helper()
	return m.run(`id ham >/dev/null 2>&1 || {
			useradd --create-home --shell /bin/bash ham
			echo 'ham ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/ham
			cp ` + newPackage + ` /home/ham/sidsd_new_` + *arch + `.deb
		}
		runuser --login ham --command ` + escape.ShellWord(command))
}

// consoleTime matches the seconds since the boot, with which a line starts.
const consoleTime = `\[ *(\d+\.\d+)\] `

// timeOf returns the time of a line, for a guest that has its own clock.
func (m *machine) timeOf(seconds string) time.Time {
	since, err := time.ParseDuration(seconds + "s")
	m.check(err)
	return m.clock.Add(since).Round(time.Second)
}

// now returns the time of its latest line.
func (m *machine) now() time.Time {
	lines := m.console.find(consoleTime)
	return m.timeOf(lines[len(lines)-1][1])
}

// expect runs a script, and compares what it prints.
func (m *machine) expect(script, want string) {
	m.Helper()
	if got := m.run(script); got != want {
		m.Fatalf("%s: got %q, want %q", script, got, want)
	}
}
