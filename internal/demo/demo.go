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

// UWE-3's elements of 12 April 2020, from CelesTrak.
const elements = `UWE-3
1 39446U 13066AG  20103.69717361  .00000173  00000-0  29448-4 0  9990
2 39446  97.5964  97.0445 0070334 163.1260 197.2314 14.78519887342850
`

// list stands in for the public ones, in JE9PEL's form.
const list = `UWE-3;39446;;437.385;;9k6 FSK;DP0UWG;active
UWE-4;43880;;435.600;;9k6 FSK;DP0UWH;active
`

const uwe3 = 39446

const settings = `
station: {callsign: DL0TST, latitude: 49.7813, longitude: 9.9738, altitude: 310}
state_dir: state
clock: trust
elements: {files: [uwe-3.txt]}
sources: [{name: simulated-tnc, tcp: %q}]
destinations: [{name: operator, url: %q}]
directory: {files: [list.csv], satyaml: []}
discover: true
`

const introduction = `This pass is simulated: no radio and no network are used, and time runs fast.
UWE-3 crosses Würzburg on 29 April 2020, on its real orbit, and repeats one real beacon.
The config names no satellite: sidsd finds the callsign in a directory, and sees that UWE-3 is up.
The daemon is the real one. Its TNC, the directory and the operator's server are stand-ins.

`

// Run plays the pass, and fails unless the server ends up with every beacon.
func Run(ctx context.Context, out io.Writer) error {
	fmt.Fprint(out, introduction)
	ctx, cancel := context.WithTimeoutCause(ctx, deadline,
		errors.New("the demo did not finish in time; is this computer very busy?"))
	defer cancel()
	return stage(ctx, func(ctx context.Context, p *pass) error {
		p.out = out
		return p.play(ctx)
	})
}

// stage sets up the station, and keeps it running for as long as play does.
func stage(ctx context.Context, play func(context.Context, *pass) error) error {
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

	for name, text := range map[string]string{"uwe-3.txt": elements, "list.csv": list} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			return err
		}
	}
	cfg, err := config.ParseAlone(filepath.Join(dir, "config.yaml"),
		fmt.Appendf(nil, settings, tnc.Addr(), operator.url))
	if err != nil {
		return err
	}
	clock := newClock(firstBeacon)
	daemon, err := station.Open(cfg, station.Options{Log: zap.NewNop(), Clock: clock})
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
		err = play(ctx, &pass{daemon: daemon, clock: clock, operator: operator, tnc: conn})
	}
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx) // rather than a closed connection
	}
	stop()
	return errors.Join(err, <-stopped)
}
