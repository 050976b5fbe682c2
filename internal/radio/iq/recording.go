// Package iq reads and writes recordings of an SDR's samples: SigMF, and the WAV files of SDR++ and SDR#.
package iq

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/radio/dsp"
	"github.com/sidsd/sidsd/track"
)

// The rates that can be read. The lowest is that of a channel for 1200 Bd.
const lowestRate, highestRate = 16_000, 62e6

// A Recording is an open file of samples. It must be closed.
type Recording struct {
	Rate     float64
	Format   dsp.Format
	Segments []Segment // in the file's order; none is empty
	// Calibrated says that its frequencies were corrected for the crystal's error.
	Calibrated bool
	// Truncated says that it has fewer samples than it should.
	Truncated bool

	file *os.File
	data *io.SectionReader
}

// A Segment is samples with no gap or retune among them.
type Segment struct {
	Start     time.Time
	Frequency track.Hertz
	Length    time.Duration

	first, end int64 // in samples
}

// Given is what a person says of a recording. Each that is set overrides the file.
type Given struct {
	Start     time.Time
	Frequency track.Hertz
	Rate      float64
	Zone      *time.Location // of a time that names none
}

// Is reports whether a file is meant to be a recording, by its name.
func Is(path string) bool {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".sigmf", ".sigmf-meta", ".sigmf-data", ".wav":
		return true
	}
	return false
}

// Main returns the file that stands for a recording, which in SigMF may have two.
func Main(path string) string {
	if stem, isData := strings.CutSuffix(path, dataSuffix); isData {
		return stem + metaSuffix
	}
	return path
}

// ErrAudio is the error for a WAV file that has sound, and not I and Q.
var ErrAudio = errors.New("it has audio, and not I and Q; " +
	"record the baseband, or give this file to a modem and replay the frames that it saves")

// Open reads what a recording says of itself.
func Open(path string, given Given) (*Recording, error) {
	r := &Recording{}
	err := r.open(Main(path), given)
	if err == nil {
		err = r.complete(given)
	}
	if err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

func (r *Recording) open(path string, given Given) (err error) {
	if stem, isMeta := strings.CutSuffix(path, metaSuffix); isMeta {
		return r.openPair(stem)
	}
	whole, err := r.openFile(path)
	if err != nil {
		return err
	}
	head := make([]byte, 4)
	if _, _ = whole.ReadAt(head, 0); bytes.Equal(head, []byte("RIFF")) || bytes.Equal(head, []byte("RF64")) {
		return r.readWAV(whole, filepath.Base(path), given)
	} else if strings.EqualFold(filepath.Ext(path), ".wav") {
		return errors.New("it is not a WAV file, whatever its name; check how it was saved")
	}
	return r.readArchive(whole)
}

func (r *Recording) openFile(path string) (*io.SectionReader, error) {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		err = fmt.Errorf("%s is not a plain file; save the recording first", path)
	}
	if err == nil {
		r.file, err = os.Open(path)
	}
	if err != nil {
		return nil, err
	}
	return io.NewSectionReader(r.file, 0, info.Size()), nil
}

// complete fills in what a segment leaves to the one before or to the person, and refuses what is still missing.
func (r *Recording) complete(given Given) error {
	if r.data == nil || r.Format.Size() == 0 {
		return errors.New("it has no samples")
	}
	switch r.Rate = cmp.Or(given.Rate, r.Rate); {
	case r.Rate == 0:
		return errors.New("it does not say its sample rate; give that, such as --rate 2400000")
	case !(r.Rate >= lowestRate && r.Rate <= highestRate):
		return fmt.Errorf("its sample rate of %g is not from %g to %g; give the right one with --rate",
			r.Rate, float64(lowestRate), highestRate)
	}
	samples, first := r.data.Size()/int64(r.Format.Size()), r.Segments[0]
	r.Truncated = r.Truncated || r.data.Size()%int64(r.Format.Size()) != 0 ||
		r.Segments[len(r.Segments)-1].first > samples
	// What a person gives is for the first segment, and the others keep their distance from that.
	next := Segment{Start: cmp.Or(given.Start, first.Start), Frequency: cmp.Or(given.Frequency, first.Frequency)}
	later, higher := next.Start.Sub(first.Start), next.Frequency-first.Frequency
	switch {
	case next.Start.IsZero():
		return errors.New("it does not say when it was made, and no time is made up; " +
			"give its start, such as --start 2026-05-01T10:21:00Z")
	case next.Frequency <= 0:
		return errors.New(`it does not say where it was tuned; give its centre, such as --frequency "436.5 MHz"`)
	}
	var whole []Segment
	for i, s := range r.Segments {
		if s.end = samples; i+1 < len(r.Segments) {
			s.end = min(samples, r.Segments[i+1].first)
		}
		switch {
		case s.Start.IsZero():
			s.Start = next.Start
		case !first.Start.IsZero():
			s.Start = s.Start.Add(later)
		}
		switch {
		case s.Frequency == 0:
			s.Frequency = next.Frequency
		case first.Frequency != 0:
			s.Frequency += higher
		}
		s.Length = time.Duration(float64(s.end-s.first) / r.Rate * float64(time.Second))
		if next = (Segment{Start: s.Start.Add(s.Length), Frequency: s.Frequency}); s.end > s.first {
			whole = append(whole, s)
		}
	}
	if r.Segments = whole; len(whole) == 0 {
		return errors.New("it has no samples; check that the file was copied whole")
	}
	return nil
}

// Length is that of all its samples.
func (r *Recording) Length() (length time.Duration) {
	for _, s := range r.Segments {
		length += s.Length
	}
	return length
}

// Samples returns those of one of its segments.
func (r *Recording) Samples(s Segment) io.Reader {
	size := int64(r.Format.Size())
	return io.NewSectionReader(r.data, s.first*size, (s.end-s.first)*size)
}

// Close closes its file.
func (r *Recording) Close() {
	if r.file != nil {
		_ = r.file.Close()
	}
}
