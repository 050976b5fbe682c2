package tnc

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/kiss"
)

// initPause lets a TNC carry out one command, which may be a restart.
const initPause = 2 * time.Second

var errEcho = errors.New("it is the TNC's command text; if this repeats, check the lines that put the TNC in KISS mode")

// takesCommands reports whether text may be written to a link. An AGWPE modem
// would read it as the header of a request, and a Stream has no way back.
func takesCommands(link Link) bool {
	switch link.(type) {
	case AGWPE, *AGWPE, Listen, *Listen, *Stream:
		return false
	}
	return true
}

// sendInit writes the lines, unless ctx ends first.
func sendInit(ctx context.Context, w io.Writer, lines []string) error {
	for i, line := range lines {
		if i > 0 {
			if err := wait.For(ctx, initPause); err != nil {
				return err
			}
		}
		if _, err := io.WriteString(w, line+"\r"); err != nil {
			return fmt.Errorf("send the line %q: %w; check the link to the TNC", line, err)
		}
	}
	return nil
}

// isEcho reports whether f is really command text. Text after a stray delimiter
// decodes as data if it starts with one of " 0@P`p", which read as ports 2 to 7.
// Real frames use those ports, are all text, or quote a command, so it takes two
// of these signs.
func isEcho(f kiss.Frame, lines []string) bool {
	if len(lines) == 0 {
		return false
	}
	whole := append([]byte{byte(f.Port << 4)}, f.Data...)
	startsAsText := f.Port >= 2 && f.Port <= 7
	allText := !slices.ContainsFunc(f.Data, func(b byte) bool {
		return b > '~' || b < ' ' && b != '\r' && b != '\n' && b != '\t' && b != '\a'
	})
	quotes := slices.ContainsFunc(lines, func(line string) bool {
		return line != "" && bytes.Contains(whole, []byte(line))
	})
	return startsAsText && (allText || quotes) || allText && quotes
}
