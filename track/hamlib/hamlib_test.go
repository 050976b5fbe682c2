package hamlib

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/track"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// script serves one client, and answers only the commands that it knows.
func script(t *testing.T, answers map[string]string) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		conn, err := listener.Accept()
		if err != nil {
			return
		}
		defer conn.Close()
		for lines := bufio.NewScanner(conn); lines.Scan(); {
			_, _ = io.WriteString(conn, answers[lines.Text()])
		}
	}()
	return listener.Addr().String()
}

func TestRig(t *testing.T) {
	testenv.Slow(t)
	const good = "get_freq:\nFrequency: 10489750000\nRPRT 0\n"
	for want, answers := range map[string]map[string]string{
		"10489750000 <nil>": {`\chk_vfo`: "CHKVFO 1\n", "+f currVFO": good},
		"10489750000 <nil":  {`\chk_vfo`: "RPRT -1\n", "+f": good},
		"error -5":          {`\chk_vfo`: "0\n", "+f": "get_freq:\nRPRT -5\n"},
		"switched on":       {`\chk_vfo`: "0\n", "+f": "Frequency: 0\nRPRT 0\n"},
		"does not end":      {`\chk_vfo`: "0\n", "+f": strings.Repeat("x\n", 99)},
		"timeout":           {},
	} {
		ctx, cancel := context.WithCancel(t.Context())
		WatchRig(ctx, script(t, answers), func(hertz track.Hertz, err error) {
			if got := fmt.Sprint(hertz, " ", err); !strings.Contains(got, want) {
				t.Errorf("got %q, want %q", got, want)
			}
			cancel()
		})
	}
}

func TestRotatorDirectionsAreNormalised(t *testing.T) {
	for answer, want := range map[string]string{"-90 10": "270 10", "450 0": "90 0", "270 150": "90 30", "12,5 3": "12.5 3"} {
		azimuth, elevation, _ := strings.Cut(answer, " ")
		ctx, cancel := context.WithCancel(t.Context())
		address := script(t, map[string]string{"+p": "get_pos:\nAzimuth: " + azimuth + "\nElevation: " + elevation + "\nRPRT 0\n"})
		WatchRotator(ctx, address, func(azimuth, elevation track.Degrees, err error) {
			if got := fmt.Sprint(azimuth, elevation); got != want || err != nil {
				t.Errorf("%s: got %s, %v; want %s", answer, got, err, want)
			}
			cancel()
		})
	}
}

func read(text string) ([]float64, error) {
	lines := bufio.NewScanner(strings.NewReader(text))
	return readAnswer(extended, "", func() (string, error) {
		if !lines.Scan() {
			return "", errClosed
		}
		return strings.TrimSpace(lines.Text()), nil
	}, []string{"Frequency"})
}

func TestOnlyAWholeAnswerGivesAValue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		hertz := random.Int64N(1e11)
		answer := fmt.Sprintf("get_freq:\r\nFrequency: %d\r\nRPRT 0", hertz)
		if values, err := read(answer); err != nil || values[0] != float64(hertz) {
			t.Fatalf("%q: got %v, %v", answer, values, err)
		}
		if values, err := read(answer[:random.IntN(len(answer))]); err == nil {
			t.Fatalf("part of %q gave %v", answer, values)
		}
	}
}

func FuzzAnswer(f *testing.F) {
	f.Add("Frequency: 1\nRPRT 0\n")
	f.Add("Frequency: NaN\nRPRT 0\n")
	f.Fuzz(func(t *testing.T, text string) {
		if values, err := read(text); err == nil && (math.IsNaN(values[0]) || math.IsInf(values[0], 0)) {
			t.Errorf("got %v", values)
		}
	})
}
