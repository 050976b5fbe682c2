package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/demo/dongle"
	"github.com/sidsd/sidsd/internal/station"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/track"
)

const sdrIntroduction = `A simulated dongle hears three made-up satellites at once, in real time. Its crystal is %d ppm
fast, which puts every signal %d kHz too low, and nobody has told sidsd. The daemon and Direwolf
are the real ones. No radio and no network are used.

`

const sdrSettings = `
station: {callsign: DL0TST, latitude: 49.7813, longitude: 9.9738}
state_dir: state
clock: trust
elements: {files: [elements.csv]}
directory: {satyaml: []}
sources: [{name: dongle, band: 70cm, sdr: {rtl_tcp: %q, rate: 960000}}]
destinations: [{name: operator, url: %q}]
satellites:
`

const (
	crystalError = 32
	sdrDeadline  = 90 * time.Second
	enoughFrames = 5 // of each satellite
)

// RunSDR has a station calibrate a simulated dongle, and fails unless it forwards the frames of all its satellites.
func RunSDR(ctx context.Context, out io.Writer) error {
	if _, err := exec.LookPath("direwolf"); err != nil {
		return errors.New(`this demo needs Direwolf; install it, as with "sudo apt install direwolf", or leave out --sdr`)
	}
	fmt.Fprintf(out, sdrIntroduction, crystalError, crystalError*436/1000)
	ctx, cancel := context.WithTimeoutCause(ctx, sdrDeadline, errors.New("the demo did not finish in time; is this computer very busy?"))
	defer cancel()
	dir, err := os.MkdirTemp("", "sidsd-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	operator, err := startServer()
	if err != nil {
		return err
	}
	defer operator.close()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	defer listener.Close()

	air, entries, sets, err := sdrSky(time.Now())
	if err = errors.Join(err, os.WriteFile(filepath.Join(dir, "elements.csv"), []byte(sets), 0o600)); err != nil {
		return err
	}
	cfg, err := config.ParseAlone(filepath.Join(dir, "config.yaml"), fmt.Appendf(nil, sdrSettings+entries, listener.Addr(), operator.url))
	if err != nil {
		return err
	}
	daemon, err := station.Open(cfg, station.Options{Log: zap.NewNop(), Clock: newClock(time.Now())})
	if err != nil {
		return err
	}
	defer wait.Background(ctx, func(ctx context.Context) { (&dongle.Server{Air: air}).Serve(ctx, listener) })()
	defer wait.Background(ctx, func(ctx context.Context) { _ = daemon.Run(ctx) })() // Its state is thrown away.
	return watchSDR(ctx, out, daemon, operator)
}

// sdrSky returns the air, its satellites' entries for the config, and their elements.
func sdrSky(now time.Time) (air *dongle.Air, entries, sets string, err error) {
	here := track.Station{Latitude: 49.7813, Longitude: 9.9738}
	air, sets = &dongle.Air{Start: now, PPM: crystalError}, dongle.ElementsHeader
	for i, mode := range []string{"FSK 9600", "AFSK 1200", "FSK 9600"} {
		s := dongle.Satellite{
			NORAD: 90_001 + i, Downlink: 436_300_000 + 250_000*track.Hertz(i), Station: here,
			Nearest: now.Add(time.Duration(20+15*i) * time.Second), Aside: track.Degrees(4 * (i - 1)),
		}
		orbit, err := s.Orbit()
		if err != nil {
			return nil, "", "", err
		}
		air.Transmitters = append(air.Transmitters, &dongle.Transmitter{
			Frequency: dongle.InOrbit(here, orbit, s.Downlink), Strength: float64(56 + 3*i), Period: time.Second,
			Burst: func(n int) dongle.Burst {
				frame := fmt.Appendf(nil, "\x01\x02%d sends frame %-40d", s.NORAD, n)
				if mode == "AFSK 1200" {
					return dongle.AFSK(frame)
				}
				return dongle.G3RUH(frame, 3000)
			},
		})
		entries += fmt.Sprintf("  - {name: SIM-%d, norad: %[1]d, downlink: %d, mode: %s}\n", s.NORAD, s.Downlink, mode)
		sets += s.Elements()
	}
	return air, entries, sets, nil
}

func watchSDR(ctx context.Context, out io.Writer, daemon *station.Station, operator *server) error {
	fmt.Fprintln(out, "TIME  CRYSTAL     HELD  SATELLITES: SIGNAL, AND FRAMES AT THE SERVER")
	for began := time.Now(); ; {
		if err := wait.For(ctx, 2*time.Second); err != nil {
			return err
		}
		received := map[string]int{}
		for _, form := range operator.submissions() {
			// Each frame has its sender's id in it, as text.
			if !strings.HasPrefix(form.Get("frame"), fmt.Sprintf("0102%X", form.Get("noradID"))) {
				return fmt.Errorf("a frame went under %s, which did not send it", form.Get("noradID"))
			}
			received[form.Get("noradID")]++
		}
		report, held := daemon.Status(), 0
		for _, n := range report.Held {
			held += n
		}
		sdr, crystal := report.Sources[0].SDR, "not known"
		if sdr == nil {
			continue
		}
		done, line := sdr.PPM != nil && len(received) == 3 && held == 0, ""
		if sdr.PPM != nil {
			crystal = fmt.Sprintf("%+.1f ppm", *sdr.PPM)
		}
		for _, c := range sdr.Channels {
			frames, signal := received[fmt.Sprint(c.NORAD)], "searching"
			if done = done && frames >= enoughFrames; c.SNR != nil {
				signal = fmt.Sprintf("%.0f dB-Hz", *c.SNR)
			}
			line += fmt.Sprintf("  %s: %9s, %2d", c.Name, signal, frames)
		}
		if fmt.Fprintf(out, "%2.0f s  %-10s  %4d%s\n", time.Since(began).Seconds(), crystal, held, line); done {
			fmt.Fprint(out, "\nThese frames name no sender, so each was held until its Doppler shift showed whose it was.\n"+
				"Then all went under the right satellite, and the three agreed on the crystal's error.\n")
			return nil
		}
	}
}
