package sgp4_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/track/elements"
	"github.com/sidsd/sidsd/track/sgp4"
)

const (
	positionLimit = 1e-6 // km
	velocityLimit = 1e-8 // km/s
)

func distance(a, b sgp4.Vector) float64 {
	return math.Hypot(math.Hypot(a.X-b.X, a.Y-b.Y), a.Z-b.Z)
}

func heightKm(s sgp4.State) float64 { return distance(s.Position, sgp4.Vector{}) - 6378.135 }

func sharedText(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(testenv.Shared(t, "data/vectors/"+name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// verificationSets returns each set without its checksums, of which some are
// wrong, and without the columns that follow them.
func verificationSets(t *testing.T) (sets []string) {
	for line := range strings.Lines(sharedText(t, "SGP4-VER.TLE")) {
		switch line[0] {
		case '1':
			sets = append(sets, line[:68]+"\n")
		case '2':
			sets[len(sets)-1] += line[:68]
		}
	}
	return sets
}

type vector struct {
	minutes float64
	sgp4.State
}

// verificationRuns returns the expected states, in the order of the sets.
func verificationRuns(t *testing.T) (runs [][]vector) {
	for line := range strings.Lines(sharedText(t, "tcppver.out")) {
		if strings.Contains(line, "xx") {
			runs = append(runs, nil)
			continue
		}
		var v vector
		r, dr := &v.Position, &v.Velocity
		if _, err := fmt.Sscan(line, &v.minutes, &r.X, &r.Y, &r.Z, &dr.X, &dr.Y, &dr.Z); err != nil {
			t.Fatalf("%q: %v", line, err)
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], v)
	}
	return runs
}

func TestValladosVerificationVectors(t *testing.T) {
	texts, runs := verificationSets(t), verificationRuns(t)
	if len(texts) != 33 || len(runs) != 33 {
		t.Fatalf("%d sets and %d runs, want 33 of each", len(texts), len(runs))
	}
	i := slices.IndexFunc(texts, func(text string) bool { return strings.HasPrefix(text, "1 33334") })
	if _, skipped := elements.Parse([]byte(texts[i])); len(skipped) != 1 || !strings.Contains(skipped[0].Error(), "no orbit") {
		t.Errorf("33334 is no orbit, but gave %v", skipped)
	}
	compareStates(t, slices.Delete(texts, i, i+1), slices.Delete(runs, i, i+1))
}

// The sets are chosen to reach every branch of the model; see testdata/orbits/generate.py.
func TestStatesAgreeWithPythonSGP4(t *testing.T) {
	data, err := os.ReadFile(testenv.Fixture(t, "orbits/states.json"))
	if err != nil {
		t.Fatal(err)
	}
	var file struct {
		Sets []struct {
			Line1, Line2 string
			States       [][7]float64
		}
	}
	if err := json.Unmarshal(data, &file); err != nil {
		t.Fatal(err)
	}
	texts, runs := make([]string, len(file.Sets)), make([][]vector, len(file.Sets))
	for i, set := range file.Sets {
		texts[i] = set.Line1 + "\n" + set.Line2
		for _, row := range set.States {
			position, velocity := sgp4.Vector{X: row[1], Y: row[2], Z: row[3]}, sgp4.Vector{X: row[4], Y: row[5], Z: row[6]}
			runs[i] = append(runs[i], vector{row[0], sgp4.State{Position: position, Velocity: velocity}})
		}
	}
	compareStates(t, texts, runs)
}

// compareStates holds each set to the run of the same index.
func compareStates(t *testing.T, texts []string, runs [][]vector) {
	var worstPosition, worstVelocity float64
	var count, decayed int
	for i, text := range texts {
		sets, skipped := elements.Parse([]byte(text))
		if len(sets) != 1 {
			t.Fatalf("%s\n%v", text, skipped)
		}
		set, p := sets[0], mustNew(t, sets[0].Elements)
		for _, want := range runs[i] {
			when := set.Epoch.Add(time.Duration(math.Round(want.minutes * float64(time.Minute))))
			got, err := p.At(when)
			if errors.Is(err, sgp4.ErrDecayed) && heightKm(want.State) < 100 {
				decayed++
				got, err = p.AtAnyHeight(when)
			} else if heightKm(want.State) < 80 {
				t.Errorf("%d at %g min: below the floor, but the error is %v", set.NORAD, want.minutes, err)
			}
			position, velocity := distance(got.Position, want.Position), distance(got.Velocity, want.Velocity)
			if within := position <= positionLimit && velocity <= velocityLimit; err != nil || !within {
				t.Errorf("%d at %g min: off by %.2g km and %.2g km/s, error %v", set.NORAD, want.minutes, position, velocity, err)
			}
			worstPosition, worstVelocity = max(worstPosition, position), max(worstVelocity, velocity)
			count++
		}
	}
	if count == 0 {
		t.Error("nothing was compared")
	}
	t.Logf("%d vectors (%d under the decay floor): worst %.2g km, %.2g km/s", count, decayed, worstPosition, worstVelocity)
}

func mustNew(t testing.TB, e sgp4.Elements) *sgp4.Propagator {
	t.Helper()
	p, err := sgp4.New(e)
	if err != nil {
		t.Fatal(err)
	}
	return p
}
