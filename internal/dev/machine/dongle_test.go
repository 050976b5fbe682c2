package machine

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

const (
	// mostCutsInPass fit into one pass.
	mostCutsInPass = 10
	withServers    = "systemd.wants=test-servers.service"
)

// newDongleMachine boots one whose satellites have just risen.
func newDongleMachine(t *testing.T) *machine {
	m := newMachineAt(t, Overhead.Add(-5*time.Minute), withServers)
	m.wasSent = func(r record) bool { _, _, sent := beaconOf(r); return sent }
	m.await(clockSetLine)
	return m
}

// followREADME is all that the README asks of a person with a dongle. The receiver is for SatNOGS DB's stand-in.
func (m *machine) followREADME() {
	m.Helper()
	m.asUser("sudo apt install ./sidsd_*.deb")
	m.run("systemctl enable --now sidsd-serve")
	said := m.asUser(`printf "DL0TST\nJN49lr\n70cm\n" | sudo sidsd init`)
	if !strings.Contains(said, "Found an RTL-SDR") || !strings.Contains(said, "sidsd is running") {
		m.Fatalf("init said:\n%s", said)
	}
}

func TestADongleFromItsBoxThroughPowerCuts(t *testing.T) {
	m := newDongleMachine(t)
	m.run("ln -s /opt/standin /usr/local/bin/rtl_tcp; /opt/plug-dongle")
	beacons := m.decodableBeacons()
	m.followREADME()
	began, guestBegan := time.Now(), m.now()
	m.awaitBeacons(beacons, 1)
	t.Logf("at the default rate, %v in the guest took %v", m.now().Sub(guestBegan), time.Since(began).Round(time.Second))
	t.Log(m.asUser("sudo sidsd status"))

	t.Log("the rest is at a lower rate, which is quicker to emulate")
	m.run(`sed -i '/^ *device:/a\      rate: 250000' /etc/sidsd/config.yaml; systemctl reload sidsd`)
	m.await("reloaded /etc/sidsd/config.yaml")
	m.awaitBeacons(beacons, 1)

	t.Log("sidsd is killed, and its children go with it")
	before := m.expectChildren(beacons)
	m.run("kill -KILL " + m.property("MainPID"))
	m.awaitCount(`sidsd\[\d+\]: sidsd \S+ started`, 2)
	m.awaitBeacons(beacons, 1)
	for _, pid := range m.expectChildren(beacons) {
		if slices.Contains(before, pid) {
			t.Errorf("process %s has outlived its sidsd", pid)
		}
	}
	m.run("sync") // Linux would have written the config within half a minute.

	var logged []string
	total := min(*cuts, mostCutsInPass)
	for cut := 1; cut <= total; cut++ {
		m.awaitBeacons(beacons, 1+rand.IntN(2))
		if cut%2 == 0 { // Otherwise it falls just after a "heard" line.
			time.Sleep(rand.N(BeaconPeriod))
		}
		m.cutPower()
		logged = append(logged, m.beaconsLoggedAsHeard()...)
		t.Logf("cut %d, %v after the pass's middle: %d frames logged as heard", cut, m.now().Sub(Overhead), len(logged))
		if m.clock = m.now().Add(BeaconPeriod); cut == total { // The last outage lasts until the pass is nearly over.
			m.clock = Overhead.Add(280 * time.Second)
		}
		m.boot(quickly, withTimeServer, withServers)
		m.await(clockSetLine)
	}

	t.Log("the pass ends, and the modems with it")
	m.awaitBeacons(beacons, 1)
	m.awaitCount(`sidsd\[\d+\]: .*followed .* to LOS`, len(beacons))
	m.run("until [ -z \"$(ls /run/sidsd)\" ]; do sleep 1; done")
	m.expectChildren(nil)
	m.expectEachOnce(beacons, append(logged, m.beaconsLoggedAsHeard()...))
	m.stopWithChildren()
	m.expect("find /var/lib/sidsd -name '*damaged*' -o -path '*/processes/*'", "")
}

// Debian's own rtl_tcp cannot get samples from the stand-in on the USB, but it can find, open and claim it.
func TestDebiansRTLTCPReachesADongleFromTheSandbox(t *testing.T) {
	m := newDongleMachine(t)
	m.install(newPackage)
	m.run("sidsd init --sdr 0 --callsign DL0TST --grid JN49lr --band 70cm")
	m.await("no RTL-SDR is plugged in")
	m.run("/opt/plug-dongle")
	m.expect("stat -c '%U:%G %a' /dev/bus/usb/001/002", "root:plugdev 660")
	m.run("until [ -e /sys/bus/usb/drivers/usbfs/1-1:1.0 ]; do sleep 0.1; done")
	m.await("source dongle: following")
	m.stopWithChildren()
}

// stopWithChildren checks that sidsd is left to end them, and leaves none.
func (m *machine) stopWithChildren() {
	m.Helper()
	m.run("systemctl stop sidsd")
	m.await("Stopped .*frame forwarder")
	if early := m.console.find(".*stopped with signal: terminated.*"); len(early) > 0 {
		m.Errorf("a child was ended behind sidsd's back: %s", early[0][0])
	}
	m.expect(listProcesses, "")
}

