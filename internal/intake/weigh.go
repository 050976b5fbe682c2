package intake

import (
	"fmt"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
)

const (
	// shortestFrame is longer than a modem's own reports, such as an RNode's error codes.
	shortestFrame = 4
	// longestPause is more than a TNC ever rests inside a frame.
	longestPause = 2 * time.Second
)

// A clock that was never set starts in 1970, and no station has run since 2000.
var earliestLive = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

// weighTime holds a frame whose time cannot be sent, whoever sent the frame.
func (h *reception) weighTime() *hold {
	var detail string
	live := h.TimedBy == ByStation || h.TimedBy == ByModem || !h.Replayed
	switch {
	case h.Doubted && h.TimedBy == ByUnknown && h.Stamp.Boot == "":
		detail = "its time is in doubt"
	case h.Doubted:
		detail = "the system clock was not synchronised"
	case h.ZoneShift > 0:
		detail = fmt.Sprintf("its local time occurred twice, as the clocks went back; "+
			"the offset is 0 for the first time and %s for the second", offsetText(h.ZoneShift))
	case h.ZoneShift < 0:
		detail = fmt.Sprintf("its local time never occurred, as the clocks went forward; check the zone, "+
			"or the offset is 0 if its clock was changed late and %s if early", offsetText(h.ZoneShift))
	case !h.Arrival.IsZero() && h.Time.Sub(h.Arrival) > ClockSlack:
		detail = "its time is from the future; " + h.timeAdvice()
	case live && h.Time.Before(earliestLive):
		detail = "its time is before 2000; " + h.timeAdvice()
	default:
		return nil
	}
	return &hold{reason: queue.HoldClock, detail: detail, blamesTime: true}
}

func offsetText(d time.Duration) string { return fmt.Sprintf("%.0fm", d.Minutes()) }

func (h *reception) timeIsSure() bool { return h.TimedBy == ByStation || h.TimedBy == ByUTCFile }

// timeAdvice says whose clock to look at.
func (h *reception) timeAdvice() string {
	switch h.TimedBy {
	case ByStation:
		return "check this computer's clock"
	case ByModem:
		return "check the clock of the modem that stamped it"
	case ByZoneless:
		return "the file names no time zone, so give --zone if its times are not in UTC"
	case ByName:
		return "its time is from the file's name, so check --zone, or give that file --start"
	case ByPerson:
		return "check the offset that was added to its time"
	default:
		return "check the clock that timed it"
	}
}

var weakBases = map[basis]string{
	byOrigin:    "only the source or port points to it",
	bySchedule:  "only the schedule points to it",
	byClaim:     "only a NORAD id that was given for the frame points to it",
	byDirectory: "only the directory points to it",
	byPath:      "the frame is one that was repeated",
}

// weigh looks for evidence against a satellite that the rules have found.
func (h *reception) weigh(satellite *catalog.Satellite, by basis) *hold {
	switch {
	case h.Pause > longestPause:
		return implausible("the serial line fell silent for %s inside it, so it is probably cut short; "+
			"check the TNC's cable and power", display.Span(h.Pause))
	case len(h.Data) < shortestFrame && by != bySender:
		return implausible("it has only %s, so it is more likely the modem's own report than a frame of %s",
			display.Count(len(h.Data), "byte"), satellite.Name)
	case by == bySky && h.tuned != 0 && len(satellite.Downlinks) > 0 && h.tunedDownlink(satellite, wideSlack) == 0:
		return implausible("%s was up, but the rig was on %s, where it does not send; "+
			"check its downlink and the source's rig_offset", satellite.Name, megahertz(h.tuned))
	case by == bySky && h.rigLost && len(satellite.Downlinks) > 0:
		return implausible("%s was up, but the rig could not be read, so it may have been elsewhere; "+
			"check rigctld, or take it out of the source", satellite.Name)
	case by == bySchedule && !satellite.IgnoreHorizon && !h.placed(satellite):
		return implausible("%s was being followed, but there are no usable elements to show that it was up; "+
			"check the config's elements", satellite.Name)
	case h.height(satellite) != down:
		return nil
	}

	if by == bySender && h.timeIsSure() { // Then the position or the elements are wrong, and the tags are left out.
		return nil
	}
	look, _ := h.look(satellite, h.Time) // It has worked, or the satellite would not be down.
	held := implausible("%s was %.0f° below the horizon", satellite.Name, -look.Elevation)
	if by != bySender {
		held.detail += ", and " + weakBases[by]
	}
	if h.timeIsSure() {
		held.detail += "; if it was up, check the station's position and the elements"
	} else {
		held.detail += "; " + h.timeAdvice() + ", then the station's position and the elements"
	}
	held.blamesTime = true
	return held
}

// weighLists holds a frame that the lists might have stopped or given another id, if
// they were all there and the config fitted them.
func (h *reception) weighLists(satellite *catalog.Satellite, by basis) *hold {
	written := !satellite.IDListed && by != bySky && by != bySchedule && by != byDirectory
	var why string
	switch rival := h.leftOutRival(by); {
	case rival != "":
		why = "it also fits the config's entry " + rival + ", which the lists do not complete"
	case written:
		return nil
	case len(h.MissingLists) > 0:
		why = "the list " + h.MissingLists[0] + " has not been read"
	case satellite.Doubt != "":
		why = satellite.Doubt
	case len(h.LeftOut) > 0 && by == bySky:
		why = "the config's entry " + h.LeftOut[0] + ", which may be up too, does not fit the lists"
	default:
		return nil
	}
	return &hold{reason: queue.HoldDirectory, detail: fmt.Sprintf("it seems to be %s's, but %s", satellite.Name, why)}
}

// leftOutRival names an entry that is left out, and whose match would have contested a frame.
func (h *reception) leftOutRival(by basis) string {
	for name, match := range h.LeftOutMatches() {
		switch {
		case match.Empty(), !h.fitsOrigin(match):
		case !match.ByContent() && by < byPath && by != byClaim, h.content(match) != byNothing:
			return name
		}
	}
	return ""
}
