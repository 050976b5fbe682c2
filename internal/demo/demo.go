// Package demo runs a whole station on loopback: the real daemon, between a
// simulated TNC and a small SiDS server that fails for part of a pass.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/station"
)

const settings = `
station: {callsign: DL0TST, latitude: 49.7813, longitude: 9.9738, altitude: 310}
state_dir: state
clock: trust
elements: {files: [uwe-3.txt, made-up.csv]}
sources: [{name: simulated-tnc, tcp: %q}]
destinations: [{name: operator, url: %q}]
directory: {files: [list.csv], satyaml: []}
discover: true
`

const introduction = `This station is simulated: no radio and no network are used, and time runs fast.
UWE-3 crosses Würzburg on 29 April 2020, on its real orbit, and repeats one real beacon.
The config names no satellite: sidsd finds the callsign in a directory, and sees that UWE-3 is up.
The daemon is the real one. Its TNC, the directory and the operator's server are stand-ins,
and the night before, with its satellites DEMO-1 to DEMO-5, is made up.

`

// Run plays the pass, and fails unless the server ends up with every beacon.
func Run(ctx context.Context, out io.Writer) error {
	return stage(ctx, out, func(ctx context.Context, p *pass) error { return p.play(ctx) })
}

// stage sets up the station, and keeps it running for as long as play does.
func stage(ctx context.Context, out io.Writer, play func(context.Context, *pass) error) error {
	fmt.Fprint(out, introduction)
	dir, err := os.MkdirTemp("", "sidsd-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	tnc, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	defer tnc.Close()
	operator, err := startServer()
	if err != nil {
		return err
	}
	defer operator.close()

	for name, text := range skyFiles() {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			return err
		}
	}
	load := func() (*config.Config, error) {
		return config.ParseAlone(filepath.Join(dir, "config.yaml"),
			fmt.Appendf(nil, settings, tnc.Addr(), operator.url))
	}
	cfg, err := load()
	if err == nil {
		err = storeNight(ctx, cfg)
	}
	if err != nil {
		return err
	}
	clock := newClock(firstBeacon)
	daemon, err := station.Open(cfg, station.Options{Log: zap.NewNop(), Clock: clock, Load: load})
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	stopped := make(chan error)
	go func() { stopped <- daemon.Run(ctx) }()

	context.AfterFunc(ctx, func() { _ = tnc.Close() })
	conn, err := tnc.Accept()
	if err == nil {
		context.AfterFunc(ctx, func() { _ = conn.Close() })
		err = play(ctx, &pass{out: out, daemon: daemon, clock: clock, operator: operator, tnc: conn})
	}
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx) // rather than a closed connection
	}
	stop()
	return errors.Join(err, <-stopped)
}
