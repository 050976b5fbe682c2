// Package pskreporter tells PSK Reporter which stations were heard, over UDP and
// at the pace that the service asks for:
//
//   - a datagram every five minutes and up to 30 seconds, or at once when it is
//     full at 1,400 bytes;
//   - a callsign once an hour for each frequency and mode;
//   - templates in the first three datagrams, and then hourly;
//   - one source port.
//
// The service acknowledges nothing. Reports wait in memory, for an hour at most.
package pskreporter

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"strconv"
	"sync"
	"time"
	"unicode/utf8"
)

// These bound a Reporter's memory.
const (
	maxWaiting    = 2_000
	maxRemembered = 20_000
)

// A Station is the one that listens.
type Station struct {
	Callsign string
	Locator  string // Maidenhead, such as FN42hn.
	Software string // The program's name and version.
}

// A Report says that a station was heard.
type Report struct {
	Callsign  string
	Frequency int64  // Hertz.
	Mode      string // As in ADIF: PKT for AX.25.
	Time      time.Time
}

// Status counts a Reporter's reports.
type Status struct {
	Waiting int
	Sent    int64 // Handed to the network, which does not say whether they arrived.
	Dropped int64 // Waited for over an hour, or found no room.
	Err     error // Why the last send failed; nil if it did not.
}

// A Reporter collects reports and sends them. It is safe for concurrent use.
type Reporter struct {
	// OnSend, if set before Run, is told of each datagram: how many reports it
	// held, or why it could not be sent.
	OnSend func(reports int, err error)

	added chan struct{}

	// Only Run uses these.
	link          link
	next          message
	templatesOwed int
	templatesSent time.Time

	mu      sync.Mutex
	waiting []entry
	known   map[subject]time.Time // When each was sent; zero while it waits.
	status  Status
}

type entry struct {
	Report
	added time.Time
}

// A subject is what is reported once an hour.
type subject struct {
	callsign, mode string
	frequency      int64
}

func (r Report) subject() subject { return subject{r.Callsign, r.Mode, r.Frequency} }

// New returns a Reporter for the service at address, a host and a port. It
// neither looks up nor sends anything yet.
func New(address string, station Station) (*Reporter, error) {
	host, portText, err := net.SplitHostPort(address)
	port, portErr := strconv.ParseUint(portText, 10, 16)
	if err != nil || portErr != nil || host == "" || port == 0 {
		return nil, fmt.Errorf("%q is not a host and a port; write it like example.org:4739", address)
	}
	if !fit(station.Callsign, station.Locator, station.Software) {
		return nil, fmt.Errorf("the station needs a callsign, a locator and a software name, each of 1 to %d bytes of UTF-8", maxText)
	}
	return &Reporter{
		added: make(chan struct{}, 1), known: map[subject]time.Time{},
		link: &udpLink{host: host, port: uint16(port), lookup: net.DefaultResolver.LookupNetIP},
		next: message{station: station, session: rand.Uint32()}, templatesOwed: firstTemplates,
	}, nil
}

func fit(texts ...string) bool {
	for _, text := range texts {
		if text == "" || len(text) > maxText || !utf8.ValidString(text) {
			return false
		}
	}
	return true
}

// Add takes a report, or ignores it if it repeats one of the last hour. It never
// waits for the network, and fails only if the protocol cannot carry the report.
func (r *Reporter) Add(report Report) error {
	switch seconds := report.Time.Unix(); {
	case !fit(report.Callsign, report.Mode):
		return fmt.Errorf("a report needs a callsign and a mode, each of 1 to %d bytes of UTF-8", maxText)
	case report.Frequency <= 0 || report.Frequency >= 1<<40:
		return fmt.Errorf("a report needs a frequency from 1 Hz to 1,099 GHz, not %d Hz", report.Frequency)
	case seconds <= 0 || seconds > math.MaxUint32:
		return fmt.Errorf("a report needs a time from 1970 to 2106, not in %d", report.Time.Year())
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	sent, known := r.known[report.subject()]
	switch {
	case known && (sent.IsZero() || time.Since(sent) < repeatAfter):
	case len(r.waiting) >= maxWaiting || !known && len(r.known) >= maxRemembered:
		r.status.Dropped++
	default:
		r.known[report.subject()] = time.Time{}
		r.waiting = append(r.waiting, entry{report, time.Now()})
		select {
		case r.added <- struct{}{}:
		default:
		}
	}
	return nil
}

// Status returns the counts so far.
func (r *Reporter) Status() Status {
	r.mu.Lock()
	defer r.mu.Unlock()
	status := r.status
	status.Waiting = len(r.waiting)
	return status
}
