package intake

import (
	"hash/maphash"
	"time"
)

const (
	// sameDecoding is how far apart a modem stamps one frame that two of its decoders found.
	sameDecoding = 100 * time.Millisecond
	// sameSignal is the same for two channels of one SDR, each of which has a modem of its own.
	sameSignal = time.Second
)

// Repeats recognises a frame that one source or file gives twice, with times that
// differ a little. The zero value is ready, and is for one goroutine at a time.
type Repeats struct {
	recent [256]fingerprint
	next   int
}

type fingerprint struct {
	sum     uint64
	time    int64 // Unix milliseconds
	channel int   // by the satellite that it followed
}

var fingerprintSeed = maphash.MakeSeed()

// Has reports whether an observation is of the same reception as a recent one, and else
// remembers it. Times by the station's clock say only when bytes were read, so they show nothing,
// unless an SDR has counted its samples from that.
func (r *Repeats) Has(o *Observation) bool {
	if o.TimedBy == ByStation && o.Measured == 0 || o.Approximate {
		return false
	}
	f := fingerprint{maphash.Bytes(fingerprintSeed, o.Data), o.Time.UnixMilli(), o.Followed}
	for i := range r.recent {
		if earlier := &r.recent[i]; earlier.sum == f.sum && earlier.sameReception(f) {
			return true
		}
	}
	r.recent[r.next], r.next = f, (r.next+1)%len(r.recent)
	return false
}

func (f *fingerprint) sameReception(other fingerprint) bool {
	within := sameDecoding
	if f.channel != other.channel && f.channel != 0 && other.channel != 0 {
		within = sameSignal
	}
	return max(f.time-other.time, other.time-f.time) <= within.Milliseconds()
}
