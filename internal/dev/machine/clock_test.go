package machine

import (
	"testing"
	"time"
)

// A Pi that was off for three days boots three days behind. Here the guest's clock stays with the host's, and the true
// time, which the time server gives, is three days on.
func TestFramesHeardOnAWrongClockGoWithTheRightTime(t *testing.T) {
	const behind, tolerance = 72 * time.Hour, 5 * time.Second
	m := newMachine(t)
	m.setUp(newPackage)
	m.shutDown()

	m.boot()
	m.await(connectedLine)
	frames := []frame{m.hear(), m.hear()}
	m.expectQueued("held", frames...)

	t.Log("ntpsec starts, has no server, and yet tells the kernel that the clock is good")
	m.run(`systemctl stop systemd-timesyncd
		systemd-run --unit ntpd /usr/local/sbin/ntpd --nofork --configfile /dev/null
		until [ "$(timedatectl show --value --property NTPSynchronized)" = yes ]; do sleep 1; done
		sleep 3`)
	frames = append(frames, m.hear())
	m.expectQueued("held", frames...)
	if received := m.received(); len(received) > 0 {
		t.Fatalf("frames were sent with the wrong time: %v", received)
	}

	t.Log("sidsd restarts, and then a time server answers")
	m.run("systemctl restart sidsd")
	m.awaitCount(connectedLine, 2)
	m.run("systemctl stop ntpd; systemctl start time-server@" + behind.String() + " systemd-timesyncd")
	m.await("clock: released 3 held frames")
	frames = append(frames, m.hear())
	received := m.awaitDelivery(frames...)
	var worst time.Duration
	for _, f := range frames {
		worst = max(worst, received[f.hex].Time.Sub(f.sent.Add(behind)).Abs())
	}
	t.Logf("the times are within %v of the truth", worst)
	if worst > tolerance {
		t.Errorf("want them within %v", tolerance)
	}
}
