// Package decode reads the telemetry in captures, whole-orbit data files and
// typed hex, and writes it for people, programs and spreadsheets.
package decode

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/internal/replay/inputs"
	"github.com/sidsd/sidsd/internal/support/gunzip"
	"github.com/sidsd/sidsd/internal/telemetry"
	"github.com/sidsd/sidsd/internal/telemetry/decoders"
	"github.com/sidsd/sidsd/internal/telemetry/wod"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/kiss/capture"
)

// An Entry is a frame and what it says, or one report of a whole-orbit file.
type Entry struct {
	Heard   time.Time // zero if not known
	Source  string    // the file, and the place in it
	NORAD   int       // 0 unless a config has identified the frame
	Frame   []byte    // valid only during the call that is given the entry
	Reports []telemetry.Report
	Err     error
}

// unknown reports whether the frame is sound and was not understood.
func (e *Entry) unknown() bool {
	return e.Err == nil && len(e.Reports) > 0 && e.Reports[0].Kind == telemetry.KindUnknown
}

func (e *Entry) monitor() string {
	frame, err := ax25.Parse(e.Frame)
	if err != nil {
		return ""
	}
	return frame.Monitor()
}

func (e *Entry) errorText() string {
	if e.Err == nil {
		return ""
	}
	return e.Err.Error()
}

// A Job is what to decode. It can be read more than once.
type Job struct {
	Hex         [][]byte // come before the inputs
	Inputs      []inputs.Input
	Options     inputs.Options
	Satellite   string           // of whole-orbit files that name none
	Calibration *wod.Calibration // may be nil

	// Choose says whose a frame is and how to decode it. If it is nil, only the
	// built-in decoders are tried.
	Choose func(file string, frame *capture.Frame) decoders.Choice
	// OnlyFrames keeps typed hex from being taken for a whole-orbit file.
	OnlyFrames bool
}

// A pass is one reading of a Job.
type pass struct {
	*Job
	summary  Summary
	decoders decoders.Set
	each     func(*Entry) error
	stopped  error // the consumer's error, which is not the input's fault

	damagedInARow int
}

// Read calls each for every entry, which has at least one report. What is wrong
// with an input goes in the summary; the error is the context's or that of each.
func (j *Job) Read(ctx context.Context, each func(*Entry) error) (*Summary, error) {
	p := &pass{Job: j, decoders: decoders.New()}
	p.each = func(entry *Entry) error {
		p.stopped = cmp.Or(ctx.Err(), each(entry))
		return p.stopped
	}
	for i := 0; i < len(j.Hex) && p.stopped == nil; i++ {
		name := fmt.Sprintf("hex %d", i+1)
		p.summary.fail(name, p.readHex(name, j.Hex[i]))
	}
	for i := 0; i < len(j.Inputs) && cmp.Or(p.stopped, ctx.Err()) == nil; i++ {
		input := j.Inputs[i]
		if err := p.readInput(ctx, input); input.InFolder && errors.Is(err, capture.ErrNotCapture) {
			p.note(fmt.Sprintf("Skipped %s: %v", input.Name, err))
		} else {
			p.summary.fail(input.Name, err)
		}
	}
	if len(j.Hex) == 0 && len(p.summary.Problems) == 0 && p.summary.Frames+p.summary.WODFiles == 0 {
		p.summary.Problems = []string{"found no frames and no whole-orbit data"}
	}
	return &p.summary, cmp.Or(p.stopped, ctx.Err())
}

func (p *pass) readInput(ctx context.Context, input inputs.Input) error {
	file, err := input.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	unpacked, err := gunzip.NewReader(file)
	if err != nil { // A file's start time can look like gzip.
		plain, err := input.Open()
		if err != nil {
			return err
		}
		defer plain.Close()
		unpacked = plain
	}
	content := bufio.NewReaderSize(unpacked, headSize)
	// A failed read fails again below, where it is reported.
	if head, _ := content.Peek(headSize); wod.IsFile(head) {
		return p.readWOD(input.Name, content)
	}
	options := p.Options
	options.Note = p.note
	// To show two bytes too many does no harm.
	if err = p.readCapture(ctx, input, options); errors.Is(err, inputs.ErrFCS) {
		options.FCS = inputs.KeepFCS
		err = p.readCapture(ctx, input, options)
	}
	return err
}

