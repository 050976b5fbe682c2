package queue

import (
	"encoding/binary"
	"hash/crc64"
	"time"

	"github.com/sidsd/sidsd/forward"
)

// A Record is a stored frame.
type Record struct {
	ID int64 // given by the queue
	forward.Frame

	Satellite   string  // its name; empty while the frame is held
	Pass        int64   // the ID of the pass in which it was heard; 0 for none
	Origin      string  // the source or file that it came from
	Altitude    float64 // the station's, in metres
	Approximate bool    // Time is an estimate

	// Held says why the frame goes nowhere, and Detail says so in a sentence.
	// A held frame has no deliveries. On another frame, Detail is a warning.
	Held   Hold
	Detail string

	// What is needed to label a held frame again.
	Stamp   Stamp
	Rig     int64             // the receiver's frequency in hertz; 0 if not read
	Rotator *forward.Pointing // nil if not read
	// Evidence is whatever else is known of the frame, in a form that the program
	// which labels it chooses. It is empty in a frame that schema 1 stored.
	Evidence string

	// Deliveries has an entry for each destination. To add a record, only
	// their Destination need be set.
	Deliveries []Delivery
}

// A Stamp ties the moment at which a frame was read to a clock that cannot be
// set, so that its time can be corrected later.
type Stamp struct {
	Boot   string        // identifies one boot of the system
	Uptime time.Duration // since that boot
	Wall   time.Time     // what the system clock said
}

// A Hold is a reason not to forward a frame.
type Hold string

// The reasons for holding a frame.
const (
	HoldUnidentified Hold = "unidentified" // no satellite fits
	HoldAmbiguous    Hold = "ambiguous"    // several do
	HoldClock        Hold = "clock"        // its time is in doubt
	HoldImplausible  Hold = "implausible"  // one fits, but other evidence is against it
	HoldDirectory    Hold = "directory"    // a list of satellites that might speak against it is missing
)

// needsPerson reports whether a frame is held for a reason that someone has yet
// to look into. The condition "history" says the same in SQL.
func (r *Record) needsPerson() bool { return r.Held != "" && r.Held != HoldUnidentified }

// State is where a frame stands.
type State string

// A delivery is waiting, delivered or rejected. A frame with no delivery is
// held, or merely stored because its satellite has no destination.
const (
	Waiting   State = "waiting"
	Delivered State = "delivered"
	Rejected  State = "rejected"
	Held      State = "held"
	Stored    State = "stored"
)

// A Delivery is one frame's standing with one destination.
type Delivery struct {
	Destination string
	State       State
	Attempts    int
	LastError   string
}

// State sums up a record's deliveries by the one that most needs attention.
func (r *Record) State() State {
	switch {
	case r.Held != "":
		return Held
	case len(r.Deliveries) == 0:
		return Stored
	}
	state := Delivered
	for _, delivery := range r.Deliveries {
		switch delivery.State {
		case Rejected:
			return Rejected
		case Delivered:
		default:
			state = Waiting
		}
	}
	return state
}

var digestTable = crc64.MakeTable(crc64.ECMA)

// digest finds repeats, and shows whether time and bytes survived the disk.
func (r *Record) digest() int64 {
	var stamp [8]byte
	binary.BigEndian.PutUint64(stamp[:], uint64(r.Time.UnixMilli()))
	return int64(crc64.Update(crc64.Checksum(stamp[:], digestTable), digestTable, r.Data))
}

// size is roughly the memory that a record takes on its way through the queue.
func (r *Record) size() int {
	const overhead, perDelivery = 400, 200
	return overhead + len(r.Data) + len(r.Detail) + len(r.Evidence) + perDelivery*len(r.Deliveries)
}
