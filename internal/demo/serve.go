package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/internal/web"
)

const (
	livePace = 6 * time.Second
	// season is how long UWE-3's elements last after its pass.
	season = 10 * 24 * time.Hour
)

// Serve plays the same story as Run with the station's page up, and then lets the station
// go on in real time, until ctx ends. If address is taken it uses a free port.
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
	fmt.Fprintln(out)
	err := stage(ctx, out, func(ctx context.Context, p *pass) error {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		served := make(chan error)
		go func() {
			err := web.ServeSimulated(ctx, listener, p.daemon)
			cancel()
			served <- err
		}()
		err := p.play(ctx)
		if err == nil {
			err = p.goOn(ctx, web.URL(listener))
		}
		cancel()
		return errors.Join(err, <-served)
	})
	if ctx.Err() != nil {
		return nil //nolint:nilerr // Being stopped is how it ends.
	}
	return err
}

// goOn has each satellite that is in view send a beacon every few seconds.
func (p *pass) goOn(ctx context.Context, page string) error {
	link, err := p.daemon.Logins().Link(control.LinkRequest{})
	if err != nil {
		return err
	}
	fmt.Fprintf(p.out, "\nThe station goes on in real time, until Ctrl-C. "+
		"To try the page's actions, log in once with\n%s\n",
		web.LoginURL(page, link.Token))
	p.operator.onlyCount()
	sent := 0
	defer func() {
		fmt.Fprintf(p.out, "\nSince then the satellites sent %s, and the server took %d.\n",
			display.Count(sent, "beacon"), p.operator.counted())
	}()
	for now := p.clock.Now().Wall; now.Sub(firstBeacon) < season; now = p.clock.Now().Wall {
		c := p.daemon.Catalog()
		for _, satellite := range c.Discoverable() {
			if !inView(c, satellite, now) {
				continue
			}
			if err := p.send(string(beaconOf(satellite.NORAD, now)), now); err != nil {
				return err
			}
			sent++
		}
		if err := wait.For(ctx, livePace); err != nil {
			return err
		}
	}
	return nil
}

func inView(c *catalog.Catalog, satellite *catalog.Satellite, now time.Time) bool {
	orbit, err := c.Orbit(satellite, now)
	if err != nil {
		return false
	}
	look, err := c.Config.Station.Position.Look(orbit, now)
	return err == nil && audible(look)
}
