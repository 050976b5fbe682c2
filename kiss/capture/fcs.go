package capture

import (
	"encoding/binary"
	"errors"

	"github.com/sidsd/sidsd/internal/ax25"
)

const fcsSize = 2

var errFCS = errors.New("the frame's checksum (FCS) is wrong, so its hex is damaged; mend it from the original")

// cutFCS returns a frame without its FCS, and whether it ends in a valid one.
func cutFCS(data []byte) ([]byte, bool) {
	end := len(data) - fcsSize
	if end < 1 || ax25.FCS(data[:end]) != binary.LittleEndian.Uint16(data[end:]) {
		return data, false
	}
	return data[:end], true
}

// lookForFCS goes by half of the frames and not all, so that a damaged row does
// not hide the FCS of the others. By chance, one frame in 65,536 ends in one.
func (r *Reader) lookForFCS(frames [][]byte) {
	var valid, packets int
	for _, frame := range frames {
		if data, ok := cutFCS(frame); ok {
			valid++
			if _, err := ax25.Parse(data); err == nil {
				packets++
			}
		}
	}
	r.hasFCS = valid > 0 && 2*valid >= len(frames)
	r.RemoveFCS = r.hasFCS && 2*packets > valid
}
