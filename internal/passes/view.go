package passes

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/track"
)

// A View is a prediction as JSON. An AOS or LOS outside the window that
// was searched is null, as is its azimuth, and its frequency is left out.
type View struct {
	NORAD              int           `json:"norad"`
	Name               string        `json:"name"`
	AOS                *display.Time `json:"aos"`
	Culmination        display.Time  `json:"culmination"`
	LOS                *display.Time `json:"los"`
	MaxElevation       float64       `json:"max_elevation"`
	AOSAzimuth         *float64      `json:"aos_azimuth"`
	CulminationAzimuth *float64      `json:"culmination_azimuth"`
	LOSAzimuth         *float64      `json:"los_azimuth"`
	AOSFrequency       int64         `json:"aos_frequency,omitzero"`
	LOSFrequency       int64         `json:"los_frequency,omitzero"`
	Signal             config.Signal `json:"-"` // on that downlink, for the table

	culminationFrequency int64 // all that there is to tune to if it never rises or sets
}

// heardBy returns the downlink that the first source which can hear a satellite would be on.
func heardBy(cfg *config.Config, s *catalog.Satellite) (none Downlink) {
	for i := range cfg.Sources {
		source := &cfg.Sources[i]
		decoded := func(d catalog.Downlink) (config.Signal, bool) { return firstSignal(d, inModes(source.Follow)) }
		if downlink, ok := firstDecoded(source, s, decoded); ok {
			return downlink
		}
	}
	for i := range cfg.Sources { // None decodes it, but one may have the band.
		if d := s.DownlinkIn(cfg.Sources[i].Band); d.Frequency != 0 {
			return Downlink{Frequency: d.Frequency, Signal: d.Signals()[0]}
		}
	}
	return none
}

// downlink is the one that is shown: what the station would hear, or else the satellite's usual one.
func (pass *Prediction) downlink() Downlink {
	usual := pass.Satellite.UsualDownlink()
	return cmp.Or(pass.heard, Downlink{Frequency: usual.Frequency, Signal: usual.Signals()[0]})
}

// View returns what is shown of a prediction.
func (pass *Prediction) View() View {
	satellite, downlink := pass.Satellite, pass.downlink()
	at := func(t time.Time) (when *display.Time, azimuth *float64, frequency int64) {
		if t.IsZero() {
			return nil, nil, 0
		}
		look, err := pass.Station.Look(pass.Orbit, t)
		if err != nil {
			return &display.Time{Time: t}, nil, 0
		}
		azimuth = new(display.Azimuth(float64(look.Azimuth)))
		return &display.Time{Time: t}, azimuth, int64(look.Doppler(downlink.Frequency))
	}
	p := View{
		NORAD: satellite.NORAD, Name: satellite.Name, Signal: downlink.Signal,
		Culmination: display.Time{Time: pass.Culmination}, MaxElevation: display.Hundredths(float64(pass.MaxElevation)),
	}
	p.AOS, p.AOSAzimuth, p.AOSFrequency = at(pass.AOS)
	_, p.CulminationAzimuth, p.culminationFrequency = at(pass.Culmination)
	p.LOS, p.LOSAzimuth, p.LOSFrequency = at(pass.LOS)
	return p
}

// WriteTable writes a table of passes, with local times in zone.
func WriteTable(w io.Writer, passes []View, zone *time.Location) error {
	var rows strings.Builder
	rows.WriteString("SATELLITE\tAOS UTC\tLOS UTC\tLOCAL TIME\tPEAK\tDIRECTION\tAOS MHz\tLOS MHz\tMODE\n")
	for i := range passes {
		rows.WriteString(strings.Join(passes[i].cells(zone), "\t") + "\n")
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(table, rows.String()); err != nil {
		return err
	}
	return table.Flush()
}

func (p *View) cells(zone *time.Location) []string {
	const weekdayAndTime = "Mon 15:04"
	var aos, los, local string
	aosFrequency, losFrequency := p.AOSFrequency, p.LOSFrequency
	switch {
	case p.AOS == nil && p.LOS == nil:
		aos, los, local = "up all the time", "-", "-"
		aosFrequency, losFrequency = p.culminationFrequency, p.culminationFrequency
	case p.AOS == nil:
		aos, los = "already up", p.LOS.UTC().Format(time.TimeOnly)
		local = "until " + p.LOS.In(zone).Format(weekdayAndTime)
	case p.LOS == nil:
		aos, los = p.AOS.UTC().Format(time.DateTime), "stays up"
		local = "from " + p.AOS.In(zone).Format(weekdayAndTime)
	default:
		aos, los = p.AOS.UTC().Format(time.DateTime), p.LOS.UTC().Format(time.TimeOnly)+
			daysLater(p.AOS.Time, p.LOS.Time)
		local = p.AOS.In(zone).Format(weekdayAndTime) + p.LOS.In(zone).Format("-15:04")
	}
	return []string{
		escape.Printable(p.Name, 64), aos, los, local, fmt.Sprintf("%3.0f°", p.MaxElevation),
		p.direction(), dial(aosFrequency), dial(losFrequency), p.Signal.Cell(),
	}
}

// direction lists where the satellite rises, culminates and sets.
func (p *View) direction() string {
	var points []string
	for _, azimuth := range []*float64{p.AOSAzimuth, p.CulminationAzimuth, p.LOSAzimuth} {
		if azimuth != nil {
			points = append(points, display.Compass(track.Degrees(*azimuth)))
		}
	}
	return cmp.Or(strings.Join(points, ">"), "-")
}

// daysLater marks a LOS that falls on a later UTC date than its AOS.
func daysLater(aos, los time.Time) string {
	const day = 24 * time.Hour
	if days := los.Sub(aos.Truncate(day)) / day; days > 0 {
		return fmt.Sprintf("+%dd", days)
	}
	return ""
}

// dial writes megahertz to the 100 Hz that a radio's dial shows.
func dial(hertz int64) string {
	if hertz == 0 {
		return "-"
	}
	return strconv.FormatFloat(float64(hertz)/1e6, 'f', 4, 64)
}
