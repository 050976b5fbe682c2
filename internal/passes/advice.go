package passes

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/track"
)

const (
	// LowPass is a peak under which most stations hear little.
	LowPass track.Degrees = 10
	// proof is for how long another satellite's frame shows that a source works.
	proof = 6 * time.Hour
	// decodable is how many decibels a modem needs above the noise in a bandwidth of its baud rate.
	decodable = 12
)

// remedies have what a cause means, and what to do if the device does not say.
var remedies = map[Cause]struct{ meaning, fix string }{
	CauseStopped: {"sidsd was not running", "have it start with the computer, and look in its log for why it stopped"},
	CausePaused:  {"following was paused", `"sidsd follow resume" ends a pause`},
	CauseClock: {
		"the clock was not synchronised",
		`check the network and "timedatectl", or give the computer a clock with a battery`,
	},
	CauseModem:    {"the modem was not there", "check that it runs, and its cable or address"},
	CauseRig:      {"the rig was not on the downlink", "check that rigctld runs, and that the rig is on and obeys it"},
	CauseRotator:  {"the antenna was not on the satellite", "check that rotctld runs, and that the rotator turns"},
	CauseSDR:      {"the SDR gave no samples", "check its cable and its power, and that no other program has it"},
	CauseOverload: {"the computer could not keep up", "lower sdr.channels or sdr.rate, or stop other programs"},
}

// Advice says what the evidence shows of a pass, as "what; what to do". It is empty if there is nothing to say.
func (p *Pass) Advice() string {
	cause, lost := p.mainLoss()
	partly := lost > p.End.Sub(p.Start)/4
	switch {
	case p.Outcome == Missed:
		return p.explain(cause)
	case p.Outcome == Heard && partly:
		return "for " + display.Span(lost) + " of it " + p.explain(cause)
	case p.Outcome == Undecoded:
		return p.adviseUndecoded()
	case p.Outcome != Silent:
		return ""
	case partly:
		return "nothing came, but for " + display.Span(lost) + " of it " + p.explain(cause)
	}
	return p.adviseSilent()
}

func (p *Pass) explain(cause Cause) string {
	text := remedies[cause].meaning
	said, fix, _ := strings.Cut(p.Account.Lost[cause].Why, "; ")
	if said != "" {
		text += ": " + said
	}
	return text + "; " + cmp.Or(fix, remedies[cause].fix)
}

func (p *Pass) heldAdvice() string {
	return "the source gave " + display.Count(p.Account.Held, "frame") + " that could not be labelled for sure; " +
		`see "sidsd queue list --state held"`
}

// TooWeak reports whether the signal that an SDR saw was weaker than its speed needs, as far as that is known.
func (p *Pass) TooWeak() bool {
	return p.Signal.Baud > 0 && p.Account.SNR < 10*math.Log10(p.Signal.Baud)+decodable
}

func (p *Pass) adviseUndecoded() string {
	seen := fmt.Sprintf("its signal reached %.0f dB-Hz", p.Account.SNR)
	switch {
	case p.Account.Held > 0:
		return p.heldAdvice()
	case p.TooWeak():
		return fmt.Sprintf("%s, which is weak for %g Bd; a better antenna or a preamplifier would help", seen,
			p.Signal.Baud)
	case !p.Account.SatelliteHeard.IsZero():
		return seen + ", and it has been decoded here before; it may have been sending in another mode"
	}
	return seen + ", and it has never been decoded here; check its mode, " +
		`and set "sdr.record: undecoded" to keep the signal for another modem`
}

func (p *Pass) adviseSilent() string {
	a := &p.Account
	works := !a.AnyHeard.IsZero() && p.Start.Sub(a.AnyHeard) < proof && a.AnyHeard.After(a.SatelliteHeard)
	others := "the source heard another satellite at " + a.AnyHeard.UTC().Format("15:04") + " UTC"
	switch {
	case a.Held > 0:
		return p.heldAdvice()
	case p.MaxElevation < LowPass:
		return "it stayed low, where most stations hear little; nothing needs doing"
	case p.End.Sub(p.Start) < 2*time.Minute:
		return "it was short, and may have fallen between two beacons; nothing needs doing"
	case a.Unidentified > 0 && a.SatelliteHeard.IsZero():
		return "the source gave " + display.Count(a.Unidentified, "frame") + " that fit no satellite; " +
			`see "sidsd queue list --held unidentified", and if they are this one's, mend its match`
	case works && a.SatelliteHeard.IsZero():
		return others + ", and has never heard this one; it may be dead, or its downlink or mode may be wrong"
	case works:
		return others + ", and this one last on " + a.SatelliteHeard.UTC().Format(time.DateOnly) +
			"; it may have been switched off, or too weak"
	case a.AnyHeard.IsZero():
		return "the source has not heard any satellite yet; " +
			"if that stays so, check the antenna, the frequency, and the modem's mode and audio level"
	}
	return "one pass cannot tell a silent satellite from a deaf station; " +
		`"sidsd status" will say if the station has stopped hearing`
}
