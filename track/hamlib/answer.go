package hamlib

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sidsd/sidsd/internal/support/escape"
)

// A refusal is the code of an answer that is an error. The session can go on.
type refusal string

// Two refusals have no code.
const (
	ignored refusal = "ignored" // A terse server said nothing.
	empty   refusal = "empty"   // Hamlib 4.5 says yes and gives no value, while it knows a rig to be off.
)

func (r refusal) Error() string {
	return r.what() + "; check that the device is switched on and connected"
}

func (r refusal) what() string {
	switch r {
	case ignored:
		return "it gave no answer"
	case empty:
		return "it answered with no value, as Hamlib does for a rig that is switched off"
	}
	return "it answered with Hamlib's error " + string(r)
}

func refused(err error) bool {
	_, is := errors.AsType[refusal](err)
	return is
}

// lacking reports whether an error says that a device has no such command: silence, a plain receiver's
// only error, or Hamlib's "not implemented" and "not available". Any other refusal may be a fault.
func lacking(err error) bool {
	code, _ := errors.AsType[refusal](err)
	return slices.Contains([]refusal{ignored, "1", "-4", "-11"}, code)
}

// notSet makes a refusal into an ErrNotSet, and passes any other error on.
func notSet(err error, what, fix string) error {
	switch code, is := errors.AsType[refusal](err); {
	case !is:
		return err
	case code == ignored, code == empty, code == "-5", code == "-6": // Hamlib's "timed out" and "IO error"
		return fmt.Errorf("%w: asked %s, %v", ErrNotSet, what, code) //nolint:errorlint // It is no refusal any more.
	default:
		return fmt.Errorf("%w: it refused %s with Hamlib's error %s; %s", ErrNotSet, what, string(code), fix)
	}
}

const notSwapped = "check that rigctld and rotctld are not swapped"

// readAnswer reads on from an answer's first line, and returns the numbers with
// the given names, which must all be there. An extended answer names its values
// and ends in RPRT. A plain one is either its values, a line each, or RPRT.
func readAnswer(d dialect, line string, next func() (string, error), names []string) (_ []float64, err error) {
	if strings.HasPrefix(line, "get_parm:") { // which is what a rigctld takes "p" for
		return nil, errors.New("it answers as a rig does; " + notSwapped)
	}
	fields := map[string]string{}
	for i := range maxLines {
		switch code, last := strings.CutPrefix(line, "RPRT "); {
		case !last:
		case code != "0":
			return nil, refusal(escape.Printable(code, 20))
		case len(names) > 0 && d == plain: // That is the answer to a setting.
			return nil, errors.New("its answers are out of step with the questions; " +
				"check that the device is switched on")
		case len(names) > 0 && i == 1 && hasOnlyEcho(fields):
			return nil, empty
		default:
			return numbers(fields, names)
		}
		name, value, _ := strings.Cut(line, ":")
		if d == plain && i < len(names) {
			name, value = names[i], plainValue(line)
		}
		if fields[name] = value; d == plain && i+1 == len(names) {
			return numbers(fields, names)
		}
		if line, err = next(); err != nil {
			return nil, err
		}
	}
	return nil, errEndless
}

// hasOnlyEcho reports whether the one line of an answer repeats a command, as "get_freq:" does.
func hasOnlyEcho(fields map[string]string) bool {
	for name := range fields {
		return strings.HasPrefix(name, "get_")
	}
	return false
}

// plainValue takes off the "f:" that GNU Radio's Doppler block puts before a frequency.
func plainValue(line string) string { return strings.TrimPrefix(line, "f:") }

func numbers(fields map[string]string, names []string) (values []float64, _ error) {
	for _, name := range names {
		value, ok := number(fields[name])
		if !ok {
			return nil, fmt.Errorf("its answer has no %s; %s", name, notSwapped)
		}
		values = append(values, value)
	}
	return values, nil
}

// number takes a decimal comma too: some builds print in the system's locale.
func number(text string) (float64, bool) {
	value, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(text), ",", ".", 1), 64)
	return value, err == nil && !math.IsNaN(value) && !math.IsInf(value, 0)
}
