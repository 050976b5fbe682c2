package simulation

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/intake"
	"github.com/sidsd/sidsd/internal/passes"
	"github.com/sidsd/sidsd/internal/radio"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// A standIn is an SDR with no samples, and the little of a daemon that passes need. It sees
// the signal of each satellite with an even id, if that has a channel in order for a while.
type standIn struct {
	radio.Radio
	catalog *catalog.Catalog

	mu     sync.Mutex
	wanted []radio.Channel
	lapse  intake.Lapse
	gone   bool
	seen   map[int64]bool // by pass
}

func (s *standIn) Now() (time.Time, bool)    { return time.Now().Round(0), true }
func (s *standIn) Paused() bool              { return false }
func (s *standIn) Catalog() *catalog.Catalog { return s.catalog }
func (s *standIn) Release()                  { s.Want(nil) }
func (s *standIn) Want(c []radio.Channel)    { s.change(func() { s.wanted = c }) }

func (s *standIn) change(work func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	work()
}

func (s *standIn) State() radio.State {
	s.mu.Lock()
	defer s.mu.Unlock()
	state := radio.State{Link: radio.Link{Connected: !s.gone}, SDR: &radio.SDRState{}}
	for _, c := range s.wanted {
		channel := radio.ChannelState{Channel: c, Unconfirmed: s.lapse}
		if s.lapse != "" {
			channel.Err = errors.New("it failed; mend it")
		}
		// A channel sees a signal without its modem.
		inPass := time.Since(c.Start) > 10*time.Second && time.Until(c.End) > 10*time.Second
		if c.NORAD%2 == 0 && inPass && (s.lapse == "" || s.lapse == intake.ModemFailed) {
			s.seen[c.Pass] = true
		}
		if s.seen[c.Pass] {
			channel.Seen = &radio.Sighting{SNR: 55, Offset: -1200}
		}
		state.Channels = append(state.Channels, channel)
	}
	return state
}

func (s *standIn) mishaps() (all []mishap) {
	for _, m := range []struct {
		cause passes.Cause
		lapse intake.Lapse
		gone  bool
	}{
		{passes.CauseSDR, intake.SDRAway, true}, {passes.CauseSDR, intake.SDRAway, false},
		{passes.CauseOverload, intake.Overload, false}, {passes.CauseModem, intake.ModemFailed, false},
	} {
		all = append(all, mishap{cause: m.cause, begin: func() func() {
			s.change(func() { s.lapse, s.gone = m.lapse, m.gone })
			return func() { s.change(func() { s.lapse, s.gone = "", false }) }
		}})
	}
	return slices.Concat(all, all)
}

func sdrConfig(t *testing.T, sky []Satellite) *config.Config {
	w := &World{t: t, folder: t.TempDir(), Setup: Setup{Satellites: sky}}
	w.must(os.WriteFile(filepath.Join(w.folder, listFile), []byte(w.list()), 0o600))
	w.must(os.WriteFile(filepath.Join(w.folder, elementsFile), []byte(elementsOf(sky...)), 0o600))
	cfg, err := w.load()
	w.must(err)
	program, err := os.Executable() // It is never run, but must be there.
	w.must(err)
	cfg.Sources[0].SDR, cfg.Sources[0].Follow = &config.SDR{Rate: 2_400_000, Channels: 4}, &config.Follow{}
	cfg.Modems = []config.Modem{{Name: "any", Modes: []config.Signal{{Baud: 9600}}, Command: []string{program}}}
	return cfg
}

func TestEachPassOfAnSDRGetsItsOutcomeAndCause(t *testing.T) {
	testenv.Slow(t)
	var score Score
	for night := range *nights {
		synctest.Test(t, func(t *testing.T) {
			time.Sleep(time.Until(Epoch))
			cfg := sdrConfig(t, MadeUp(night, 26))
			q, err := queue.Open(cfg.StateDir, queue.Options{})
			if err != nil {
				t.Fatal(err)
			}
			defer q.Close()
			sdr := &standIn{catalog: catalog.Load(cfg), seen: map[int64]bool{}}
			recorder, _ := passes.NewRecorder(q)
			follower := &passes.Follower{
				Group: passes.Groups(cfg)[0], Daemon: sdr, Radios: map[string]radio.Radio{"uhf": sdr},
				Recorder: recorder, Log: zap.NewNop(),
			}
			witness := &passes.Witness{
				Daemon: sdr, Recorder: recorder, Queue: q, Attendance: filepath.Join(cfg.StateDir, "attendance.json"),
				Equipment: func(string) *passes.Equipment {
					return &passes.Equipment{Settings: &cfg.Sources[0], Radio: sdr.State()}
				},
				Background: func(*passes.Pass) (none passes.Background) { return none },
				Judged:     func(*passes.Pass, []time.Time) {}, Warn: func(error) {},
			}
			for _, run := range []func(context.Context){follower.Run, witness.Run} {
				defer wait.Background(t.Context(), run)()
			}
			spells := []Spell{{passes.CauseStopped, Epoch.Add(-time.Hour), Epoch}}
			spells = append(spells, upsetInTurn(sdr.mishaps(), rand.New(rand.NewPCG(night, 3)))...)
			synctest.Wait()
			for p, err := range (passes.Query{}).In(q) {
				if err != nil {
					t.Fatal(err)
				}
				signal := sdr.seen[p.ID]
				score.Add(t, &p, Truth(&p, spells, false, signal))
				if past := p.Past(); (past.SNR != nil) != signal || signal &&
					(*past.SNR != 55 || *past.Offset != -1200) {
					t.Errorf("signal %v, but %+v", signal, past)
				}
			}
		})
	}
	score.Check(t, "undecoded", "silent", "missed sdr", "missed overload", "missed modem")
}
