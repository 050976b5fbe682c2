package capture

import (
	"bufio"
	"bytes"
	"compress/flate"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"regexp"
	"time"

	"github.com/sidsd/sidsd/kiss"
)

// peekSize is how much of a file decides its form.
const peekSize = 256 << 10

var (
	errCut     = errors.New("the gzip data breaks off here and the rest is lost; copy or download the file again")
	errCorrupt = errors.New("the gzip data is corrupt, so no frame in it can be trusted; copy or download the file again")

	networkName = regexp.MustCompile(`(?i)(?:^|[/\\])data_\d+_(\d{4}-\d\d-\d\dT\d\d-\d\d-\d\d)([^/\\\d][^/\\]*)?$`)
	textOrKISS  = regexp.MustCompile(`(?i)\.(kss|kiss|txt|csv|tsv|hex|dmp|log|jsonl?)(\.gz)?$`)
)

// NewReader detects the form of r from its first 256 KiB, after undoing any
// gzip. The name matters only to [SatNOGSNetwork], whose time is in it.
//
// The error wraps [ErrNotCapture] if r is in none of the forms. A log that
// leaves out bytes of its frames gets another error. Neither names the file.
//
// A gzip checksum comes after its data, so in a longer file it is Next that
// reports a wrong one, as a final error, after the frames that it covers.
func NewReader(r io.Reader, name string) (*Reader, error) {
	in, err := unzip(r)
	if err != nil {
		return nil, err
	}
	head, err := io.ReadAll(io.LimitReader(in, peekSize))
	if err != nil && (!errors.Is(err, errCut) || len(head) == 0) {
		return nil, err
	}
	whole := err == nil && len(head) < peekSize
	if len(head) == 0 {
		return nil, errEmpty
	}
	if err := foreign(head); err != nil {
		return nil, err
	}
	named := networkName.FindStringSubmatch(name)
	if named != nil && !textOrKISS.MatchString(name) {
		return newNetwork(head, named[1], err)
	}
	all := io.MultiReader(bytes.NewReader(head), in)
	if looksLikeKISS(head) {
		return newKISS(all, in), nil
	}
	reader, textErr := newText(all, head, whole)
	if errors.Is(textErr, ErrNotCapture) {
		if err != nil {
			return nil, err
		}
		if named != nil {
			return newNetwork(head, named[1], nil)
		}
	}
	return reader, textErr
}

// source counts bytes and repeats its first error, so that the peek hides none.
type source struct {
	r      io.Reader
	zipped bool
	offset int64
	err    error
}

func unzip(r io.Reader) (*source, error) {
	in := bufio.NewReader(&source{r: r})
	if magic, _ := in.Peek(3); string(magic) != "\x1F\x8B\x08" {
		return &source{r: in}, nil
	}
	unzipped, err := gzip.NewReader(in)
	if err != nil {
		return nil, gzipError(err)
	}
	return &source{r: unzipped, zipped: true}, nil
}

func (s *source) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.r.Read(p)
		s.offset += int64(n)
		if s.zipped && s.err != nil {
			s.err = gzipError(s.err)
		}
	}
	return n, s.err
}

func gzipError(err error) error {
	if _, corrupt := errors.AsType[flate.CorruptInputError](err); corrupt || errors.Is(err, gzip.ErrChecksum) {
		return errCorrupt
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, gzip.ErrHeader) {
		return errCut
	}
	return err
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
			if cut = errors.Is(err, kiss.ErrTruncated) && errors.Is(in.err, errCut); cut {
				return Frame{}, &DamageError{Offset: damage.Offset, Err: errCut}
			}
			return Frame{}, &DamageError{Offset: damage.Offset, Err: damage.Err}
		}
		if cut = errors.Is(err, errCut); cut {
			return Frame{}, &DamageError{Offset: in.offset, Err: err}
		}
		return Frame{Frame: frame}, err
	}}
}

func newNetwork(data []byte, stamp string, cut error) (*Reader, error) {
	if len(data) > kiss.MaxFrame {
		return nil, notCapture("it is named like one SatNOGS frame but is over 64 KiB", "rename it if it holds many frames")
	}
	when, err := time.Parse("2006-01-02T15-04-05", stamp[:10]+"T"+stamp[11:])
	if err != nil {
		return nil, fmt.Errorf("%s in the file's name is not a time; restore the name that SatNOGS gave it", stamp)
	}
	done := false
	return &Reader{format: SatNOGSNetwork, next: func() (Frame, error) {
		if done {
			return Frame{}, io.EOF
		}
		done = true
		if cut != nil {
			return Frame{}, &DamageError{Err: cut}
		}
		return Frame{Frame: kiss.Frame{Data: data, Time: when}, Precision: time.Second}, nil
	}}, nil
}
