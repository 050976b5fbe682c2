package sdr

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/demo/dongle"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/radio/dsp"
	"github.com/sidsd/sidsd/internal/radio/modem"
	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/track"
)

var (
	epochOfTests = time.Date(2026, time.August, 8, 12, 0, 0, 0, time.UTC)
	here         = track.Station{Latitude: 49.7813, Longitude: 9.9738}
)

// A scene is a simulated dongle, and the channels that listen to it.
type scene struct {
	t          testing.TB
	air        *dongle.Air
	satellites []dongle.Satellite
	channels   []radio.Channel
	catalog    *catalog.Catalog
}

func newScene(t testing.TB, rate, ppm float64) *scene {
	return &scene{t: t, air: &dongle.Air{Start: epochOfTests, PPM: ppm, Centre: 436.5e6, Rate: rate, Gain: 40}}
}

// nameless is a frame that says who sent it, but not as a callsign.
func nameless(sender, n int) []byte {
	frame := make([]byte, 100)
	_, _ = rand.NewChaCha8([32]byte{byte(sender), byte(n), byte(n >> 8)}).Read(frame)
	copy(frame, fmt.Sprintf("\x01\x02%d %d ", sender, n))
	return frame
}

func fsk(sender int) func(int) dongle.Burst {
	return func(n int) dongle.Burst { return dongle.G3RUH(nameless(sender, n), 3000) }
}

// satellite adds one with a channel. It is highest after some time, is off its downlink by so much, and sends each second.
func (s *scene) satellite(downlink track.Hertz, nearest time.Duration, off track.Hertz, strength float64) *dongle.Transmitter {
	made := dongle.Satellite{
		NORAD: 50_001 + len(s.satellites), Downlink: downlink, Station: here, Nearest: epochOfTests.Add(nearest),
		Aside: track.Degrees(3 + len(s.satellites)),
	}
	orbit, err := made.Orbit()
	if err != nil {
		s.t.Fatal(err)
	}
	s.satellites, s.channels = append(s.satellites, made), append(s.channels, radio.Channel{
		NORAD: made.NORAD, Station: here, Orbit: orbit, Downlink: downlink, Tolerance: 5000,
		Start: epochOfTests, End: epochOfTests.Add(time.Hour),
		Modem: modem.Choice{Name: modem.Direwolf, Signal: config.Signal{Mode: "FSK", Baud: 9600}, Width: 12_000},
	})
	return s.transmit(dongle.InOrbit(here, orbit, downlink+off), strength, fsk(made.NORAD))
}

func (s *scene) transmit(frequency func(time.Time) float64, strength float64, burst func(int) dongle.Burst) *dongle.Transmitter {
	tx := &dongle.Transmitter{
		Frequency: frequency, Strength: strength, Burst: burst,
		First: 300*time.Millisecond + 170*time.Millisecond*time.Duration(len(s.air.Transmitters)), Period: time.Second,
	}
	s.air.Transmitters = append(s.air.Transmitters, tx)
	return tx
}

// predicted returns where a channel's satellite should be heard, some time into the scene.
func (s *scene) predicted(channel int, after time.Duration) float64 {
	c := s.channels[channel]
	return dongle.InOrbit(here, c.Orbit, c.Downlink)(epochOfTests.Add(after))
}

// listen returns a receiver with the scene's channels, whose samples go nowhere.
func (s *scene) listen(c *crystal) *receiver {
	r := newReceiver(s.air.Rate, dsp.Uint8, c)
	r.restart(s.air.Centre)
	for _, wanted := range s.channels {
		r.add(wanted, func(modem.Chunk) {})
	}
	return r
}

func (s *scene) now() time.Time { return epochOfTests.Add(seconds(s.air.Elapsed)) }

// play gives a receiver the next stretch of the air, in steps of 50 ms.
func (s *scene) play(r *receiver, length time.Duration) {
	raw := make([]byte, 2*5*int(s.air.Rate/100))
	for range length / blockLength {
		_, _ = io.ReadFull(s.air, raw)
		r.write(raw, moment{s.now(), s.now()})
	}
}

func newCommand(args []string) *process.Command {
	return &process.Command{Args: args, Env: os.Environ(), Log: zap.NewNop()}
}

// catalogOf has some satellites, all in one mode.
func catalogOf(t testing.TB, mode string, satellites ...dongle.Satellite) *catalog.Catalog {
	folder, sets := t.TempDir(), dongle.ElementsHeader
	text := "station: {callsign: DL0TST, latitude: 49.7813, longitude: 9.9738}\nstate_dir: state\n" +
		"elements: {files: [elements.csv]}\ndirectory: {satyaml: []}\nsatellites:\n"
	for _, s := range satellites {
		text += fmt.Sprintf("  - {name: SIM-%d, norad: %[1]d, downlink: %d, mode: %s}\n", s.NORAD, s.Downlink, mode)
		sets += s.Elements()
	}
	if err := os.WriteFile(folder+"/elements.csv", []byte(sets), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg, err := config.ParseAlone(folder+"/config.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return catalog.Load(cfg)
}

// direwolfFor returns the installed Direwolf, set up for a mode.
func direwolfFor(t testing.TB, mode string) modem.Choice {
	c := catalogOf(t, mode, dongle.Satellite{NORAD: 1, Downlink: 436e6, Nearest: epochOfTests})
	choice, err := modem.Installed(c.Config).Choose(c.Configured[0], c.Configured[0].Downlinks[0], nil)
	if err != nil {
		t.Fatal(err)
	}
	return choice
}
