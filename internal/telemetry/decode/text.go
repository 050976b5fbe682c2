package decode

import (
	"bufio"
	"cmp"
	"encoding/hex"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/telemetry"
	"github.com/sidsd/sidsd/internal/telemetry/wod"
)

// A Writer puts entries in one form.
type Writer interface {
	Write(*Entry) error
	// Finish adds the files, if the form has a place for them, and flushes.
	Finish([]File) error
}

type textWriter struct {
	out     *bufio.Writer // keeps its first error, so only the last write is checked
	started bool
	source  string
	table   *table // of the samples just written
}

// NewText returns a Writer of a block for each frame, for people to read.
func NewText(out io.Writer) Writer { return &textWriter{out: bufio.NewWriter(out)} }

func (w *textWriter) Write(entry *Entry) error {
	if entry.Frame != nil || entry.Err != nil || entry.Source != w.source || entry.Reports[0].Kind == wod.KindHeader {
		w.heading(entry)
	}
	for _, report := range entry.Reports {
		if report.Kind == wod.KindSample {
			w.sample(report)
		} else if entry.Err == nil || report.Satellite != "" {
			w.report(report)
		}
	}
	if entry.Err != nil {
		w.line("Error: " + printable(entry.Err.Error()))
	}
	if entry.Err != nil || entry.unknown() {
		for line := range strings.Lines(hex.Dump(entry.Frame)) {
			w.line("  " + strings.TrimSuffix(line[4:], "\n")) // No frame needs eight digits of offset.
		}
	}
	_, err := w.out.Write(nil)
	return err
}

func (w *textWriter) line(text string) { fmt.Fprintln(w.out, strings.TrimRight(text, " ")) }

func (w *textWriter) separate() {
	if w.started {
		w.line("")
	}
	w.started, w.table = true, nil
}

func (w *textWriter) heading(entry *Entry) {
	w.separate()
	w.source = entry.Source
	if entry.Heard.IsZero() {
		w.line(printable(entry.Source))
	} else {
		w.line(display.Time{Time: entry.Heard}.String() + "  " + printable(entry.Source))
	}
	if monitor := entry.monitor(); monitor != "" {
		w.line(escape.Printable(monitor, 400))
	}
}

func title(report telemetry.Report) string {
	switch {
	case report.Kind != telemetry.KindUnknown:
		return printable(report.Satellite + " " + report.Kind)
	case report.Satellite == "":
		return "Frame of unknown kind"
	}
	return printable(report.Satellite) + " frame of unknown kind"
}

func (w *textWriter) report(report telemetry.Report) {
	w.table = nil
	w.line(title(report))
	labels, numbers := 0, 0
	for _, field := range report.Fields {
		labels = max(labels, width(label(field)))
		if _, ok := field.Number(); ok {
			numbers = max(numbers, width(field.Text()))
		}
	}
	for _, field := range report.Fields {
		w.line(fmt.Sprintf("  %-*s  %*s %s", labels, label(field), numbers, field.Text(), printable(field.Unit)))
	}
}

func label(field telemetry.Field) string { return printable(cmp.Or(field.Label, field.Key)) }

func width(text string) int { return utf8.RuneCountInString(text) }

// A table's widths come from its first row, since a file's rows are not kept.
type table struct {
	first  telemetry.Report
	widths []int
}

func (t *table) fits(report telemetry.Report) bool {
	return t != nil && t.first.Satellite == report.Satellite &&
		slices.EqualFunc(t.first.Fields, report.Fields,
			func(a, b telemetry.Field) bool { return a.Key == b.Key && a.Unit == b.Unit })
}

func (w *textWriter) row(first string, cell func(column int) string) {
	text := fmt.Sprintf("  %-20s", first)
	for i, size := range w.table.widths {
		text += fmt.Sprintf("  %*s", size, cell(i))
	}
	w.line(text)
}

func (w *textWriter) sample(report telemetry.Report) {
	if !w.table.fits(report) {
		w.startTable(report)
	}
	w.row(clock(report.Time), func(i int) string { return report.Fields[i].Text() })
}

func (w *textWriter) startTable(report telemetry.Report) {
	w.table = &table{first: report}
	var names [][]string
	height := 0
	for _, field := range report.Fields {
		size := max(6, width(field.Text())+1, width(field.Unit))
		for word := range strings.FieldsSeq(label(field)) {
			size = max(size, width(word))
		}
		name := wrap(label(field), size)
		names, height, w.table.widths = append(names, name), max(height, len(name)), append(w.table.widths, size)
	}
	w.line(title(report))
	for above := height; above > 0; above-- {
		w.row("", func(i int) string {
			if line := len(names[i]) - above; line >= 0 {
				return names[i][line]
			}
			return ""
		})
	}
	w.row("Satellite time", func(i int) string { return printable(report.Fields[i].Unit) })
}

// wrap breaks text between words into lines of about so many characters.
func wrap(text string, size int) (lines []string) {
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && width(lines[last])+1+width(word) <= size {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// clock writes a satellite's time as its fields do, and none as "".
func clock(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return telemetry.Field{Value: t}.Text()
}

func (w *textWriter) Finish(files []File) error {
	if len(files) > 0 {
		w.separate()
	}
	for _, file := range files {
		w.line(file.String())
	}
	return w.out.Flush()
}
