package main

import (
	"io"
	"maps"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/sidsd/sidsd/internal/testenv"
)

func orFatal[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func unitText(t *testing.T) string {
	return string(orFatal(os.ReadFile("../../systemd/sidsd.service"))(t))
}

// unitValues returns what the unit's lines give a key, in order.
func unitValues(t *testing.T, key string) (values []string) {
	for line := range strings.Lines(unitText(t)) {
		if value, ok := strings.CutPrefix(line, key+"="); ok {
			values = append(values, strings.TrimSpace(value))
		}
	}
	return values
}

func systemdAnalyze(t *testing.T, args ...string) string {
	t.Helper()
	out, err := exec.Command(testenv.Program(t, "systemd-analyze"), args...).CombinedOutput()
	if err != nil {
		t.Fatalf("systemd-analyze %v: %v\n%s", args, err, out)
	}
	return string(out)
}

func TestUnitIsValidAndHardened(t *testing.T) {
	t.Parallel()
	site := newSite(t, "")
	// systemd-analyze wants the program to exist.
	unit := site.path(site.write("sidsd.service", strings.ReplaceAll(unitText(t), "/usr/bin/sidsd", site.command().Path)))
	if complaints := systemdAnalyze(t, "verify", "--man=no", unit); complaints != "" {
		t.Error(complaints)
	}
	// The threshold is in tenths, and a higher exposure fails the command.
	t.Log(regexp.MustCompile("Overall.*").FindString(systemdAnalyze(t, "security", "--offline=true", "--threshold=25", unit)))
	for _, key := range []string{"ProtectClock", "PrivateDevices", "DeviceAllow", "PrivateTmp", "DynamicUser", "ProcSubset"} {
		if unitValues(t, key) != nil {
			t.Errorf("%s hides the clock's state, the boot id or a TNC", key)
		}
	}
}

// superviseSite gives a site's commands the unit's environment and a socket,
// and returns what arrives there.
func superviseSite(t *testing.T, site *site) *buffer {
	name := site.path("n")
	socket := orFatal(net.ListenPacket("unixgram", name))(t)
	if err := os.Chmod(name, 0o666); err != nil {
		t.Fatal(err)
	}
	site.env = append(unitValues(t, "Environment"), "SQLITE_TMPDIR="+site.path("state"), "NOTIFY_SOCKET="+name, "WATCHDOG_USEC=400000")
	heard, done := new(buffer), make(chan struct{})
	go func() {
		defer close(done)
		for message := make([]byte, 4096); ; {
			n, _, err := socket.ReadFrom(message)
			if err != nil {
				return
			}
			_, _ = heard.Write(append(message[:n], ';'))
		}
	}()
	t.Cleanup(func() {
		socket.Close()
		<-done
	})
	return heard
}

func awaitNotice(t *testing.T, heard *buffer, pattern string) {
	t.Helper()
	expression := regexp.MustCompile(pattern)
	eventually(t, pattern+" on NOTIFY_SOCKET", func() bool { return expression.MatchString(heard.String()) })
}

func TestSystemdIsKeptInformed(t *testing.T) {
	t.Parallel()
	site, _, _ := newRelay(t, "")
	heard := superviseSite(t, site)
	daemon := site.start("run")
	awaitNotice(t, heard, `^READY=1;.*WATCHDOG=1;.*WATCHDOG=1;`)
	awaitNotice(t, heard, `STATUS=1 of 1 TNC connected; 0 heard, 0 delivered, 0 waiting`)
	site.write("config.yaml", "nonsense")
	daemon.signal(syscall.SIGHUP)
	awaitNotice(t, heard, `RELOADING=1\nMONOTONIC_USEC=\d+\n?;.*READY=1;`) // even though it failed
	daemon.stop()
	awaitNotice(t, heard, `STOPPING=1;`)
}

func TestOnlyABadConfigPreventsARestart(t *testing.T) {
	t.Parallel()
	site, _, _ := newRelay(t, "")
	heard := superviseSite(t, site)
	if got := unitValues(t, "RestartPreventExitStatus"); !slices.Equal(got, []string{"2"}) {
		t.Fatalf("RestartPreventExitStatus is %v", got)
	}
	command := site.command("run")
	command.Path, command.Args = "/bin/sh", append([]string{"sh", "-c", `ulimit -c 0; exec "$0" "$@"`}, command.Args...)
	daemon := launch(t, command)
	awaitNotice(t, heard, "READY=1")
	daemon.signal(syscall.SIGABRT) // as the watchdog does
	daemon.expectExit(-1)

	site.write("config.yaml", "nonsense")
	site.run(2, "run")
}

// allowedCalls applies the unit's filter lines in order, as systemd does.
func allowedCalls(t *testing.T) map[string]bool {
	groups, group := map[string][]string{}, ""
	for line := range strings.Lines(systemdAnalyze(t, "syscall-filter", "--no-pager")) {
		switch word := strings.TrimSpace(line); {
		case word == "" || line[0] == '#':
			group = ""
		case line[0] == '@':
			group = word
		case word[0] != '#':
			groups[group] = append(groups[group], word)
		}
	}
	allowed := map[string]bool{}
	var set func(names []string, allow bool)
	set = func(names []string, allow bool) {
		for _, name := range names {
			allowed[name] = allow
			set(groups[name], allow)
		}
	}
	for _, line := range unitValues(t, "SystemCallFilter") {
		names, deny := strings.CutPrefix(line, "~")
		set(strings.Fields(names), !deny)
	}
	return allowed
}

// dropRoot has a site's command run as nobody, since root makes calls that the
// service never does.
func dropRoot(t *testing.T, site *site, command *exec.Cmd) {
	const nobody = 65534
	if os.Geteuid() != 0 {
		return
	}
	command.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	for _, err := range []error{
		os.Chmod(filepath.Dir(site.dir), 0o755), os.Chown(site.dir, nobody, nobody), os.Chown(site.path("kisstnc"), nobody, nobody),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestUnitAllowsEveryCallTheDaemonMakes(t *testing.T) {
	t.Parallel()
	strace, allowed := testenv.Program(t, "strace"), allowedCalls(t)
	tnc, operator, publisher, page := newTNC(t), newServer(t), newServer(t), freeAddress(t)
	publisher.setFault(answer(http.StatusOK, uwe3Elements))
	site := newSite(t, "")
	configure := func(clock string) {
		site.configure("sources: [{name: tcp, tcp: %q}, {name: serial, serial: %q}]\ndestinations: [{name: operator, url: %q}]\n"+
			"elements: {urls: [%q]}\nhttp: {listen: %q}\nclock: %s",
			tnc.address, site.path("kisstnc"), operator.url, strings.Replace(publisher.url, "127.0.0.1", "localhost", 1), page, clock)
	}
	configure("auto")
	serial, _ := plugIn(t, site.path("kisstnc"))
	heard := superviseSite(t, site)

	// The test's own binary lies in a folder that only its owner may enter.
	command := site.command()
	if out, err := exec.Command("cp", command.Path, site.path("sidsd")).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	// With -D the daemon is the child, and takes the signals.
	command.Path, command.Args = strace, []string{"strace", "-D", "-f", "-o", "trace", "./sidsd", "run"}
	dropRoot(t, site, command)
	daemon := launch(t, command)
	daemon.awaitLog("serial: connected", 1)
	tnc.send(beacon(0))
	orFatal(io.WriteString(serial, encode(beacon(1))))(t)
	awaitNotice(t, heard, "STATUS=")
	configure("trust") // This machine's clock may not be synchronised.
	daemon.signal(syscall.SIGHUP)
	operator.expect(beacon(0), beacon(1))
	daemon.awaitLog("elements: up to date", 1)
	for _, path := range []string{"/", "/api/status", "/metrics", "/healthz"} {
		response, err := http.Get("http://" + page + path)
		if err != nil {
			t.Fatal(err)
		}
		orFatal(io.Copy(io.Discard, response.Body))(t)
		response.Body.Close()
		if response.StatusCode == http.StatusNotFound {
			t.Errorf("%s: %s", path, response.Status)
		}
	}
	<-site.start("status").done
	daemon.stop()

	trace, seen := string(orFatal(os.ReadFile(site.path("trace")))(t)), map[string]bool{}
	for _, call := range regexp.MustCompile(`(?m)^\d+ +(\w+)\(`).FindAllStringSubmatch(trace, -1) {
		seen[call[1]] = true
	}
	t.Log(len(seen), "calls:", slices.Sorted(maps.Keys(seen)))
	for call := range seen {
		if !allowed[call] {
			t.Errorf("the unit forbids %s", call)
		}
	}
	families := strings.Fields(strings.Join(unitValues(t, "RestrictAddressFamilies"), " "))
	for _, call := range regexp.MustCompile(`socket\((AF_\w+)`).FindAllStringSubmatch(trace, -1) {
		if !slices.Contains(families, call[1]) {
			t.Errorf("the unit forbids sockets of %s", call[1])
		}
	}
	if readClock := seen["adjtimex"] || seen["clock_adjtime"]; !readClock || !seen["ioctl"] || !seen["fsync"] || !seen["accept4"] {
		t.Error("the trace lacks the clock, the serial port, the queue or the page")
	}
	if allowed["mount"] || allowed["settimeofday"] || allowed["setuid"] {
		t.Error("the filter lets through what it should not")
	}
}

func TestManualPageRendersEveryCommand(t *testing.T) {
	t.Parallel()
	command := exec.Command(testenv.Program(t, "man"), "--warnings", "--local-file", "-")
	command.Env = append(os.Environ(), "LC_ALL=C.UTF-8", "MANWIDTH=200")
	command.Stdin = strings.NewReader(newSite(t, "").run(0, "manual").out.String())
	man := launch(t, command)
	man.expectExit(0)
	man.says("sidsd run", "sidsd queue retry", "-c, --config FILE", "--json", "/var/lib/sidsd")
	if warnings := man.log.String(); warnings != "" {
		t.Error(warnings)
	}
}
