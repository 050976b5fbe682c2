package capture

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"time"

	"github.com/sidsd/sidsd/internal/support/textfile"
	"github.com/sidsd/sidsd/kiss"
)

// A SatNOGS station keeps each frame in a file named data_OBSERVATION_TIME: as bare
// bytes, or as one JSON object with the bytes in base64 under "pdu".

var (
	networkName = regexp.MustCompile(`(?i)(?:^|[/\\])data_\d+_(\d{4}-\d\d-\d\d)T(\d\d-\d\d-\d\d)([^/\\\d][^/\\]*)?$`)
	textOrKISS  = regexp.MustCompile(`(?i)\.(kss|kiss|txt|csv|tsv|hex|dmp|log|jsonl?)(\.gz)?$`)
	networkJSON = regexp.MustCompile(`^\s*\{(?s:.*)"(pdu|decoder_name)"\s*:`)

	errNetworkJSON = errors.New(`it starts like a SatNOGS station's JSON, ` +
		`but is cut short or has no "pdu"; copy it again`)
)

// findNetworkJSON returns nil and no error unless the file is one such object.
func findNetworkJSON(head []byte, name string) (*Reader, error) {
	text := textfile.Decode(head)
	if !networkJSON.Match(text) {
		return nil, nil
	}
	var line bytes.Buffer
	if json.Compact(&line, bytes.TrimRight(text, "\x1A")) != nil {
		if first, _, _ := bytes.Cut(bytes.TrimSpace(text), []byte("\n")); json.Valid(first) {
			return nil, nil // Several files were joined, which makes JSON Lines.
		}
		return nil, errNetworkJSON
	}
	r, _, err := jsonRecord(line.String())
	if errors.Is(err, errJSON) {
		return nil, errNetworkJSON
	}
	frame, fault := (&builder{utc: true}).frame(&r, false)
	return newNetwork(frame, name, cmp.Or(err, fault))
}

// newBareFrame is for content that is in no other form. A frame can be any bytes,
// so here the name has to say what the file is.
func newBareFrame(data []byte, name string, cut error) (*Reader, error) {
	if len(data) > kiss.MaxFrame {
		return nil, notCapture("it is named like one SatNOGS frame but is over 64 KiB",
			"rename it if it holds many frames")
	}
	return newNetwork(Frame{Frame: kiss.Frame{Data: data}}, name, cut)
}

func newNetwork(frame Frame, name string, damage error) (*Reader, error) {
	if m := networkName.FindStringSubmatch(name); m != nil { // This is the time that SatNOGS has for the frame.
		when, err := time.Parse("2006-01-02 15-04-05", m[1]+" "+m[2])
		if err != nil {
			return nil, fmt.Errorf("%sT%s in the file's name is not a time; restore the name that SatNOGS gave it",
				m[1], m[2])
		}
		frame.Time, frame.Precision = when, time.Second
	}
	done := false
	return &Reader{format: SatNOGSNetwork, next: func() (Frame, error) {
		if done {
			return Frame{}, io.EOF
		}
		if done = true; damage != nil {
			return Frame{}, &DamageError{Err: damage}
		}
		return frame, nil
	}}, nil
}

// hasOwnTimes reports whether content is a capture whose frames have their times,
// as no bare frame is by chance.
func hasOwnTimes(head []byte) bool {
	r, err := detect(head, bytes.NewReader(head), &source{}, true)
	for err == nil {
		var frame Frame
		if frame, err = r.next(); !frame.Time.IsZero() {
			return true
		}
	}
	return false
}
