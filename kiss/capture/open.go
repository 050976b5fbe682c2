package capture

import (
	"bytes"
	"errors"
	"io"

	"github.com/sidsd/sidsd/internal/support/gunzip"
	"github.com/sidsd/sidsd/kiss"
)

// peekSize is how much of a file decides its form.
const peekSize = 256 << 10

// NewReader detects the form of r from its first 256 KiB, after undoing any
// gzip. The name matters only to [SatNOGSNetwork], whose time is in it.
//
// The error wraps [ErrNotCapture] if r is in none of the forms. A log that
// leaves out bytes of its frames gets another error. Neither names the file.
//
// A gzip checksum comes after its data, so in a longer file it is Next that
// reports a wrong one, as a final error, after the frames that it covers.
func NewReader(r io.Reader, name string) (*Reader, error) {
	content, err := gunzip.NewReader(r)
	if err != nil {
		return nil, err
	}
	in := &source{r: content}
	reader, err := open(in, name)
	if err != nil {
		return nil, err
	}
	reader.in = in
	return reader, nil
}

func open(in *source, name string) (*Reader, error) {
	head, cut := io.ReadAll(io.LimitReader(in, peekSize))
	if cut != nil && (!errors.Is(cut, gunzip.ErrCut) || len(head) == 0) {
		return nil, cut
	}
	if len(head) == 0 {
		return nil, errEmpty
	}
	if err := refuseOtherFormats(head); err != nil {
		return nil, err
	}
	if len(head) < peekSize {
		if reader, err := findNetworkJSON(head, name); reader != nil || err != nil {
			return reader, err
		}
	}
	named := networkName.MatchString(name)
	if named && !textOrKISS.MatchString(name) && !hasOwnTimes(head) {
		return newBareFrame(head, name, cut)
	}
	reader, err := detect(head, io.MultiReader(bytes.NewReader(head), in), in, cut == nil && len(head) < peekSize)
	switch {
	case !errors.Is(err, ErrNotCapture):
	case cut != nil:
		return nil, cut
	case named && !bytes.HasPrefix(head, []byte("{")):
		return newBareFrame(head, name, nil)
	}
	return reader, err
}

// detect returns a reader of all, which starts with head, and is no more if whole.
func detect(head []byte, all io.Reader, in *source, whole bool) (*Reader, error) {
	if reader, err := findPrefixed(head, all); reader != nil || err != nil {
		return reader, err
	}
	if looksLikeKISS(head) && !startsLikeSDRangel(head) {
		return newKISS(all, in), nil
	}
	return newText(all, head, whole)
}

// source counts bytes and repeats its first error, so that the peek hides none.
type source struct {
	r                 io.Reader
	offset, lastFrame int64
	err               error
}

func (s *source) Read(p []byte) (n int, err error) {
	if s.err == nil && s.offset-s.lastFrame > maxGap {
		s.err = errGap
	}
	if s.err == nil {
		n, s.err = s.r.Read(p)
		s.offset += int64(n)
	}
	return n, s.err
}

func newKISS(r io.Reader, in *source) *Reader {
	decoder := kiss.NewDecoder(r)
	cut := false
	return &Reader{format: KISS, next: func() (Frame, error) {
		if cut {
			return Frame{}, io.EOF
		}
		frame, err := decoder.Next()
		if damage, ok := errors.AsType[*kiss.DamageError](err); ok {
			if cut = errors.Is(err, kiss.ErrTruncated) && errors.Is(in.err, gunzip.ErrCut); cut {
				return Frame{}, &DamageError{Offset: damage.Offset, Err: gunzip.ErrCut}
			}
			return Frame{}, &DamageError{Offset: damage.Offset, Err: damage.Err}
		}
		if cut = errors.Is(err, gunzip.ErrCut); cut {
			return Frame{}, &DamageError{Offset: in.offset, Err: err}
		}
		return Frame{Frame: frame}, err
	}}
}
