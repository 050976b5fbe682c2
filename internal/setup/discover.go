package setup

import (
	"context"
	"errors"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/sidsd/sidsd/internal/sky/directory"
)

var publicLists = []string{
	"http://www.ne.jp/asahi/hamradio/je9pel/satslist.csv",
	"https://db.satnogs.org/api/satellites.json",
	"https://db.satnogs.org/api/transmitters/?format=json&status=active",
}

const satnogsAllElements = "https://db.satnogs.org/api/tle/?format=json"

// withoutAll takes the word for every satellite out of an answer, and reports whether it was there.
func withoutAll(wanted []string) (rest []string, all bool) {
	rest = slices.DeleteFunc(slices.Clone(wanted), func(name string) bool {
		return slices.Contains([]string{"all", "every", "everysatellite", "everysatellitethaticanhear"},
			directory.Fold(name))
	})
	return rest, len(rest) < len(wanted)
}

func isNone(answer string) bool {
	return slices.Contains([]string{"none", "no", "n"}, strings.ToLower(answer))
}

func storeUnlessNone(into *string, rule string) func(string) error {
	return func(answer string) error {
		if isNone(answer) {
			return nil
		}
		return storeIfValid(into, rule)(answer)
	}
}

// discover asks where the lists are to come from. With none, it turns discovery off again.
func (v *Interview) discover(ctx context.Context, p *Plan) error {
	if len(p.Directory) == 0 {
		v.say("\nFor that, sidsd needs the public lists of satellites, about 4 MB, from\nwww.ne.jp (JE9PEL's) and " +
			"db.satnogs.org. Nothing is downloaded now: \"sidsd check\"\nand the station fetch them, once a day.")
		yes, err := v.confirm(ctx, "May it download them?", "yes")
		if err != nil {
			return err
		}
		if yes {
			p.Directory = slices.Clone(publicLists)
		} else if err := v.askForFiles(ctx, p); err != nil {
			return err
		}
	}
	if p.Discover = len(p.Directory) > 0; !p.Discover || p.Band != "" {
		return nil
	}
	v.say("\nWhich band does this receiver hear? It rules out wrong satellites, and settles\n" +
		"the Doppler of those that send in several.")
	return v.ask(ctx, question{text: "Band, such as 2m or 70cm", fallback: "any", accept: func(answer string) error {
		if strings.EqualFold(answer, "any") {
			return nil
		}
		return storeUnlessNone(&p.Band, bandRule)(answer)
	}})
}

// askForFiles serves a station that is to download nothing.
func (v *Interview) askForFiles(ctx context.Context, p *Plan) error {
	file := func(into *[]string) func(string) error {
		return func(answer string) error {
			if isNone(answer) {
				return nil
			}
			if info, err := os.Stat(answer); err != nil || !info.Mode().IsRegular() {
				return errors.New(`there is no such file; give its path, or "none"`)
			}
			*into = []string{answer}
			return nil
		}
	}
	err := v.ask(ctx, question{
		text:     "A file with one of those lists, or none to name your satellites",
		fallback: "none", accept: file(&p.Directory),
	})
	if err != nil || len(p.Directory) == 0 || len(p.Elements) > 0 {
		return err
	}
	return v.ask(ctx, question{
		text:     "A file of orbital elements, or none to download them from db.satnogs.org",
		fallback: "none", accept: file(&p.Elements),
	})
}

var keyForm = regexp.MustCompile(`^(?i:token +)?([0-9A-Za-z]{20,200})$`)

// satnogsKey asks for the API key. Scripts pipe in answers that were written for releases
// without this question, so it follows theirs, and a short line that is left over means none.
func (v *Interview) satnogsKey(ctx context.Context, p *Plan) error {
	if !p.SatNOGS {
		return nil
	}
	v.say("\nSatNOGS DB takes frames without an account. If you have one, its API key can go\n" +
		"with them. It is kept in a file of its own, which other users cannot read.")
	return v.ask(ctx, question{text: "SatNOGS DB key", fallback: "none", secret: true, accept: func(answer string) error {
		if match := keyForm.FindStringSubmatch(answer); match != nil {
			p.SatNOGSKey = match[1]
		} else if len(answer) > len("none") {
			return errors.New(`that is not a key; ` +
				`paste the letters and digits from your SatNOGS DB profile, or write "none"`)
		}
		return nil
	}})
}
