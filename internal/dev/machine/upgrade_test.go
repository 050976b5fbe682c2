package machine

import (
	"encoding/json"
	"reflect"
	"regexp"
	"strings"
	"testing"
)

func TestAnUpgradeKeepsAllThatWasStored(t *testing.T) {
	for _, release := range []string{"0.1.0", "0.2.0"} {
		t.Run(release, func(t *testing.T) { upgradeFrom(newMachine(t), release) })
	}
}

func upgradeFrom(m *machine, release string) {
	m.setUp("/opt/" + release + ".deb")
	m.await("sidsd " + release + `(\+dev)? started`) // A build outside git has no tag to go by.
	delivered := m.hear()
	m.awaitDelivery(delivered)
	exported := m.run(exportReceived)
	// The receiver stays off through the upgrade, so that the frames still wait then.
	m.run("systemctl stop sidsd-serve")
	held := m.hearFrom("DL0AAA")
	var waiting []frame
	for range 10 {
		waiting = append(waiting, m.hear())
	}
	m.expectQueued("waiting", waiting...)
	config, listed := m.run("cat /etc/sidsd/config.yaml"), m.run(listQueued)

	m.install(newPackage)
	version := strings.ReplaceAll(m.run("dpkg-deb --field "+newPackage+" Version"), "~", "-") // as in 0.3.0~rc1
	m.await("sidsd " + regexp.QuoteMeta(version) + " started")
	m.awaitCount(connectedLine, 2)
	m.expect("cat /etc/sidsd/config.yaml", config)
	m.expect("systemctl is-enabled sidsd", "enabled")
	m.expectQueued("held", held)
	m.expectSameFields(listed, m.run(listQueued))
	m.run("systemctl start sidsd-serve")
	m.awaitDelivery(append(waiting, delivered, m.hear())...)
	first, _, _ := strings.Cut(m.run(exportReceived), "\n")
	m.expectSameFields(exported, first)

	m.run("apt-get remove -y sidsd")
	m.awaitCount(`sidsd\[\d+\]: stopped$`, 2)
	m.run("test -s /var/lib/sidsd/queue.db")
}

// expectSameFields checks that JSON lines still have each field that they had. The attempts at delivery go on,
// and the advice on how to release a frame is not stored.
func (m *machine) expectSameFields(before, after string) {
	m.Helper()
	was, is := strings.Split(before, "\n"), strings.Split(after, "\n")
	if len(is) != len(was) {
		m.Fatalf("there were\n%s\nand there are\n%s", before, after)
	}
	for i := range was {
		var old, now map[string]any
		m.check(json.Unmarshal([]byte(was[i]), &old))
		m.check(json.Unmarshal([]byte(is[i]), &now))
		for key, value := range old {
			if key != "deliveries" && key != "release" && !reflect.DeepEqual(now[key], value) {
				m.Errorf("%s has changed from\n%s\nto\n%s", key, was[i], is[i])
			}
		}
	}
}
