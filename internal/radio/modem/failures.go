package modem

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/statefolder"
)

const failuresFormat = 1

type failuresFile struct {
	Format   int
	Failures []failure
}

// A failure is a satellite that a modem could not start for.
type failure struct {
	Modem   string
	NORAD   int
	Version string // of the Choice
	Reason  string
}

// version changes with the program, its arguments and its file.
func (c *Choice) version() string {
	sum := sha256.New()
	fmt.Fprintln(sum, c.Signal, c.program, c.own, c.satYAML, c.transmitters)
	for _, path := range []string{c.program, c.satYAML} {
		if info, err := os.Stat(path); err == nil {
			fmt.Fprintln(sum, info.Size(), info.ModTime().Unix())
		}
	}
	return fmt.Sprintf("%.8x", sum.Sum(nil))
}

// readFailures gives none from a file that cannot be read. Each modem is then tried again.
func readFailures(stateDir string) []failure {
	var file failuresFile
	_ = statefile.ReadJSON(statefolder.Folder(stateDir).FailedModems(), failuresFormat, &file)
	return file.Failures
}

func (m *Modems) failure(c Choice, norad int) *failure {
	for i, f := range m.failed {
		if f.NORAD == norad && f.Modem == c.Name && f.Version == c.version() {
			return &m.failed[i]
		}
	}
	return nil
}

// HasFailed reports whether a modem is known not to start for a satellite.
func (m *Modems) HasFailed(c Choice, norad int) bool { return m.failure(c, norad) != nil }

// Afresh returns the modems as if none had ever failed.
func (m *Modems) Afresh() *Modems {
	afresh := *m
	afresh.failed = nil
	return &afresh
}

// Remember is Note for these modems alone.
func (m *Modems) Remember(c Choice, norad int, cause error) {
	m.failed = noted(m.failed, c, norad, cause)
}

func noted(failures []failure, c Choice, norad int, cause error) []failure {
	failures = slices.DeleteFunc(slices.Clone(failures), func(f failure) bool {
		return f.NORAD == norad && f.Modem == c.Name && (cause == nil || f.Version == c.version())
	})
	if cause != nil {
		failures = append(failures, failure{c.Name, norad, c.version(), cause.Error()})
	}
	return failures
}

var noting sync.Mutex

// Note stores that a modem cannot start for a satellite, so that it is not chosen for that
// one until it changes. With a nil error, it stores that it can.
func Note(stateDir string, c Choice, norad int, cause error) error {
	noting.Lock()
	defer noting.Unlock()
	file, path := failuresFile{}, statefolder.Folder(stateDir).FailedModems()
	if err := statefile.ReadJSON(path, failuresFormat, &file); err != nil && !errors.Is(err, statefile.ErrDamaged) {
		return err
	}
	failures := noted(file.Failures, c, norad, cause)
	if slices.Equal(failures, file.Failures) {
		return nil
	}
	if err := statefile.MkdirAll(stateDir); err != nil {
		return err
	}
	return statefile.WriteJSON(path, failuresFile{failuresFormat, failures})
}
