package e2e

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

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

const forwarderUnit, receiverUnit = "sidsd.service", "sidsd-serve.service"

// withModems is the forwarder's unit with its drop-in.
const withModems = forwarderUnit + " modem.conf"

func unitText(t *testing.T, unit string) (text string) {
	for _, file := range strings.Fields(unit) {
		text += string(orFatal(os.ReadFile("../../systemd/" + file))(t))
	}
	return text
}

// unitValues returns what the unit's lines give a key, in order.
func unitValues(t *testing.T, unit, key string) (values []string) {
	for line := range strings.Lines(unitText(t, unit)) {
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
	for name, threshold := range map[string]string{forwarderUnit: "25", receiverUnit: "15"} {
		// systemd-analyze wants the program to exist.
		unit := site.path(site.write(name, strings.ReplaceAll(unitText(t, name), "/usr/bin/sidsd", site.command().Path)))
		if complaints := systemdAnalyze(t, "verify", "--man=no", unit); complaints != "" {
			t.Error(complaints)
		}
		// The threshold is in tenths, and a higher exposure fails the command.
		t.Log(regexp.MustCompile("Overall.*").FindString(systemdAnalyze(t, "security", "--offline=true", "--threshold="+threshold, unit)))
	}
	for _, key := range []string{"ProtectClock", "PrivateDevices", "DeviceAllow", "PrivateTmp", "DynamicUser", "ProcSubset"} {
		if unitValues(t, forwarderUnit, key) != nil {
			t.Errorf("%s hides the clock's state, the boot id or a TNC", key)
		}
	}
}

// superviseSite gives a site's commands the unit's environment and a socket,
// and returns what arrives there.
func superviseSite(t *testing.T, site *site, unit string) *buffer {
	name := site.path("n")
	socket := orFatal(net.ListenPacket("unixgram", name))(t)
	if err := os.Chmod(name, 0o666); err != nil {
		t.Fatal(err)
	}
	site.env = append(unitValues(t, unit, "Environment"), "SQLITE_TMPDIR="+site.path("state"), "TMPDIR="+site.dir,
		"NOTIFY_SOCKET="+name, "WATCHDOG_USEC=400000")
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
	heard := superviseSite(t, site, forwarderUnit)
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
	heard := superviseSite(t, site, forwarderUnit)
	if got := unitValues(t, forwarderUnit, "RestartPreventExitStatus"); !slices.Equal(got, []string{"2"}) {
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
func allowedCalls(t *testing.T, unit string) map[string]bool {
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
	for _, line := range unitValues(t, unit, "SystemCallFilter") {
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
	errs := []error{os.Chmod(filepath.Dir(site.dir), 0o755), os.Chown(site.dir, nobody, nobody)}
	if site.exists("kisstnc") {
		errs = append(errs, os.Chown(site.path("kisstnc"), nobody, nobody))
	}
	for _, err := range errs {
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestUnitAllowsEveryCallTheDaemonMakes(t *testing.T) {
	t.Parallel()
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
	heard := superviseSite(t, site, forwarderUnit)

	daemon := startTraced(t, site, "run")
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

	seen := checkTrace(t, site, forwarderUnit)
	if readClock := seen["adjtimex"] || seen["clock_adjtime"]; !readClock || !seen["ioctl"] || !seen["fdatasync"] || !seen["accept4"] {
		t.Error("the trace lacks the clock, the serial port, the queue or the page")
	}
}

func TestReceiverUnitAllowsEveryCallAndIsKeptInformed(t *testing.T) {
	t.Parallel()
	site := newSite(t, "")
	heard := superviseSite(t, site, receiverUnit)
	site.env = append(site.env, "SIDSD_DATABASE="+site.path("state/received.db"))
	server := awaitServe(startTraced(t, site, "serve", "--listen", "0"), "")
	server.submit(200, "OK", conventionForm())
	for _, path := range []string{"/", "/api/frames", "/metrics", "/healthz"} {
		server.ask(200, "", "GET", path, "")
	}
	awaitNotice(t, heard, `^READY=1;.*STATUS=1 stored`)
	server.stop()
	awaitNotice(t, heard, `STOPPING=1;`)
	if seen := checkTrace(t, site, receiverUnit); !seen["fdatasync"] || !seen["accept4"] {
		t.Error("the trace lacks the database or the port")
	}
}

func startTraced(t *testing.T, site *site, args ...string) *process {
	// The test's own binary lies in a folder that only its owner may enter.
	command := site.command()
	if out, err := exec.Command(testenv.Program(t, "cp"), command.Path, site.path("sidsd")).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	// With -D the daemon is the child, and takes the signals.
	command.Path, command.Args = testenv.Program(t, "strace"), append([]string{"strace", "-D", "-f", "-o", "trace", "./sidsd"}, args...)
	dropRoot(t, site, command)
	return launch(t, command)
}

// checkTrace holds what startTraced recorded against a unit, and returns the calls made.
func checkTrace(t *testing.T, site *site, unit string) map[string]bool {
	allowed := allowedCalls(t, unit)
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
	families := strings.Fields(strings.Join(unitValues(t, unit, "RestrictAddressFamilies"), " "))
	for _, call := range regexp.MustCompile(`socket\((AF_\w+)`).FindAllStringSubmatch(trace, -1) {
		if !slices.Contains(families, call[1]) {
			t.Errorf("the unit forbids sockets of %s", call[1])
		}
	}
	if allowed["mount"] || allowed["settimeofday"] || allowed["setuid"] {
		t.Error("the filter lets through what it should not")
	}
	return seen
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
