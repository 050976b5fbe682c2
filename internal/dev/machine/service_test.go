package machine

import (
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
