package iq

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/radio/dsp"
	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/version"
	"github.com/sidsd/sidsd/track"
)

const (
	// claim is the room that a writer makes sure of at a time.
	claim = 4 << 20
	// reserve is left free on the disk, whatever the limit, so that no recording costs a frame.
	reserve = 256 << 20
)

// Metadata describes samples.
type Metadata struct {
	Rate        float64
	Frequency   track.Hertz
	Calibrated  bool
	Description string
}

// A Writer saves Int16 samples as SigMF. The metadata is written first, so a crash leaves what there is readable.
type Writer struct {
	Path string // without a suffix. Those of one folder sort by their age.
	Metadata
	Limit int64 // bytes, for the whole folder; the oldest recordings make way

	file     *os.File
	captures []sigMFCapture
	written  int64
}

// claims has the bytes that each recording which is being written may grow to, by its path.
var (
	claiming sync.Mutex
	claims   = map[string]int64{}
)

// Write adds samples. They have a start if they do not follow on from those before, as the first do not.
func (w *Writer) Write(samples []byte, start time.Time) (err error) {
	if err := w.makeRoom(int64(len(samples))); err != nil {
		return err
	}
	if !start.IsZero() {
		w.captures = append(w.captures, sigMFCapture{
			First: w.written / int64(dsp.Int16.Size()), Frequency: float64(w.Frequency),
			Time: start.UTC().Format("2006-01-02T15:04:05.000000Z"),
		})
		if err := w.writeMetadata(); err != nil {
			return err
		}
	}
	if w.file == nil {
		if w.file, err = os.OpenFile(w.Path+dataSuffix, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o640); err != nil {
			return err
		}
	}
	n, err := w.file.Write(samples)
	w.written += int64(n)
	return err
}

func (w *Writer) writeMetadata() error {
	meta := sigMF{Captures: w.captures, Annotations: []struct{}{}}
	g := &meta.Global
	g.Version, g.Format, g.Rate, g.Description, g.Recorder = "1.2.5", dsp.Int16, w.Rate, w.Description, version.Software
	g.Calibrated, g.Extensions = w.Calibrated, []sigMFExtension{{"sidsd", extension, true}}
	text, err := json.MarshalIndent(meta, "", "  ")
	if err != nil {
		return err
	}
	return statefile.WritePlainly(w.Path+metaSuffix, text)
}

func (w *Writer) makeRoom(more int64) error {
	claiming.Lock()
	defer claiming.Unlock()
	if w.written+more <= claims[w.Path] {
		return nil
	}
	folder, needed := filepath.Dir(w.Path), more+min(claim, w.Limit/16)
	if err := statefile.MkdirAll(folder); err != nil {
		return err
	}
	var used int64
	var finished []os.FileInfo
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		stem, isData := strings.CutSuffix(filepath.Join(folder, entry.Name()), dataSuffix)
		if info, err := entry.Info(); err == nil && isData && claims[stem] == 0 {
			used, finished = used+info.Size(), append(finished, info)
		}
	}
	for path, claimed := range claims {
		if filepath.Dir(path) == folder && path != w.Path {
			used += claimed
		}
	}
	for ; used+w.written+needed > w.Limit || freeSpace(folder) < reserve+needed; finished = finished[1:] {
		if len(finished) == 0 {
			return fmt.Errorf("there is no more room in %s; raise sdr.record_limit, or free some of the disk", folder)
		}
		if err := remove(filepath.Join(folder, strings.TrimSuffix(finished[0].Name(), dataSuffix))); err != nil {
			return err
		}
		used -= finished[0].Size()
	}
	claims[w.Path] = w.written + needed
	return nil
}

func remove(stem string) error {
	_ = os.Remove(stem + metaSuffix) // A crash may have left only one of the two.
	return os.Remove(stem + dataSuffix)
}

// Close ends the recording, and deletes it unless it is to be kept.
func (w *Writer) Close(keep bool) (err error) {
	if w.file != nil {
		if err = w.file.Close(); !keep {
			err = errors.Join(err, remove(w.Path))
		}
	}
	claiming.Lock()
	defer claiming.Unlock()
	delete(claims, w.Path)
	return err
}
