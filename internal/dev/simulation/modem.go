package simulation

import (
	"context"
	"errors"
	"io"
	"net"
	"time"

	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/track"
)

const (
	airTime  = 400 * time.Millisecond // of a frame
	latency  = 300 * time.Millisecond // from its end until the modem gives it
	passband = 15_000                 // hertz on each side of the dial
)

// A modem is one run of that program.
type modem struct {
	frequency track.Hertz // of its own receiver; 0 if it is behind a rig, or hears all
	client    net.Conn
}

func (w *World) serveModem(conn net.Conn) {
	w.locked(func() {
		if w.modem != nil {
			w.modem.client = conn
		}
	})
	if n, _ := io.Copy(io.Discard, conn); n > 0 {
		w.t.Errorf("the modem was sent %d bytes, which it might transmit", n)
	}
}

// runCommand is the pass's command. It runs a modem, of which there can be only one.
func (w *World) runCommand(ctx context.Context, args []string) error {
	const startUp, grace = time.Second, 3 * time.Second
	if err := wait.For(ctx, startUp); err != nil {
		return err
	}
	w.mu.Lock()
	if w.faults.CommandFails || w.modem != nil {
		w.mu.Unlock()
		return errors.New("modem stopped with exit status 1")
	}
	if w.modem = (&modem{}); !w.Rig {
		w.modem.frequency = track.Hertz(w.number(args[1]))
	}
	w.mu.Unlock()

	var faults Faults
	for !faults.CommandFails && ctx.Err() == nil {
		_ = wait.For(ctx, 5*time.Second)
		w.locked(func() { faults = w.faults })
	}
	if faults.SlowToStop {
		w.sleep(grace)
	}
	end := func() {
		w.sleep(faults.ModemLingers)
		w.locked(func() {
			w.modem = nil
			w.links.cut(modemAddress)
		})
	}
	if faults.ModemLingers > 0 {
		w.tasks.Go(end)
	} else {
		end()
	}
	return errors.New("modem ended before the pass did")
}

// listening returns the modem that hears a frequency now, or nil. Every receiver hears 0.
func (w *World) listening(frequency track.Hertz) *modem {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.modem == nil || w.silent {
		return nil
	}
	tuned := w.modem.frequency
	if w.Rig {
		tuned = w.dial
	}
	if tuned != 0 && frequency != 0 && max(tuned-frequency, frequency-tuned) > passband {
		return nil
	}
	return w.modem
}

// transmit puts a frame on the air. The daemon gets it if one modem has heard all of it, and is connected then.
func (w *World) transmit(norad int, frequency track.Hertz, header []byte) {
	m := w.listening(frequency)
	if m == nil || !w.sleep(airTime) || w.listening(frequency) != m || !w.sleep(latency) {
		return
	}
	var client net.Conn
	var data []byte
	w.locked(func() { client, data = m.client, w.nextFrame(header) })
	if client == nil {
		return
	}
	if _, err := client.Write(kiss.Append(nil, kiss.Frame{Data: data})); err == nil {
		w.locked(func() { w.heard[string(data)] = transmission{norad, time.Now()} })
	}
}
