package machine

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/kiss"
)

// heardLine is logged once a frame is on the disk. The length is all that it tells of the frame's bytes.
const heardLine = `sidsd\[\d+\]: heard .*?(\d+) bytes from DP0UWG.*`

// A frame is one that the TNC sent.
type frame struct {
	hex  string
	sent time.Time
}

// A tnc is the far end of the guest's serial port. No two of its frames are alike, and no two in one boot have the
// same length, so a line in the log names exactly one.
type tnc struct {
	wire     net.Conn
	sent     []frame
	byLength map[int]frame // this boot's
}

func (t *tnc) plugIn(wire net.Conn) { t.wire, t.byLength = wire, map[int]frame{} }

func (t *tnc) hasSent(r record) bool {
	return slices.ContainsFunc(t.sent, func(f frame) bool { return strings.EqualFold(f.hex, r.Frame) })
}

func (t *tnc) send() (frame, error) { return t.sendFrom("DP0UWG") }

func (t *tnc) sendFrom(callsign string) (frame, error) {
	// These are the bytes that KISS escapes, and those that a terminal would change or obey.
	const awkward = "\xc0\xdb\r\n\x03\x04\x11\x13\x7f\x00"
	padding := bytes.Repeat([]byte{'.'}, len(t.byLength))
	data := packet.New(callsign+">CQ", fmt.Sprintf("%05d%s%s", len(t.sent), awkward, padding))
	sent := frame{hex: fmt.Sprintf("%X", data), sent: time.Now()}
	t.sent, t.byLength[len(data)] = append(t.sent, sent), sent
	_, err := t.wire.Write(kiss.Append(nil, kiss.Frame{Data: data}))
	return sent, err
}

// hear sends a frame, and waits for its line in the log.
func (m *machine) hear() frame { return m.hearFrom("DP0UWG") }

func (m *machine) hearFrom(callsign string) frame {
	m.Helper()
	sent, err := m.tnc.sendFrom(callsign)
	m.check(err)
	m.await(fmt.Sprintf(`sidsd\[\d+\]: heard .*\b%d bytes from .*`, len(sent.hex)/2))
	return sent
}

// loggedAsHeard returns the frames that this boot's log names.
func (m *machine) loggedAsHeard() (frames []frame) {
	m.Helper()
	for _, match := range m.console.find(heardLine) {
		length, _ := strconv.Atoi(match[1])
		heard, ok := m.tnc.byLength[length]
		if !ok {
			m.Fatalf("the TNC sent no such frame: %s", match[0])
		}
		frames = append(frames, heard)
	}
	return frames
}

// expectNothingTransmitted reads, once the power is off, what the guest wrote to the TNC. An echo would key the radio.
func (m *machine) expectNothingTransmitted() {
	m.Helper()
	// The read ends in an error if QEMU left frames unread.
	if written, _ := io.ReadAll(m.tnc.wire); len(written) > 0 {
		m.Errorf("the guest wrote %q to the TNC", written)
	}
}
