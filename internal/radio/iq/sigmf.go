package iq

import (
	"archive/tar"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path/filepath"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/radio/dsp"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/textfile"
	"github.com/sidsd/sidsd/track"
)

// NAME.sigmf-data is bare samples, NAME.sigmf-meta is JSON, and NAME.sigmf is a tar of both.
const dataSuffix, metaSuffix = ".sigmf-data", ".sigmf-meta"

const mostMetadata, mostCaptures, mostMembers = 16 << 20, 10_000, 100

// extension is the version of the keys that start with "sidsd:".
const extension = "1.0.0"

type sigMF struct {
	Global struct {
		Version     string           `json:"core:version"`
		Format      dsp.Format       `json:"core:datatype"`
		Rate        float64          `json:"core:sample_rate,omitzero"`
		Channels    int              `json:"core:num_channels,omitzero"`
		Description string           `json:"core:description,omitzero"`
		Recorder    string           `json:"core:recorder,omitzero"`
		Extensions  []sigMFExtension `json:"core:extensions,omitzero"`
		Calibrated  bool             `json:"sidsd:calibrated,omitzero"`
	} `json:"global"`
	Captures    []sigMFCapture `json:"captures"`
	Annotations []struct{}     `json:"annotations"`
}

type sigMFExtension struct {
	Name     string `json:"name"`
	Version  string `json:"version"`
	Optional bool   `json:"optional"`
}

type sigMFCapture struct {
	First     int64   `json:"core:sample_start"`
	Frequency float64 `json:"core:frequency,omitzero"`
	Time      string  `json:"core:datetime,omitzero"`
	Header    int64   `json:"core:header_bytes,omitzero"`
}

func (r *Recording) openPair(stem string) (err error) {
	text, err := textfile.ReadFile(stem+metaSuffix, mostMetadata)
	if err == nil {
		r.data, err = r.openFile(stem + dataSuffix)
	}
	if errors.Is(err, fs.ErrNotExist) {
		name := filepath.Base(stem)
		return fmt.Errorf("it needs both %s and %s; put them in one folder", name+metaSuffix, name+dataSuffix)
	} else if err != nil {
		return err
	}
	return r.readMetadata(text)
}

func (r *Recording) readArchive(whole *io.SectionReader) error {
	var text []byte
	members := tar.NewReader(whole)
	for range mostMembers {
		header, err := members.Next()
		if err != nil { // What came before the damage can still be used.
			break
		}
		at, _ := whole.Seek(0, io.SeekCurrent)
		switch isData := strings.HasSuffix(header.Name, dataSuffix); {
		case header.Typeflag != tar.TypeReg || strings.HasPrefix(filepath.Base(header.Name), "._"):
		case isData && r.data != nil:
			return errors.New("it holds several recordings; unpack it with tar, and replay the folder")
		case isData:
			rest := whole.Size() - at
			r.data, r.Truncated = io.NewSectionReader(whole, at, min(header.Size, rest)), header.Size > rest
		case strings.HasSuffix(header.Name, metaSuffix):
			text, _ = io.ReadAll(io.LimitReader(members, mostMetadata)) // A part of it is no JSON.
		}
	}
	if r.data == nil || text == nil {
		return errors.New("it is not a SigMF archive with both of a recording's files; check that it was copied whole")
	}
	return r.readMetadata(text)
}

func (r *Recording) readMetadata(text []byte) error {
	var meta sigMF
	if err := json.Unmarshal(textfile.Decode(text), &meta); err != nil {
		return fmt.Errorf("its metadata is not SigMF's JSON (%s); restore it from the original",
			escape.Printable(err.Error(), 200))
	}
	r.Rate, r.Format = meta.Global.Rate, dsp.Format(strings.Replace(string(meta.Global.Format), "8_le", "8", 1))
	for _, used := range meta.Global.Extensions {
		r.Calibrated = r.Calibrated || meta.Global.Calibrated && used == sigMFExtension{"sidsd", extension, true}
	}
	switch {
	case r.Format.Size() == 0:
		return fmt.Errorf("its core:datatype is %.20q; convert it to cu8, ci8, ci16_le, ci32_le or cf32_le", r.Format)
	case meta.Global.Channels > 1:
		return errors.New("it interleaves several channels; save one of them by itself")
	case len(meta.Captures) > mostCaptures:
		return fmt.Errorf("it has over %d captures; cut it into shorter recordings", mostCaptures)
	case len(meta.Captures) == 0:
		meta.Captures = []sigMFCapture{{}}
	}
	for i, c := range meta.Captures {
		start, err := time.Parse(time.RFC3339, c.Time)
		switch {
		case err != nil && c.Time != "":
			return fmt.Errorf("its core:datetime %.40q is not a time with a zone; write it like 2026-05-01T10:21:33Z",
				c.Time)
		case c.First < 0 || c.First > math.MaxInt64/16 || i > 0 && c.First < meta.Captures[i-1].First:
			return errors.New("its captures are not in order of core:sample_start; " +
				"restore the metadata from the original")
		case c.Header != 0:
			return errors.New("it has headers among its samples; convert it to a plain SigMF recording")
		case c.Frequency != 0 && !(c.Frequency >= 1e6 && c.Frequency <= 300e9):
			return fmt.Errorf("its core:frequency of %g is not in hertz; write it like 436500000", c.Frequency)
		}
		r.Segments = append(r.Segments,
			Segment{Start: start, Frequency: track.Hertz(math.Round(c.Frequency)), first: c.First})
	}
	return nil
}
