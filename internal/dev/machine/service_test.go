package machine

import (
	"regexp"
	"strings"
	"testing"
	"time"
)

func TestTheServiceFromInitToTheWatchdog(t *testing.T) {
	m := newMachine(t)
	m.expect("ls /sys/class/net", "lo")
	m.expect("dpkg --print-architecture", *arch)
	m.setUp(newPackage)
	t.Log(m.run("uname -mr; systemctl --version | head -1"))

	t.Log("first delivery, inside the sandbox")
	if got := m.forwardOne(); got.Station != "DL0TST" {
		t.Fatalf("the receiver has %+v", got)
	}
	pid := m.property("MainPID")
	m.expect("stat -c %U /proc/"+pid, "sidsd")
	m.expect("grep Seccomp: /proc/"+pid+"/status", "Seccomp:\t2") // A filter is in force.

	t.Log("a good reload, and a bad one")
	m.run("sed -i s/DL0TST/DL0NEW/ /etc/sidsd/config.yaml; systemctl reload sidsd")
	m.await("reloaded /etc/sidsd/config.yaml")
	m.run("echo nonsense >>/etc/sidsd/config.yaml; systemctl reload sidsd")
	m.await("not reloaded")
	m.run("sed -i '$d' /etc/sidsd/config.yaml")
	if got := m.forwardOne(); got.Station != "DL0NEW" {
		t.Fatalf("after the reloads the receiver has %+v", got)
	}

	t.Log("the watchdog is fed, and restarts a process that is stopped")
	const lastFed = "WatchdogTimestampMonotonic"
	for before := m.property(lastFed); m.property(lastFed) == before; {
		time.Sleep(5 * time.Second)
		m.expect("systemctl show sidsd --value --property WatchdogUSec", "2min")
	}
	m.expect("systemctl show sidsd --value --property MainPID", pid)
	m.run("kill -STOP " + pid)
	m.await("sidsd.service: Failed with result 'watchdog'")
	m.awaitCount(connectedLine, 2)
	m.forwardOne()

	m.shutDown()
	m.expectNothingTransmitted()
}

func TestAnUpgradeDeliversTheFramesThatWereWaiting(t *testing.T) {
	m := newMachine(t)
	m.setUp(releasedPackage)
	m.await("sidsd 0.1.0 started")
	first := m.hear()
	m.awaitDelivery(first)
	m.run("systemctl stop sidsd-serve")
	var waiting []frame
	for range 10 {
		waiting = append(waiting, m.hear())
	}
	m.expectQueued("waiting", waiting...)
	config := m.run("cat /etc/sidsd/config.yaml")

	m.install(newPackage)
	version := strings.ReplaceAll(m.run("dpkg-deb --field "+newPackage+" Version"), "~", "-") // as in 0.3.0~rc1
	m.await("sidsd " + regexp.QuoteMeta(version) + " started")
	m.awaitCount(connectedLine, 2)
	m.expect("cat /etc/sidsd/config.yaml", config)
	m.expect("systemctl is-enabled sidsd", "enabled")
	m.expectQueued("waiting", waiting...)
	m.run("systemctl start sidsd-serve")
	m.awaitDelivery(append(waiting, first, m.hear())...)

	m.run("apt-get remove -y sidsd")
	m.awaitCount(`sidsd\[\d+\]: stopped$`, 2)
	m.run("test -s /var/lib/sidsd/queue.db")
}
