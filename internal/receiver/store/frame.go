package store

import "time"

// ClockSlack is how far ahead of this computer's clock a station's may be, and
// still be believed.
const ClockSlack = time.Minute

// A Frame is one submission. What the sender left out is nil or empty.
type Frame struct {
	ID       int64     // given by the store, and rising
	Received time.Time // when it arrived here
	Address  string    // where from; stored, and never read back

	NORAD               int    // stored as sent, and read as the final id
	Station             string // SiDS's "source"
	Time                time.Time
	Data                []byte
	Latitude, Longitude float64

	Port               *int
	Azimuth, Elevation *float64
	Frequency          *int64
	Version            string
	Extra              map[string]string // fields that the convention does not know
}

// A Filter selects frames. All the fields that are set must hold.
type Filter struct {
	NORAD        int       // any of the satellite's ids
	Station      string    // in any case
	Since, Until time.Time // heard at or after, and before
}
