package tnc

import (
	"fmt"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidsd/sidsd/kiss"
)

type pauses []string

func (p *pauses) Damaged(error) {}
func (p *pauses) Frame(f kiss.Frame, _ time.Time) {
	*p = append(*p, fmt.Sprintf("%s %v", f.Data, f.Pause))
	time.Sleep(time.Second) // A slow handler is no silence of the link's.
}

func TestOnlyASilenceInsideAFrameIsItsPause(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		go func() {
			defer w.Close()
			for _, step := range []struct {
				after time.Duration
				bytes string
			}{{9, "\xC0\x00cut"}, {3, "\xC0\x00whole\xC0"}, {60, "\x00shared\xC0\x00sl"}, {6, "o"}, {1, "w\xC0"}} {
				time.Sleep(step.after * time.Second)
				_, _ = io.WriteString(w, step.bytes)
			}
		}()
		var got pauses
		_, _ = Source{}.receive(r, &got)
		if fmt.Sprint(got) != "[cut 3s whole 0s shared 0s slow 5s]" {
			t.Error(got)
		}
	})
}