// decodableBeacons leaves out gr-satellites' where the image lacks that; see systemd/machine/build-image.
func (m *machine) decodableBeacons() []Beacon {
	return slices.DeleteFunc(slices.Clone(Beacons), func(b Beacon) bool {
		absent := m.run("command -v "+b.Modem+" || true") == ""
		if absent {
			m.Logf("this image has no %s, so %s is not listened for", b.Modem, b.Name)
		}
		return absent
	})
}

func (b Beacon) heardLine() string {
	return consoleTime + `sidsd\[\d+\]: heard .*?(\d+) bytes from ` + b.Callsign
}

// awaitBeacons waits for some more frames of each.
func (m *machine) awaitBeacons(beacons []Beacon, more int) {
	m.Helper()
	var wanted []int
	for _, b := range beacons {
		wanted = append(wanted, len(m.console.find(b.heardLine()))+more)
	}
	for i, b := range beacons {
		m.awaitCount(b.heardLine(), wanted[i])
	}
}

// beaconsLoggedAsHeard returns the frames that this boot's log names, in hex. Each is the latest of its length.
func (m *machine) beaconsLoggedAsHeard() (frames []string) {
	for _, b := range Beacons {
		for _, match := range m.console.find(b.heardLine()) {
			length, _ := strconv.Atoi(match[2])
			const slack = 3 // periods, since the console's time counts from a little after the power came on
			n := int(m.timeOf(match[1]).Sub(Dawn)/BeaconPeriod) + slack
			for earliest := n - Lengths; len(b.Frame(n)) != length; n-- {
				if n == earliest {
					m.Fatalf("no such frame was sent: %s", match[0])
				}
			}
			frames = append(frames, fmt.Sprintf("%X", b.Frame(n)))
		}
	}
	return frames
}

// beaconOf returns who sent a frame, and when it ended.
func beaconOf(r record) (_ Beacon, end time.Time, sent bool) {
	data, _ := hex.DecodeString(r.Frame)
	const header = 16
	n, _ := strconv.Atoi(strings.TrimRight(string(data[min(header, len(data)):]), "."))
	for _, b := range Beacons {
		if n > 0 && slices.Equal(data, b.Frame(n)) {
			length := time.Duration(b.Burst(n).Seconds() * float64(time.Second))
			return b, Dawn.Add(time.Duration(n)*BeaconPeriod + length), true
		}
	}
	return Beacon{}, time.Time{}, false
}

// expectEachOnce checks that the logged frames have arrived, and that each satellite has one pass, with all its frames.
func (m *machine) expectEachOnce(beacons []Beacon, logged []string) {
	m.Helper()
	m.awaitDelivery()
	queued, received := m.queued(), m.received()
	for _, frame := range logged {
		if queued[frame].State != "delivered" || received[frame].Station != "DL0TST" {
			m.Errorf("of frame %s, the queue has %+v, and the receiver %+v", frame, queued[frame], received[frame])
		}
	}
	frames, worst := map[int]int{}, time.Duration(0)
	for _, r := range received {
		b, end, _ := beaconOf(r)
		if r.NORAD != b.NORAD {
			m.Errorf("the receiver has %+v, which is %s's", r, b.Name)
		}
		frames[b.NORAD]++
		worst = max(worst, r.Time.Sub(end).Abs())
	}
	m.Logf("%d frames were logged as heard, and %d have arrived, with times within %v", len(logged), len(received), worst)

	const listPast = "sidsd passes --past --json 2>/dev/null"
	past := m.run(fmt.Sprintf(`until [ "$(%s | grep -c heard)" -ge %d ]; do sleep 5; done; %[1]s`, listPast, len(beacons)))
	m.Log(m.asUser("sudo sidsd passes --past"))
	for _, b := range beacons {
		var counts []int
		for line := range strings.Lines(past) {
			var pass struct{ NORAD, Frames int }
			if m.check(json.Unmarshal([]byte(line), &pass)); pass.NORAD == b.NORAD {
				counts = append(counts, pass.Frames)
			}
		}
		if !slices.Equal(counts, []int{frames[b.NORAD]}) {
			m.Errorf("the passes of %s have %v frames, want one pass with %d", b.Name, counts, frames[b.NORAD])
		}
	}
}

// listProcesses prints the id, the name and the seccomp mode of each process of the service's user.
const listProcesses = `{ cat /proc/[0-9]*/status 2>/dev/null || true; } | awk -v user="$(id -u sidsd)" '
	/^(Name|Pid|Uid):/ { field[$1] = $2 }
	/^Seccomp:/ && field["Uid:"] == user { print field["Pid:"], field["Name:"], $2 }'`

// expectChildren checks that just sidsd, rtl_tcp and the beacons' modems run, in the sandbox. It returns their ids.
func (m *machine) expectChildren(beacons []Beacon) (pids []string) {
	m.Helper()
	const filtered = " 2"
	got, want := []string{}, []string{"sidsd" + filtered, "rtl_tcp" + filtered}
	for _, b := range beacons {
		want = append(want, b.Modem+filtered)
	}
	for line := range strings.Lines(m.run(listProcesses)) {
		pid, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		pids, got = append(pids, pid), append(got, rest)
	}
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		m.Errorf("the service's user runs %q, want %q", got, want)
	}
	return pids
}
