package pskreporter

import (
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

// The example datagram of the service's pskdev.html, as copied on 2026-11-26
// into oh2gba/neoaprs, tests/fixtures/pskreporter/example-datagram.txt.
const example = "000a00ac479532720000000100000000000300249992000300018002ffff0000768f8004ffff0000768f8008ffff0000768f00000002002c999300058001ffff0000768f800500040000768f800affff0000768f800b00010000768f0096000499920020044e31445106464e3432686e0d486f6d65627265772076352e3600009993002c044e31445100d6b3270350534b0147953254064b42314d425800d6b4cb0350534b01479532680000"

var n1dq = Station{"N1DQ", "FN42hn", "Homebrew v5.6"}

func TestEncodesTheServicesExample(t *testing.T) {
	m := message{station: n1dq, time: time.Unix(1200960114, 0), sequence: 1, templates: true}
	datagram, _, _ := m.encode([]Report{
		{"N1DQ", 14070567, "PSK", time.Unix(1200960084, 0)},
		{"KB1MBX", 14070987, "PSK", time.Unix(1200960104, 0)},
	})
	if got := hex.EncodeToString(datagram); got != example {
		t.Errorf("got  %s\nwant %s", got, example)
	}
}

// A server reads datagrams by the templates that it has been sent.
type server struct{ widths map[uint16]int }

type received struct {
	at                time.Time
	size              int
	sequence, session uint32
	templates         bool
	reports           []Report
}

func (s *server) read(t *testing.T, data []byte) received {
	be := binary.BigEndian
	got := received{at: time.Now(), size: len(data), sequence: be.Uint32(data[8:]), session: be.Uint32(data[12:])}
	if int(be.Uint16(data[2:])) != len(data) || len(data) > 1400 || len(data)%4 != 0 {
		t.Errorf("bad length in %x", data)
	}
	for data = data[16:]; len(data) > 0; data = data[be.Uint16(data[2:]):] {
		id, set := be.Uint16(data), data[4:be.Uint16(data[2:])]
		take := func(n int) (taken []byte) { taken, set = set[:n], set[n:]; return taken }
		text := func() string { return string(take(int(take(1)[0]))) }
		switch id {
		case 2:
			got.templates, s.widths[be.Uint16(set)] = true, int(be.Uint16(set[14:]))
		case 3, 0x9992:
		default:
			if s.widths[id] == 0 {
				t.Errorf("no template for set %x", id)
				break
			}
			for len(set) > 3 {
				r := Report{Callsign: text()}
				for _, b := range take(s.widths[id]) {
					r.Frequency = r.Frequency<<8 | int64(b)
				}
				r.Mode = text()
				r.Time = time.Unix(int64(be.Uint32(take(5)[1:])), 0)
				got.reports = append(got.reports, r)
			}
		}
	}
	if len(got.reports) == 0 {
		t.Error("an empty datagram")
	}
	return got
}

func TestAnyReportsFitAndReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		longest := 1 + random.IntN(maxText)
		text := func() string { return strings.Repeat("x", longest-random.IntN(longest)/2) }
		m := message{station: Station{text(), text(), text()}, templates: true, wide: true}
		reports := make([]Report, 1+random.IntN(100))
		for i := range reports {
			reports[i] = Report{text(), random.Int64N(1 << 40), text(), time.Unix(int64(random.Uint32()), 0)}
		}
		datagram, n, full := m.encode(reports)
		got := (&server{map[uint16]int{}}).read(t, datagram)
		if !slices.Equal(got.reports, reports[:n]) || n < len(reports) && !full {
			t.Fatalf("%d of %v, full %v, came back as %v", n, reports, full, got.reports)
		}
	}
}

func TestRefusesWhatTheProtocolCannotCarry(t *testing.T) {
	if _, err := New("127.0.0.1", n1dq); err == nil {
		t.Error("took an address without a port")
	}
	if _, err := New("127.0.0.1:4739", Station{Callsign: "N1DQ"}); err == nil {
		t.Error("took a station without a locator")
	}
	r, _ := New("127.0.0.1:4739", n1dq)
	now := time.Now()
	for _, report := range []Report{
		{"", 1, "PKT", now}, {strings.Repeat("A", 255), 1, "PKT", now}, {"\xff", 1, "PKT", now}, {"K1A", 1, "", now},
		{"K1A", 0, "PKT", now}, {"K1A", 1 << 40, "PKT", now}, {"K1A", 1, "PKT", time.Time{}},
	} {
		if r.Add(report) == nil || r.Status().Waiting > 0 {
			t.Errorf("took %v", report)
		}
	}
}
