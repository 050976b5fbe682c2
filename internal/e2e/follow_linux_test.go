package e2e

import (
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
)

// processesIn lists what runs in a site's folder, other than the daemon.
func processesIn(site *site, daemon *process) (found []string) {
	folders, _ := filepath.Glob("/proc/[0-9]*")
	for _, folder := range folders {
		if dir, _ := os.Readlink(folder + "/cwd"); dir == site.dir && folder != fmt.Sprint("/proc/", daemon.command.Process.Pid) {
			line, _ := os.ReadFile(folder + "/cmdline")
			found = append(found, string(line))
		}
	}
	return found
}

// stopGently lets the daemon end its commands even if the test fails.
func stopGently(daemon *process) *process {
	daemon.t.Cleanup(func() {
		_ = daemon.command.Process.Signal(syscall.SIGTERM)
		select {
		case <-daemon.done:
		case <-time.After(patience):
		}
	})
	return daemon
}

func awaitStatusText(site *site, texts ...string) {
	site.t.Helper()
	eventually(site.t, fmt.Sprintf("%q in the status", texts), func() bool {
		said, _ := site.command("status").Output()
		return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(string(said), text) })
	})
}

// direwolfScript plays packets.wav to Direwolf once it has a client, and leaves both running.
// Its four frames have no amateur callsign, so only following can label them.
func direwolfScript(t *testing.T, site *site, address string) string {
	_, port, _ := net.SplitHostPort(address)
	var packets string
	for n := range 4 {
		packets += fmt.Sprintf("BEACON>CQ:%0200d\n", n)
	}
	modulate(t, site, site.path(site.write("packets.txt", packets)))
	return playToDirewolf(t, site, port, "packets.wav")
}

func playToDirewolf(t *testing.T, site *site, port, wav string) string {
	site.write("direwolf.conf", "ADEVICE stdin null\nARATE 48000\nMODEM 9600\nAGWPORT 0\nKISSPORT "+port+"\n")
	return "(until grep -qs Attached state/said; do sleep 0.1; done; cat '" + wav + "'; " +
		"head -c 96000 /dev/zero; sleep 600) | " +
		testenv.Program(t, "direwolf") + " -t 0 -c direwolf.conf - | tee state/said\n"
}

func TestACommandRunsDirewolfForThePassAndLeavesNothing(t *testing.T) {
	t.Parallel()
	const name = "$(reboot); x"
	server, address := newServer(t), direwolfPort(t)
	site := newSite(t, `sources: [{name: uhf, tcp: %q, follow: {command: [sh, modem, "{name}", "{norad}", "{frequency}", "{mode}", "{baud}", "{los}"]}}]`+
		"\ndestinations: [{name: operator, url: %q, token_env: GR_TOKEN}]\nsatellites: [{name: %q, norad: 39446, downlink: 435 MHz, mode: FSK 9600}]",
		address, server.url, name)
	site.write("modem", `printf '[%s]' "$@" >arguments; env >environment; echo started >>starts; `+direwolfScript(t, site, address))
	// Were the name ever to reach a shell, it would find this harmless reboot first.
	orFatal(0, os.WriteFile(site.path("reboot"), []byte("#!/bin/sh\ntouch rebooted\n"), 0o755))(t)
	pi := pi{site, time.Now()}
	pi.setClock("boot", -10*time.Minute, true)
	site.env = append(site.env, "GR_TOKEN=hunter2", "PATH="+site.dir+":"+os.Getenv("PATH"))
	read := func(name string) string { text, _ := os.ReadFile(site.path(name)); return string(text) }
	daemon := stopGently(site.start("run"))
	awaitStatusText(site, "next is "+name, "Nothing needs your attention")
	if site.exists("starts") {
		t.Error("the command ran long before AOS")
	}

	pi.setClock("boot", 0, true)
	for _, form := range server.await(4) {
		if form.Get("noradID") != "39446" || !strings.HasPrefix(form.Get("fDown"), "43500") {
			t.Errorf("got %v", form)
		}
	}
	if got := read("arguments"); !strings.HasPrefix(got, "["+name+"][39446][435000000][FSK][9600][2020-04-29T15:0") || site.exists("rebooted") {
		t.Errorf("its arguments were %s", got)
	}
	if got := read("environment"); strings.Contains(got, "hunter2") || !strings.Contains(got, "GR_SATELLITES_SUBMIT_TLM=0") {
		t.Errorf("its environment was %s", got)
	}
	if len(processesIn(site, daemon)) < 3 {
		t.Fatal("the search does not find the modem's processes")
	}
	pi.setClock("boot", 10*time.Minute, true)
	daemon.awaitLog("to LOS", 1)
	daemon.says("source uhf: sh: Dire Wolf")
	eventually(t, "the modem's processes to end", func() bool { return len(processesIn(site, daemon)) == 0 })
	if server.asked() != 4 {
		t.Errorf("after LOS: %d requests", server.asked())
	}

	site.write("modem", "echo $$ >>starts; sleep 600 & wait")
	starts := func(n int) {
		eventually(t, "the command to start", func() bool { return strings.Count(read("starts"), "\n") == n && len(processesIn(site, daemon)) == 2 })
	}
	pi.setClock("boot", 0, true)
	starts(2)
	// A minute of this, which no step of the clock can shorten, is the problem "modem_unreachable".
	eventually(t, "a command without its modem in the status", func() bool {
		source := site.report().Sources[0]
		unreachable := source.Intermittent && !source.Connected && source.LastError != ""
		return unreachable && !source.Follow.CommandSince.IsZero() && source.Follow.CommandError == ""
	})
	daemon.signal(syscall.SIGHUP)
	starts(3)
	daemon.stop()
	if left := processesIn(site, daemon); len(left) > 0 {
		t.Errorf("after the shutdown: %q", left)
	}
}

