package intake

import (
	"errors"
	"fmt"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/track"
)

// What a record has no field for is kept in its Evidence, in the form of a URL's
// query, which has no comma or quote to upset a table:
//
//	clock=modem&arrival=1588172470251&claimed=43880
//
// Times are Unix milliseconds. An export's evidence also has what its other
// columns lack. The keys are a stored format: a new one needs a new queue schema.

// Evidence returns what an export needs, beside its columns, for a replay to
// judge a frame as it was judged here.
func Evidence(r *queue.Record) string {
	o := Stored(r)
	return o.evidence(true)
}

func (o *Observation) evidence(forExport bool) string {
	text := append(make([]byte, 0, 64), "clock="+o.TimedBy...)
	add := func(key string, value int64) {
		if value != 0 {
			text = strconv.AppendInt(append(append(append(text, '&'), key...), '='), value, 10)
		}
	}
	word := func(key, value string) {
		if value != "" {
			text = append(append(append(append(text, '&'), key...), '='), value...)
		}
	}
	flag := func(key string, set bool) {
		if set {
			add(key, 1)
		}
	}
	if !o.Arrival.IsZero() {
		add("arrival", o.Arrival.UnixMilli())
	}
	if !o.Neighbour.IsZero() {
		add("neighbour", o.Neighbour.UnixMilli())
	}
	flag("in_satnogs", o.InSatNOGS)
	flag("doubted", o.Doubted)
	flag("unreadable", o.unreadable)
	add("zone_shift", o.ZoneShift.Milliseconds())
	add("pause", o.Pause.Milliseconds())
	add("chosen", int64(o.Chosen))
	add("claimed", int64(o.Claimed))
	add("formerly", int64(o.Formerly))
	add("followed", int64(o.Followed))
	add("followed_on", int64(o.FollowedOn))
	word("unconfirmed", string(o.Unconfirmed))
	add("measured", int64(o.Measured))
	add("uncertainty", int64(o.Uncertainty))
	add("snr_tenths", int64(math.Round(o.SNR*10)))
	word("tuned_by", string(o.TunedBy))
	flag("rig_lost", o.RigLost)
	add("last_rig", int64(o.LastRig))
	if !forExport {
		flag("position_in_file", o.PositionInFile)
		return string(text)
	}
	// A spreadsheet rounds the column of times, and readers leave it out if the row is held for the clock.
	text = strconv.AppendInt(append(text, "&time="...), o.Time.UnixMilli(), 10)
	flag("approximate", o.Approximate)
	add("rig", int64(o.Rig))
	decimal := func(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
	if p := o.Rotator; p != nil {
		text = append(text, "&rotator="+decimal(p.Azimuth)+"/"+decimal(p.Elevation)...)
	}
	return string(text) + "&altitude=" + decimal(float64(o.Position.Altitude)) + "&source=" + url.QueryEscape(o.Source)
}

// AddEvidence takes in a record's or an export's evidence.
func (o *Observation) AddEvidence(text string) error {
	values, err := url.ParseQuery(text)
	for key := range values {
		err = errors.Join(err, o.addEvidence(key, values.Get(key)))
	}
	if err != nil {
		return fmt.Errorf("%.40q is not evidence as this release writes it; "+
			"restore that field from the original export, or upgrade sidsd", text)
	}
	return nil
}

var errEvidence = errors.New("unknown evidence")

func (o *Observation) addEvidence(key, value string) (err error) {
	whole := func(bits int) (n int64) {
		n, err = strconv.ParseInt(value, 10, bits)
		return n
	}
	decimal := func(text string) float64 {
		x, failure := strconv.ParseFloat(text, 64)
		if failure != nil || !(math.Abs(x) < 1e6) { // written so that NaN fails too
			err = errEvidence
		}
		return x
	}
	switch key {
	case "clock":
		if !slices.Contains([]TimeSource{ByStation, ByModem, ByUTCFile, ByZoneless, ByName, ByPerson, ByUnknown},
			TimeSource(value)) {
			return errEvidence
		}
		o.TimedBy = TimeSource(value)
	case "time":
		o.Time = time.UnixMilli(whole(49)).UTC()
	case "arrival":
		o.Arrival = time.UnixMilli(whole(49)).UTC()
	case "approximate":
		o.Approximate = true
	case "zone_shift":
		o.ZoneShift = time.Duration(whole(40)) * time.Millisecond
	case "neighbour":
		o.Neighbour = time.UnixMilli(whole(49)).UTC()
	case "in_satnogs":
		o.InSatNOGS = true
	case "doubted":
		o.Doubted = true
	case "position_in_file":
		o.PositionInFile = true
	case "pause":
		o.Pause = time.Duration(whole(40)) * time.Millisecond
	case "chosen":
		o.Chosen = int(whole(32))
	case "claimed":
		o.Claimed = int(whole(32))
	case "formerly":
		o.Formerly = int(whole(32))
	case "followed":
		o.Followed = int(whole(32))
	case "followed_on":
		o.FollowedOn = track.Hertz(whole(48))
	case "unconfirmed":
		if o.Unconfirmed = Lapse(value); lapses[o.Unconfirmed] == "" {
			return errEvidence
		}
	case "measured":
		o.Measured = track.Hertz(whole(48))
	case "uncertainty":
		o.Uncertainty = track.Hertz(whole(48))
	case "snr_tenths":
		o.SNR = float64(whole(16)) / 10
	case "tuned_by":
		if o.TunedBy = Tuner(value); o.TunedBy != BySidsd && o.TunedBy != ByOther {
			return errEvidence
		}
	case "rig_lost":
		o.RigLost = true
	case "last_rig":
		o.LastRig = track.Hertz(whole(48))
	case "rig":
		o.Rig = track.Hertz(whole(48))
	case "rotator":
		azimuth, elevation, _ := strings.Cut(value, "/")
		o.Rotator = &forward.Pointing{Azimuth: decimal(azimuth), Elevation: decimal(elevation)}
	case "altitude":
		o.Position.Altitude = track.Metres(decimal(value))
	case "source":
		o.Source = value
	default: // "unreadable" among them, so that damage is not forgotten
		return errEvidence
	}
	return err
}
