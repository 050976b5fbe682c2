package experience

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/passes"
)

const (
	// undecodedPasses is how many strong signals may go undecoded before that is no bad luck.
	undecodedPasses = 5
	// shortestLoss is the length of a pass whose loss is worth a person's attention.
	shortestLoss = 2 * time.Minute
)

// A Trouble is what a source's passes show to be wrong with it. The status makes a problem of it.
type Trouble struct {
	Code         string
	Text, Action string
	Since        time.Time
}

// missed is a source's latest passes, if a device has lost them that looks well between passes.
type missed struct {
	Passes int
	Since  time.Time
	Advice string
}

func (m *missed) note(l *Lesson) {
	loss, lost := l.Account.Lost[l.Cause()]
	switch {
	case l.Outcome != passes.Missed:
		*m = missed{}
	case lost && !loss.Shown && (l.End.Sub(l.Start) >= shortestLoss || m.Passes > 0):
		*m = missed{m.Passes + 1, cmp.Or(m.Since, l.Start), l.Advice()}
	}
}

func (e *Experience) noteUndecoded(l *Lesson, sat *satellite) {
	if l.Outcome != passes.Undecoded || l.TooWeak() || !l.good() || !sat.Heard.IsZero() {
		return
	}
	sat.Undecoded, sat.UndecodedSince = sat.Undecoded+1, cmp.Or(sat.UndecodedSince, l.Start)
	if sat.Undecoded == undecodedPasses && !sat.Configured {
		e.announce(l.End, "never_decoded", l.NORAD, l.Name,
			fmt.Sprintf("has had a strong signal in %d passes, and no frame; its listed mode may be wrong",
				sat.Undecoded))
	}
}

// Troubles returns a source's. configured says whether a satellite is in the config now.
func (e *Experience) Troubles(source string, configured func(norad int) bool) (troubles []Trouble) {
	e.mu.Lock()
	defer e.mu.Unlock()
	s := e.Sources[source]
	if s == nil {
		return nil
	}
	hearing := cmp.Or(s.deafness(), s.fall())
	undecoded := s.undecoded(configured)
	if undecoded.Code == hearing.Code {
		undecoded = Trouble{}
	}
	troubles = []Trouble{s.Missed.trouble(), hearing, undecoded}
	return slices.DeleteFunc(troubles, func(t Trouble) bool { return t.Code == "" })
}

func (m *missed) trouble() Trouble {
	if m.Passes == 0 {
		return Trouble{}
	}
	why, fix, _ := strings.Cut(m.Advice, "; ")
	which := "its last pass was"
	if m.Passes > 1 {
		which = fmt.Sprintf("its last %d passes were", m.Passes)
	}
	return Trouble{"passes_missed", which + " missed, because " + why, fix, m.Since}
}

func (s *source) deafness() Trouble {
	q := &s.Quiet
	if !q.deaf() && !s.hopeless() {
		return Trouble{}
	}
	if q.Undecoded >= undecodedPasses && q.Undecoded*2 >= q.Expected {
		return Trouble{
			"signal_undecoded", fmt.Sprintf("it saw a signal in %d of its last %d good passes, and decoded none",
				q.Undecoded, q.Good),
			`"sidsd passes --past" says whether they were too weak, and "sidsd check" whether the modems work`, q.Since,
		}
	}
	if !q.deaf() {
		return Trouble{
			"source_silent", fmt.Sprintf("it has heard no satellite in %d good passes", q.Good),
			"check the antenna, the frequency, the modem's mode and audio level, that a TNC is in KISS mode, " +
				"and that Direwolf has under three other clients", q.Since,
		}
	}
	var names []string
	for _, norad := range sortedIDs(q.Satellites) {
		if sat := s.Satellites[norad]; sat != nil && q.Satellites[norad].Expected {
			names = append(names, sat.Name)
		}
	}
	text := fmt.Sprintf("it has heard no satellite since %s UTC, in %d good passes of %s, which it used to hear",
		s.Heard.UTC().Format("2006-01-02 15:04"), q.Expected, some(names))
	action := "check the antenna, its cable and any preamplifier, the radio, and that a TNC is still in KISS mode"
	if len(names) < 3 { // So few may well have failed themselves.
		action = "see whether other stations still hear " + some(names) + ", and if they do, " + action
	}
	return Trouble{"source_deaf", text, action, q.Since}
}

func (s *source) fall() Trouble {
	const action = "look for water in a cable or a connector, a preamplifier with no power, " +
		"an antenna that has moved, or new noise nearby. " +
		"If you have changed the station, this notice ends within 30 days"
	switch depth := s.Yield.depth(s.Last); {
	case !s.Signals.Fallen.IsZero():
		text := fmt.Sprintf("its satellites' signals are %.0f dB weaker than they were", -s.Signals.depth(s.Last))
		return Trouble{"reception_fallen", text, action, s.Signals.Fallen}
	case s.Yield.Fallen.IsZero():
		return Trouble{}
	case depth > partFall || depth == nothing:
		const text = "most passes of the satellites that it used to hear are silent"
		return Trouble{"reception_fallen", text, action, s.Yield.Fallen}
	default:
		text := fmt.Sprintf("a pass gives about %.0f %% of the frames that it used to", 100*math.Pow(10, depth/10))
		return Trouble{"reception_fallen", text, action, s.Yield.Fallen}
	}
}

// undecoded is about the satellites that a person has asked for. Of the others there is only news.
func (s *source) undecoded(configured func(norad int) bool) (t Trouble) {
	var names []string
	for _, norad := range sortedIDs(s.Satellites) {
		sat := s.Satellites[norad]
		if sat.Undecoded >= undecodedPasses && configured(norad) && s.Last.Sub(sat.Last) < 7*day {
			names, t.Since = append(names, sat.Name), cmp.Or(t.Since, sat.UndecodedSince)
		}
	}
	if len(names) > 0 {
		t.Code = "signal_undecoded"
		t.Text = "it sees a strong signal from " + some(names) + ", and has never decoded a frame"
		t.Action = `check the satellite's mode, and set "sdr.record: undecoded" to keep the signal for another modem`
	}
	return t
}

// some lists a few names, and counts the rest.
func some(names []string) string {
	const most = 3
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

func sortedIDs[V any](byID map[int]V) []int { return slices.Sorted(maps.Keys(byID)) }
