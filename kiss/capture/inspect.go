package capture

import (
	"bytes"
	"errors"
)

var (
	errKISSPieces = errors.New("its rows are pieces of a KISS stream, and not one frame each; use the binary file")
	errPieces     = errors.New("its rows are pieces of frames, all of one width; join each frame's hex in one row")
	errTypeByte   = errors.New("each frame has 00 before its AX.25 header, which is probably KISS's type byte, " +
		"and may have its escapes too; use the binary KISS file, or take those out")
)

// inspected looks at the first frames of a form that has one on each line. It finds what the
// hex has around them, which is KISS or an FCS, and refuses hex that is something else.
func (r *Reader) inspected(sample []string, parse parser) (*Reader, error) {
	const enough = 200
	var frames, unwrapped [][]byte
	var rows []hexRow
	for _, line := range sample[:min(len(sample), enough)] {
		frame, err := parse(line)
		if err != nil {
			continue
		}
		data := bytes.Clone(frame.Data)
		frames, rows = append(frames, data), append(rows, hexRow{data: data})
		if inner, err := unwrap(data); err == nil {
			unwrapped = append(unwrapped, inner.Data)
		}
	}
	joined := bytes.Join(frames, nil)
	hasTypeByte := func(data []byte) bool { return data[0] == 0 && isPacket(data[1:]) }
	switch r.delimited = len(unwrapped) > 0 && 2*len(unwrapped) >= len(frames); {
	case r.delimited:
		frames = unwrapped
	case isStream(joined):
		return nil, errKISSPieces
	case 2*count(frames, hasTypeByte) > len(frames):
		return nil, errTypeByte
	// A row with a time of its own is likelier to be a frame than a bare line is, so it takes more to doubt it.
	case r.format != HexLines && isPacket(joined) && len(frames[0]) <= narrowRow && isWrapped(rows):
		return nil, errPieces
	}
	r.lookForFCS(frames)
	return r, nil
}
