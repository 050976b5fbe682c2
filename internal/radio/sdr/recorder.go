package sdr

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"time"

	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/radio/dsp"
	"github.com/sidsd/sidsd/internal/radio/iq"
	"github.com/sidsd/sidsd/track"
)

const (
	// A recorder's queue has pieces of about 256 KiB, and lets the disk stall for half a minute.
	pieceSize, recorderQueue = 256 << 10, 32
	// rateStep makes a recording's rate one that other programs take.
	rateStep = 16_000
)

// A recorder writes a pass as SigMF. It stays on the satellite's listed frequency, and is
// wide enough for the Doppler shift and the search, so a replay meets what the dongle did.
type recorder struct {
	frequency float64 // as the dongle has it
	tuner     *dsp.Tuner
	strip     dsp.Strip
	leveller  dsp.Leveller
	analyser  *dsp.Analyser // another means a gap
	piece     piece
	pieces    chan piece
	keep      bool // is set before pieces is closed

	path     string
	limit    int64
	metadata iq.Metadata
}

// A piece is some samples. It has a start if it does not follow on from the one before.
type piece struct {
	samples []byte
	start   time.Time
}

func newRecorder(ch *channel, folder string, limit int64) *recorder {
	downlink := float64(ch.Downlink)
	reach := downlink/38_000 + ch.crystal.doubt(downlink) + float64(ch.Tolerance+intake.MeasuringError+ch.Modem.Width/2)
	rate := min(math.Ceil(reach/usable/rateStep+0.2)*rateStep, math.Floor(ch.grid.Rate/rateStep)*rateStep)
	r := &recorder{
		frequency: downlink + shiftBy(ch.crystal.ppm(), downlink), tuner: dsp.NewTuner(ch.grid, rate, 0.96*rate),
		pieces: make(chan piece, recorderQueue), limit: limit,
		path: filepath.Join(folder, fmt.Sprintf("%s-%d", time.Now().UTC().Format("20060102T150405Z"), ch.NORAD)),
		metadata: iq.Metadata{
			Rate: rate, Frequency: track.Hertz(downlink), Calibrated: ch.crystal.PPM != nil, Description: ch.Name,
		},
	}
	r.strip.Vector = dsp.NewVector(2*r.tuner.Reach() + 1)
	return r
}

// take never waits. What the disk has no time for becomes a gap.
func (r *recorder) take(a *dsp.Analyser, start moment, centre float64) {
	if a != r.analyser {
		r.send()
		r.analyser, r.piece.start = a, start.wall
	}
	r.strip.First = int(math.Round((r.frequency-centre)/a.BinWidth())) - r.tuner.Reach()
	a.Cut(&r.strip)
	r.piece.samples = r.leveller.AppendIQ(r.piece.samples, r.tuner.Tune(&r.strip, r.frequency-centre))
	if len(r.piece.samples) >= pieceSize {
		r.send()
	}
}

func (r *recorder) send() {
	if len(r.piece.samples) == 0 {
		return
	}
	select {
	case r.pieces <- r.piece:
	default:
		r.analyser = nil
	}
	r.piece = piece{samples: make([]byte, 0, pieceSize*9/8)}
}

func (r *recorder) end(keep bool) {
	r.send()
	r.keep = keep
	close(r.pieces)
}

// run writes until the recorder is ended.
func (r *recorder) run() (err error) {
	w := iq.Writer{Path: r.path, Metadata: r.metadata, Limit: r.limit}
	for p := range r.pieces {
		if err == nil {
			err = w.Write(p.samples, p.start)
		}
	}
	return errors.Join(err, w.Close(r.keep))
}
