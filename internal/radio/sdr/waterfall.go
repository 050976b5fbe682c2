package sdr

import (
	"bytes"
	"image"
	"image/png"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/statefolder"
)

const (
	waterfallWidth = 48_000 // hertz
	columns, rows  = 128, 160
	// Black is the noise, and white so many decibels above it. Few greys keep the file small.
	waterfallRange, greys = 25, 32
	keptWaterfalls        = 2000
)

// A waterfall is a small picture of a pass. Each point has the most that was there, so short bursts show.
type waterfall struct {
	start  time.Time
	length time.Duration
	peaks  [rows][columns]float32
}

// add takes a look's power over the noise. Its first bin is so many hertz from the picture's middle.
func (w *waterfall) add(t time.Time, power []float32, lowest, bin float64) {
	row := int(float64(t.Sub(w.start)) / float64(w.length) * rows)
	if row < 0 || row >= rows {
		return
	}
	first, step := (-waterfallWidth/2-lowest)/bin+0.5, waterfallWidth/bin/columns
	for column := range columns {
		from, to := int(first+step*float64(column)), int(first+step*float64(column+1))
		if from < 0 || to > len(power) {
			continue
		}
		var sum float32
		for _, x := range power[from:to] {
			sum += x
		}
		if mean := sum / float32(to-from); mean > w.peaks[row][column] {
			w.peaks[row][column] = mean
		}
	}
}

// store writes the picture, over what the pass had before a restart, and deletes the oldest.
func (w *waterfall) store(state statefolder.Folder, pass int64) error {
	picture := image.NewGray(image.Rect(0, 0, columns, rows))
	if before, err := os.ReadFile(state.Waterfall(pass)); err == nil {
		old, _ := png.Decode(bytes.NewReader(before))
		if grey, ok := old.(*image.Gray); ok && grey.Rect == picture.Rect {
			picture = grey
		}
	}
	for i := range picture.Pix {
		level := min(decibels(max(float64(w.peaks[i/columns][i%columns]), 1))/waterfallRange, 1)
		picture.Pix[i] = max(picture.Pix[i], uint8(int(level*(greys-1))*255/(greys-1)))
	}
	var file bytes.Buffer
	if err := png.Encode(&file, picture); err != nil {
		return err
	}
	if err := statefile.MkdirAll(state.Waterfalls()); err != nil {
		return err
	}
	var stored []int64
	entries, _ := os.ReadDir(state.Waterfalls())
	for _, entry := range entries {
		if id, err := strconv.ParseInt(strings.TrimSuffix(entry.Name(), ".png"), 10, 64); err == nil {
			stored = append(stored, id)
		}
	}
	slices.Sort(stored)
	for _, id := range stored[:max(len(stored)+1-keptWaterfalls, 0)] {
		_ = os.Remove(state.Waterfall(id)) // It is tried again after the next pass.
	}
	return statefile.WritePlainly(state.Waterfall(pass), file.Bytes())
}
