package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"text/tabwriter"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/station"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/kiss"
)

const (
	beacons      = 12 // one a minute
	outageStarts = 4  // the first beacon that finds the server down
	outageEnds   = 8
	carPasses    = 2

	pace     = 200 * time.Millisecond
	deadline = time.Minute
)

var firstBeacon = time.Date(2020, time.April, 29, 14, 56, 10, 250e6, time.UTC)

type pass struct {
	out      io.Writer
	daemon   *station.Station
	clock    *simulatedClock
	operator *server
	tnc      net.Conn
}

func (p *pass) play(ctx context.Context) error {
	ctx, cancel := context.WithTimeoutCause(ctx, deadline,
		errors.New("the demo did not finish in time; is this computer very busy?"))
	defer cancel()
	lastDay, err := passes.LastDay(p.daemon.Queue(), firstBeacon)
	if err != nil {
		return err
	}
	fmt.Fprintf(p.out, "The last 24 hours had\n%v.\n\n%s\n", lastDay, frameview.Heading("FATE"))
	if err := p.playPass(ctx); err != nil {
		return cmp.Or(context.Cause(ctx), err)
	}
	return nil
}

func (p *pass) playPass(ctx context.Context) error {
	for i := range beacons {
		heard := firstBeacon.Add(time.Duration(i) * time.Minute)
		switch i {
		case carPasses:
			if err := p.transmit(ctx, localAPRS, heard.Add(-20*time.Second), queue.Held); err != nil {
				return err
			}
		case outageStarts:
			p.operator.setDown(true)
			fmt.Fprintln(p.out, "  -- the server goes down, and answers HTTP 503 --")
		case outageEnds:
			p.operator.setDown(false)
			fmt.Fprintln(p.out, "  -- the server is back --")
		}
		expected := queue.Delivered
		if i >= outageStarts && i < outageEnds {
			expected = queue.Waiting
		}
		if err := p.transmit(ctx, beacon, heard, expected); err != nil {
			return err
		}
	}
	for {
		_, owed, err := p.find(queue.Filter{States: []queue.State{queue.Waiting}})
		if err != nil {
			return err
		}
		if !owed {
			return p.audit()
		}
		if err := wait.For(ctx, pace); err != nil {
			return err
		}
	}
}

// transmit sends a frame from the TNC, and prints the daemon's record of it
// once that has reached a state.
func (p *pass) transmit(ctx context.Context, data string, heard time.Time, state queue.State) error {
	p.clock.set(heard)
	if err := p.send(data, heard); err != nil {
		return err
	}
	for {
		if err := wait.For(ctx, pace); err != nil {
			return err
		}
		record, found, err := p.find(queue.Filter{Since: heard, States: []queue.State{state}})
		if found {
			fmt.Fprintln(p.out, frameview.Row(&record, fate(&record)))
		}
		if found || err != nil {
			return err
		}
	}
}

// fate leaves out the errors and the advice that "queue list" gives, for which a row has no room.
func fate(r *queue.Record) string {
	if r.State() == queue.Held {
		return fmt.Sprintf("held (%s)", r.Held)
	}
	return fmt.Sprintf("%s: %s", r.Deliveries[0].Destination, r.State())
}

func (p *pass) send(data string, heard time.Time) error {
	_, err := p.tnc.Write(kiss.Append(nil, kiss.Frame{Data: []byte(data), Time: heard}))
	return err
}

func (p *pass) find(filter queue.Filter) (record queue.Record, found bool, err error) {
	for record, err := range p.daemon.Queue().List(filter) {
		return record, err == nil, err
	}
	return record, false, nil
}

// audit prints what the server holds, and checks it against what was sent.
func (p *pass) audit() error {
	holdings := p.operator.submissions()
	fmt.Fprintf(p.out, "\nThe server holds %s, in this order of arrival:\n", display.Count(len(holdings), "frame"))
	table := tabwriter.NewWriter(p.out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "timestamp\tnoradID\tsource\tazimuth\televation\tfDown\tframe")
	intact := map[string]bool{}
	for _, form := range holdings {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\t%.16s...\n",
			form.Get("timestamp"), form.Get("noradID"), form.Get("source"),
			form.Get("azimuth"), form.Get("elevation"), form.Get("fDown"), form.Get("frame"))
		intact[form.Get("timestamp")] = form.Get("frame") == fmt.Sprintf("%X", beacon)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	for i := range beacons {
		if heard := (display.Time{Time: firstBeacon.Add(time.Duration(i) * time.Minute)}); !intact[heard.String()] {
			return fmt.Errorf("the beacon of %v did not arrive intact", heard)
		}
	}
	if len(holdings) != beacons {
		return fmt.Errorf("%d beacons were sent, yet the server holds %d frames", beacons, len(holdings))
	}
	fmt.Fprintf(p.out, "\nAll %d beacons arrived, once each and with the time they were heard.\n"+
		"The local APRS frame was not sent.\n", beacons)
	return nil
}
