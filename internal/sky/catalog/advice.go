package catalog

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/support/display"
	"github.com/sidsd/sidsd/track"
)

// NoElements says why nothing is discovered, and what to do.
const NoElements = "no satellite with a callsign has usable elements, so none can be discovered; " +
	"put a current source that has them all, not one with {norad}, under elements.urls or elements.files"

// ListMissing follows the name of a list that has never been read, and ListMissingFix says what to do.
const (
	ListMissing    = " has not been read yet, so frames are held unless an entry's own norad and match fit them"
	ListMissingFix = `they go when it arrives, or once it is taken out of the config; "sidsd check" tries it`
)

// A Weight says how much a finding matters.
type Weight int

// The weights.
const (
	Remark   Weight = iota // The lists may well be wrong.
	Outdated               // Frames go, but under an id that should change.
	Mistake                // The entry has no effect.
)

// A Finding is something in the config that the lists speak against. Nothing changes the file.
type Finding struct {
	Weight                 Weight
	Satellite, Detail, Fix string
}

func (f Finding) String() string {
	return fmt.Sprintf("satellite %s: %s; %s", f.Satellite, f.Detail, f.Fix)
}

func (b *builder) addFinding(weight Weight, satellite, detail, fix string) {
	b.Findings = append(b.Findings, Finding{weight, satellite, detail, fix})
}

// advise compares an entry, as it is written, with the directory's.
func (b *builder) advise(s *config.Satellite, name string, listed *directory.Satellite) {
	if listed == nil {
		return
	}
	switch {
	case s.NORAD == 0:
	case listed.NORAD != s.NORAD && directory.IsTemporary(s.NORAD):
		b.addFinding(Outdated, name,
			fmt.Sprintf("its temporary id %d has been replaced by %d", s.NORAD, listed.NORAD), writeID(listed))
	case listed.NORAD != s.NORAD:
		b.addFinding(Outdated, name,
			fmt.Sprintf("the directory has it under the id %d, not %d", listed.NORAD, s.NORAD), writeID(listed))
	case !listed.Called(directory.Fold(name)):
		if namesake, err := b.Directory.Find(name); err == nil && namesake != listed {
			b.addFinding(Remark, name, fmt.Sprintf("the directory gives the id %d to %s, and %d to %s",
				s.NORAD, listed.Name, namesake.NORAD, namesake.Name),
				"if you mean the latter, "+writeID(namesake))
		}
	}
	if listed.Status == directory.Reentered && !s.IgnoreHorizon {
		b.addFinding(Remark, name, "the directory says that it has re-entered",
			`take its entry out of the config, or for a bench model write "horizon: ignore"`)
	}
	gone := slices.DeleteFunc(slices.Clone(s.Downlinks), func(frequency track.Hertz) bool {
		return slices.ContainsFunc(listed.Downlinks, func(d directory.Downlink) bool { return d.Near(frequency) })
	})
	if len(gone) > 0 && len(listed.Downlinks) > 0 {
		b.addFinding(Remark, name, "the directory no longer lists "+megahertz(gone),
			fmt.Sprintf(`write "downlink: %s", or leave downlink out`, megahertz(Frequencies(listedDownlinks(listed)))))
	}
	if s.Match.Empty() && len(listed.Patterns()) == 0 {
		b.addFinding(Remark, name,
			"the directory has no callsign for it, so every frame heard while it is up is taken as its",
			`if the receiver hears anything else, write "match: {callsign: AB1CDE}" or a prefix`)
	}
}

func writeID(s *directory.Satellite) string {
	if elements := cmp.Or(s.ElementsID, s.NORAD); elements != s.NORAD {
		return fmt.Sprintf(`write "norad: %d" and "elements_id: %d"`, s.NORAD, elements)
	}
	return fmt.Sprintf(`write "norad: %d"`, s.NORAD)
}

// megahertz writes frequencies as the config takes them.
func megahertz(frequencies []track.Hertz) string {
	texts := make([]string, len(frequencies))
	for i, frequency := range frequencies {
		texts[i] = display.ShortMegahertz(frequency)
	}
	if len(texts) == 1 {
		return texts[0]
	}
	return "[" + strings.Join(texts, ", ") + "]"
}