func (p *pass) readCapture(ctx context.Context, input inputs.Input, options inputs.Options) error {
	var needsZone, clocksChanged bool
	p.damagedInARow = 0
	err := input.EachFrame(ctx, options, func(_ capture.Format, frame *capture.Frame, damage *capture.DamageError) error {
		if damage != nil {
			return p.damaged(place(input.Name, damage.Line, damage.Offset), damage.Err)
		}
		needsZone = needsZone || frame.Zoneless && frame.Time.IsZero()
		clocksChanged = clocksChanged || frame.ZoneShift != 0
		return p.frame(input.Name, place(input.Name, frame.Line, frame.Offset), frame)
	})
	if needsZone {
		p.note(input.Name + ": its times are local, and are left out; give --zone to see them")
	}
	if clocksChanged {
		p.note(input.Name + ": times that its zone had twice, or never, are left out")
	}
	return err
}

func (p *pass) note(text string) { p.summary.Notes = append(p.summary.Notes, text) }

// headSize is how much of a file wod.IsFile is shown.
const headSize = 4 << 10

func place(name string, line int, offset int64) string {
	if line > 0 {
		return fmt.Sprintf("%s line %d", name, line)
	}
	return fmt.Sprintf("%s byte %d", name, offset)
}

func (p *pass) readWOD(name string, content io.Reader) error {
	p.summary.WODFiles++
	each := func(report telemetry.Report) error {
		if report.Kind == wod.KindSample {
			p.summary.Samples++
		}
		return p.emit(&Entry{Source: name, Reports: []telemetry.Report{report}})
	}
	var note string
	var err error
	if p.Satellite == "" {
		note, err = wod.ReadFile(content, each)
	} else {
		note, err = wod.ReadFileAs(p.Satellite, content, each)
	}
	if note != "" {
		p.note(name + ": " + note)
	}
	return err
}

// maxDamagedInARow keeps a broken file from filling the screen.
const maxDamagedInARow = 20

func (p *pass) damaged(source string, err error) error {
	if errors.Is(err, kiss.ErrEmpty) { // Some TNCs send these to keep the link up.
		return nil
	}
	p.summary.Frames++
	p.summary.Failed++
	if p.damagedInARow++; p.damagedInARow == maxDamagedInARow+1 {
		p.note("From " + source + " on, a long run of damaged frames is counted and not shown.")
	}
	if p.damagedInARow > maxDamagedInARow {
		return nil
	}
	return p.emit(&Entry{Source: source, Err: err})
}

func (p *pass) frame(file, source string, frame *capture.Frame) error {
	p.damagedInARow = 0
	var choice decoders.Choice
	if p.Choose != nil {
		choice = p.Choose(file, frame)
	}
	entry := &Entry{Source: source, NORAD: choice.NORAD, Frame: frame.Data}
	if frame.ZoneShift == 0 {
		entry.Heard = frame.Time
	}
	if entry.Reports, entry.Err = choice.Decode(p.decoders, frame.Data); errors.Is(entry.Err, telemetry.ErrForeign) {
		entry.Reports, entry.Err = []telemetry.Report{{Satellite: choice.Satellite, Kind: telemetry.KindUnknown}}, nil
	}
	p.summary.files.Add(frame.Data)
	err := p.emit(entry)
	p.summary.count(entry)
	return err
}

func (p *pass) emit(entry *Entry) error {
	if len(entry.Reports) == 0 {
		entry.Reports = []telemetry.Report{{Kind: telemetry.KindUnknown}}
	}
	for i := range entry.Reports {
		p.Calibration.Apply(&entry.Reports[i])
	}
	return p.each(entry)
}