func TestAHamlibThatHangsOrDiesIsPickedUpInMidPass(t *testing.T) {
	t.Parallel()
	rigAddress, rigctld, _ := startHamlib(t, "rigctld")
	rotatorAddress, rotctld, _ := startHamlib(t, "rotctld")
	rig, rotator, tnc, server := newTap(t, rigAddress), newTap(t, rotatorAddress), newTNC(t), newServer(t)
	site := newSite(t, "sources: [{name: uhf, tcp: %q, rigctld: %q, rotctld: %q, follow: {tune: true, rig_mode: FM, steer: true}}]\n"+
		"destinations: [{name: operator, url: %q}]", tnc.address, rig.address, rotator.address, server.url)
	pi{site, time.Now()}.setClock("boot", 0, true)
	daemon := site.start("run")
	rig.await(t, "+M FM", 1)
	rig.awaitReadings(t)

	rigctld.signal(syscall.SIGSTOP)
	rotctld.kill()
	daemon.awaitLog("predicted values are sent", 2)
	site.run(exitFailed, "status").says("the rig cannot be tuned: no answer", "the antenna cannot be steered")
	// With the rig lost, the schedule is no evidence, so only a frame that names its sender goes.
	tnc.send(kiss.Frame{Data: []byte("\x01\x02 no sender")}, beacon(0))
	server.expect(beacon(0))
	site.awaitNothingOwed()
	daemon.awaitLog("held (implausible): UWE-3 was being followed, but the rig could not be confirmed", 1)
	site.run(0, "queue", "assign", "1", "--satellite", "UWE-3").says("Assigned 1")

	moves := strings.Count(rotator.sent.String(), "+P")
	rigctld.signal(syscall.SIGCONT)
	launch(t, exec.Command(rotctld.command.Path, rotctld.command.Args[1:]...))
	rig.await(t, "+M FM", 2)
	rotator.await(t, "+P", moves+1)
	daemon.awaitLog("uhf: reading", 4)
	site.run(0, "status")
}

