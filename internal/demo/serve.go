package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/internal/web"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/track"
)

const (
	livePace = 6 * time.Second
	pastPace = 25 * time.Second // of the beacons from before a pass is joined
	season   = 10 * 24 * time.Hour
	goodPeak = track.Degrees(25)

	// The live beacons follow a script of this length.
	scriptLength   = 16
	scriptCar      = 1
	scriptDown     = 4
	scriptRecovers = 7
)

// Serve keeps a simulated station up, with its status page, until ctx ends. If
// address is taken it uses a free port.
func Serve(ctx context.Context, out io.Writer, address string) error {
	listener, taken := net.Listen("tcp", address)
	if taken = neterror.Plain(taken); taken != nil {
		host, _, err := net.SplitHostPort(address)
		if err == nil {
			listener, err = net.Listen("tcp", net.JoinHostPort(host, "0"))
		}
		if err != nil {
			return fmt.Errorf("%w; give --listen an address of this computer, such as 127.0.0.1:8437", taken)
		}
	}
	defer listener.Close()
	fmt.Fprintf(out, "The status page is at %s\n", web.URL(listener))
	if taken != nil {
		fmt.Fprintf(out, "That is a free port, because of this: %v\n", taken)
	}
	fmt.Fprint(out, "\nThe station is simulated: UWE-3's passes over Würzburg in 2020, one after another,\n"+
		"found through a directory, with a server that fails now and then. Ctrl-C ends it.\n")

	err := stage(ctx, func(ctx context.Context, p *pass) error {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		served := make(chan error)
		go func() {
			err := web.ServeSimulated(ctx, listener, p.daemon)
			cancel()
			served <- err
		}()
		var err error
		for err == nil {
			err = p.playSeason(ctx)
		}
		cancel()
		return errors.Join(err, <-served)
	})
	if ctx.Err() != nil {
		return nil //nolint:nilerr // Being stopped is how it ends.
	}
	return err
}

// playSeason plays the good passes that the elements last for, and then forgets
// them, so that they can be played again.
func (p *pass) playSeason(ctx context.Context) error {
	c := p.daemon.Catalog()
	orbit, err := c.Orbit(c.WithID(uwe3), firstBeacon)
	if err != nil {
		return err
	}
	passes, err := c.Config.Station.Position.Passes(orbit, firstBeacon.Add(-time.Hour), firstBeacon.Add(season))
	if err != nil {
		return err
	}
	for _, next := range passes {
		if next.MaxElevation >= goodPeak && !next.LOS.IsZero() {
			if err := p.playLive(ctx, next); err != nil {
				return err
			}
		}
	}
	_, err = p.daemon.Queue().Drop(queue.Filter{})
	return err
}

// playLive joins a pass just before its peak, so that there is something to see
// at once, and plays the rest at its real speed.
func (p *pass) playLive(ctx context.Context, pass track.Pass) error {
	joined := pass.Culmination.Add(-20 * time.Second)
	p.clock.set(joined)
	p.operator.reset()
	for heard := pass.AOS.Add(time.Minute); heard.Before(joined); heard = heard.Add(pastPace) {
		if err := p.send(beacon, heard); err != nil {
			return err
		}
	}
	for i := 0; p.clock.Now().Wall.Before(pass.LOS); i++ {
		step, data := i%scriptLength, beacon
		if step == scriptCar {
			data = localAPRS
		}
		p.operator.setDown(step >= scriptDown && step < scriptRecovers)
		if err := p.send(data, p.clock.Now().Wall); err != nil {
			return err
		}
		if err := wait.For(ctx, livePace); err != nil {
			return err
		}
	}
	return nil
}

func (p *pass) send(data string, heard time.Time) error {
	_, err := p.tnc.Write(kiss.Append(nil, kiss.Frame{Data: []byte(data), Time: heard}))
	return err
}
