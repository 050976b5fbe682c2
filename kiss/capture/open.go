package capture

import "io"

// NewReader detects the form of r.
func NewReader(r io.Reader, name string) (*Reader, error) { return nil, ErrNotCapture }
