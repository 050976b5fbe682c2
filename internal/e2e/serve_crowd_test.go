package e2e

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

// stall sends text from one of this computer's addresses, and leaves the answer unread.
func (s *servingProcess) stall(from, text string) net.Conn {
	s.t.Helper()
	if runtime.GOOS != "linux" {
		testenv.Lacks(s.t, "Linux, where all of 127.0.0.0/8 is loopback")
	}
	conn, err := (&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(from)}}).Dial("tcp", s.address)
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Cleanup(func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(patience))
	fmt.Fprint(conn, text)
	return conn
}

// statusFor reads no further than the head of the answer.
func (s *servingProcess) statusFor(from, target string, header ...string) int {
	s.t.Helper()
	conn := s.stall(from, "GET "+target+" HTTP/1.1\r\nHost: localhost\r\n"+strings.Join(append(header, "\r\n"), "\r\n"))
	response, err := http.ReadResponse(bufio.NewReader(conn), nil) //nolint:bodyclose // Closing would read it.
	if err != nil {
		s.t.Fatal(target, err)
	}
	return response.StatusCode
}

func (s *servingProcess) residentMiB() int {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.command.Process.Pid))
	if err != nil {
		testenv.Lacks(s.t, "Linux's /proc")
	}
	kib, _ := strconv.Atoi(string(regexp.MustCompile(`VmRSS:\s*(\d+)`).FindSubmatch(status)[1]))
	return kib >> 10
}

func (s *servingProcess) submitLargeFrames(count int) {
	for i := range count {
		s.submit(200, "OK", conventionForm("frame", fmt.Sprintf("%04X", i)+strings.Repeat("AB", 65000)))
	}
}

func TestServeOutlastsASlowReader(t *testing.T) {
	t.Parallel()
	server := startServe(t, "--rate=200")
	server.submitLargeFrames(70)
	before, statuses := server.residentMiB(), map[string]int{}
	for route, count := range map[string]int{"frames": 30, "export": 4} {
		for range count {
			statuses[fmt.Sprint(route == "export", server.statusFor("127.0.0.1", "/api/"+route))]++
		}
	}
	if got := fmt.Sprint(statuses); got != "map[false 200:24 false 429:6 true 200:2 true 429:2]" {
		t.Errorf("by whether it is an export, and status: %s", got)
	}
	if grown := server.residentMiB() - before; grown > 100 {
		t.Errorf("the unread answers cost %d MiB", grown)
	}
	for _, target := range []string{"/api/export", "/api/frames", "/"} {
		if status := server.statusFor("127.0.0.2", target); status != 200 {
			t.Errorf("another client got %d for %s", status, target)
		}
	}
	server.submit(200, "OK", conventionForm())
}

func TestServeResetsAnExportThatItDrops(t *testing.T) {
	t.Parallel()
	server := startServe(t, "--rate=200", "--max-connections=128")
	server.submitLargeFrames(30)
	export := server.stall("127.0.0.2", "GET /api/export HTTP/1.0\r\n\r\n")
	if _, err := export.Read(make([]byte, 1)); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the export to be the stalest", func() bool {
		server.stall("127.0.0.2", "")
		return strings.Contains(server.log.String(), "dropped a connection")
	})
	for range 16 { // in case it was still being written to
		server.statusFor("127.0.0.2", "/healthz")
	}
	if _, err := io.ReadAll(export); !errors.Is(err, syscall.ECONNRESET) {
		t.Errorf("to HTTP/1.0, the export ends with %v", err)
	}
}

func TestServeTakesFramesPastIdleAndSlowConnections(t *testing.T) {
	t.Parallel()
	openings := []string{"", "GET /sids?noradID=", "POST /sids HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\nnorad"}
	for addresses, allowed := range map[int]int{1: 8, 40: 128} {
		server := startServe(t, "--rate=200", "--max-connections=128", "--timeout=10m")
		var conns []net.Conn
		for i := range 300 {
			conns = append(conns, server.stall(fmt.Sprint("127.0.0.", 2+i%addresses), openings[i%len(openings)]))
		}
		server.submit(200, "OK", conventionForm())
		open := 0
		for _, conn := range conns {
			_ = conn.SetReadDeadline(time.Now().Add(5 * time.Millisecond))
			if _, err := io.ReadAll(conn); errors.Is(err, os.ErrDeadlineExceeded) {
				open++
			}
		}
		if open > allowed {
			t.Errorf("%d addresses keep %d connections open, and may keep %d", addresses, open, allowed)
		}
		server.awaitLog("--max-connections", 1)
	}
}

func TestServeCapsEachClientBehindAProxy(t *testing.T) {
	t.Parallel()
	server := startServe(t, "--trusted-proxy=127.0.0.1", "--max-connections=128", "--timeout=10m")
	server.submitLargeFrames(30)
	for i, want := range []int{200, 200, 429} {
		if got := server.statusFor("127.0.0.1", "/api/export", fmt.Sprint("X-Forwarded-For: 2001:db8::", i)); got != want {
			t.Errorf("export %d of one /64: %d", i, got)
		}
	}
	server.ask(200, "", "GET", "/api/export?norad=1", "", "X-Forwarded-For", "192.0.2.1")

	const slow = "POST /sids HTTP/1.1\r\nHost: localhost\r\nX-Forwarded-For: 192.0.2.1\r\nContent-Length: 99\r\n"
	for range 8 {
		_, expect := server.dial(slow + "Expect: 100-continue\r\n\r\n")
		expect(100, "")
	}
	_, expect := server.dial(slow + "\r\n")
	expect(429, "Error: too many of your submissions are in progress; send fewer at once")
	server.submit(200, "OK", conventionForm(), "X-Forwarded-For", "192.0.2.2")
	server.ask(200, "connections_dropped_total 0", "GET", "/metrics", "")
}

func TestServeOutlastsALogThatNobodyReads(t *testing.T) {
	t.Parallel()
	unread, log, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer unread.Close()
	command := newSite(t, "").command("serve", "--listen=0", "--log-level=debug")
	command.Stderr = log
	allowSignals(command)
	if err := errors.Join(command.Start(), log.Close()); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = command.Process.Kill() }()
	defer time.AfterFunc(2*patience, func() { _ = command.Process.Kill() }).Stop()
	first, _ := bufio.NewReader(unread).ReadString('\n')
	server := &servingProcess{process: &process{t: t}, address: listeningOn.FindStringSubmatch(first)[1]}
	for i := range 200 { // Each line has over 800 bytes, and the pipe holds 64 KiB.
		server.submit(200, "OK", conventionForm("source", strings.Repeat("\x01", 200), "frame", fmt.Sprintf("%04X", i)))
	}
	if err := errors.Join(sendSignal(command.Process, syscall.SIGTERM), command.Wait()); err != nil {
		t.Error(err)
	}
}
