package machine

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"time"
)

const (
	newPackage    = "/opt/new.deb"
	connectedLine = `sidsd\[\d+\]: .*tnc: connected`
	clockSetLine  = `systemd-timesyncd\[\d+\]: Initial clock synchronization`
)

// setUp follows docs/install.md, for a station that sends to the package's own receiver.
func (m *machine) setUp(deb string) {
	m.Helper()
	m.install(deb)
	m.startStation("--serial " + boards[*arch].tncPort)
}

// startStation takes init's flag for the TNC.
func (m *machine) startStation(tnc string) {
	m.Helper()
	m.await(clockSetLine)
	m.run(`systemctl enable --now sidsd-serve
		echo '` + elementsAlwaysInView(cmp.Or(m.clock, time.Now()).UTC()) + `' >/etc/sidsd/elements.json
		sidsd init --callsign DL0TST --grid JN49lr --satellite UWE-3 --elements /etc/sidsd/elements.json \
			--url http://127.0.0.1:8438/sids ` + tnc + `
		sidsd check
		systemctl enable --now sidsd`)
	m.await(connectedLine)
}

// elementsAlwaysInView make up a geostationary orbit south of the station. On its real one the satellite is mostly
// below the horizon, and its frames would be held.
func elementsAlwaysInView(now time.Time) string {
	days := now.Sub(time.Date(2000, 1, 1, 12, 0, 0, 0, time.UTC)).Hours() / 24
	siderealDegrees := math.Mod(280.46+360.9856474*days, 360)
	return fmt.Sprintf(`[{"OBJECT_NAME":"UWE-3","NORAD_CAT_ID":39446,"EPOCH":%q,"MEAN_MOTION":1.0027,`+
		`"ECCENTRICITY":0.0001,"INCLINATION":0.1,"RA_OF_ASC_NODE":0,"ARG_OF_PERICENTER":0,"MEAN_ANOMALY":%.2f,`+
		`"BSTAR":0,"MEAN_MOTION_DOT":0,"MEAN_MOTION_DDOT":0}]`, now.Format("2006-01-02T15:04:05.000000"), siderealDegrees)
}

func (m *machine) install(deb string) {
	m.Helper()
	m.run("DEBIAN_FRONTEND=noninteractive apt-get install -y " + deb)
}

// property returns one of systemd's facts about the forwarder.
func (m *machine) property(name string) string {
	m.Helper()
	return m.run("systemctl show sidsd --value --property " + name)
}

// A record is a frame as the queue lists it, or as the receiver exports it.
type record struct {
	Frame, Station, State, Held string
	NORAD                       int
	Time                        time.Time
}

// records runs a script that prints JSON lines, and returns them by their frame's hex.
func (m *machine) records(script string) map[string]record {
	m.Helper()
	records := map[string]record{}
	for line := range strings.Lines(m.run(script)) {
		var r record
		m.check(json.Unmarshal([]byte(line), &r))
		hex := strings.ToUpper(r.Frame)
		if _, twice := records[hex]; twice {
			m.Fatalf("a frame is stored twice: %s", line)
		}
		if !m.wasSent(r) {
			m.Fatalf("no such frame was sent: %s", line)
		}
		records[hex] = r
	}
	return records
}

const (
	listQueued     = "sidsd queue list --state all --json 2>/dev/null"
	exportReceived = `exec 3<>/dev/tcp/127.0.0.1/8438
		printf 'GET /api/export?format=jsonl HTTP/1.0\r\n\r\n' >&3
		read -r _ status _ <&3
		test "$status" = 200
		sed '1,/^\r$/d' <&3`
)

func (m *machine) queued() map[string]record {
	m.Helper()
	return m.records(listQueued)
}

func (m *machine) received() map[string]record {
	m.Helper()
	return m.records(exportReceived)
}

// expectQueued checks that the queue has each frame, in the given state.
func (m *machine) expectQueued(state string, frames ...frame) {
	m.Helper()
	queued := m.queued()
	for _, f := range frames {
		if got := queued[f.hex]; got.State != state {
			m.Fatalf("the queue has %+v, want frame %s to be %s", got, f.hex, state)
		}
	}
}

// awaitDelivery waits until the queue owes nothing, checks that both it and the receiver have each frame, and returns
// all that the receiver has.
func (m *machine) awaitDelivery(frames ...frame) map[string]record {
	m.Helper()
	m.run(`while sidsd queue list --state waiting --json 2>/dev/null | grep -q .; do sleep 2; done`)
	m.expectQueued("delivered", frames...)
	received := m.received()
	for _, f := range frames {
		if got := received[f.hex]; got.NORAD != 39446 {
			m.Fatalf("the receiver has %+v, want frame %s as UWE-3's", got, f.hex)
		}
	}
	return received
}

// forwardOne takes a frame from the TNC to the receiver, and returns it as it arrived.
func (m *machine) forwardOne() record {
	m.Helper()
	sent := m.hear()
	return m.awaitDelivery(sent)[sent.hex]
}