func TestKissutilSharesASerialTNCBesideAClientThatNeverReads(t *testing.T) {
	t.Parallel()
	kissutil, address := testenv.Program(t, "kissutil"), direwolfPort(t)
	site := newSite(t, "")
	site.configure("sources: [{name: tnc, serial: %q}]\nkiss_server: {listen: %q}\nlog: {level: warn}", site.path("kisstnc"), address)
	serial, _ := plugIn(t, site.path("kisstnc"))
	daemon := site.start("run")
	awaitStatusText(site, "0 clients", " connected ")
	deaf := orFatal(net.Dial("tcp", address))(t)
	defer deaf.Close()
	host, port, _ := net.SplitHostPort(address)
	command := exec.Command(testenv.Program(t, "stdbuf"), "-oL", kissutil, "-h", host, "-p", port)
	keyboard := orFatal(command.StdinPipe())(t)
	client := launch(t, command)
	awaitStatusText(site, "2 clients")
	orFatal(fmt.Fprintln(keyboard, "DL0TST>APRS:this must not be transmitted"))(t)

	for sent := 0; !strings.Contains(daemon.log.String(), "does not read its frames"); {
		for range 100 {
			orFatal(io.WriteString(serial, encode(kiss.Frame{Data: fmt.Appendf(nil, "%sbeacon %0240d", uwe3Header, sent)})))(t)
			sent++
		}
		eventually(t, "kissutil to print every frame", func() bool { return strings.Count(client.out.String(), "DP0UWG>DD0UWE:beacon") == sent })
	}
	awaitStatusText(site, "1 client on "+address+"; 1 dropped")
	written := make(chan int, 1)
	go func() { n, _ := serial.Read(make([]byte, 1)); written <- n }()
	select {
	case <-written:
		t.Error("something was written to the TNC")
	case <-time.After(200 * time.Millisecond):
	}
}

// The unit is not run here: what the modems ask of the kernel is held against it.
func TestTheDropInAllowsWhatModemsDo(t *testing.T) {
	t.Parallel()
	gr, server, direwolf := testenv.Program(t, "gr_satellites"), newServer(t), direwolfPort(t)
	site := newSite(t, "sources: [{name: direwolf, tcp: %q, follow: {command: [sh, modem]}}, {name: gr, serial: x, follow: {command: "+
		"[%q, US01, --wavfile, packets.wav, --samp_rate, 48e3]}}]\ndestinations: [{name: operator, url: %q}]\n"+
		"satellites: [{name: UWE-3, norad: 39446, downlink: 435 MHz}]", direwolf, gr, server.url)
	site.write("modem", direwolfScript(t, site, direwolf))
	unit := site.path(site.write(forwarderUnit, strings.ReplaceAll(unitText(t, withModems), "/usr/bin/sidsd", site.command().Path)))
	if complaints := systemdAnalyze(t, "verify", "--man=no", unit); complaints != "" {
		t.Error(complaints)
	}
	pi{site, time.Now()}.setClock("boot", 0, true)
	site.env = append(site.env, "HOME="+site.path("state"))
	daemon := stopGently(startTraced(t, site, "run"))
	server.await(4)
	daemon.awaitLog("gr_satellites: -> Packet from", 1)
	daemon.stop()
	checkTrace(t, site, withModems)

	trace := string(orFatal(os.ReadFile(site.path("trace")))(t))
	if mdwe := unitValues(t, withModems, "MemoryDenyWriteExecute"); mdwe[len(mdwe)-1] != "no" && strings.Contains(trace, "PROT_WRITE|PROT_EXEC") {
		t.Error("the unit forbids memory that is both written and run")
	}
	writable := append(unitValues(t, withModems, "ReadWritePaths"), "/dev", site.path("state"))
	for _, opened := range regexp.MustCompile(`"(/[^"]*)", O_(WRONLY|RDWR).*= \d`).FindAllStringSubmatch(trace, -1) {
		if !slices.ContainsFunc(writable, func(folder string) bool { return strings.HasPrefix(opened[1], folder+"/") }) {
			t.Errorf("the unit forbids writing %s", opened[1])
		}
	}
}

func TestTheNextStartEndsWhatAKilledDaemonLeft(t *testing.T) {
	t.Parallel()
	site := newSite(t, `sources: [{name: uhf, tcp: %q, follow: {command: [sh, -c, "timeout 60 sleep 60; :"]}}]`, freeAddress(t))
	pi := pi{site, time.Now()}
	pi.setClock("boot", 0, true)
	killed := stopGently(site.start("run"))
	eventually(t, "the command to start", func() bool { return len(processesIn(site, killed)) == 3 })
	killed.kill()
	eventually(t, "the shell to end", func() bool { return len(processesIn(site, killed)) == 2 })

	pi.setClock("boot", 20*time.Minute, true)
	daemon := stopGently(site.start("run"))
	daemon.awaitLog("ended 2 programs that an earlier sidsd had left", 1)
	if left := processesIn(site, daemon); len(left) > 0 {
		t.Errorf("%q are left", left)
	}
}
