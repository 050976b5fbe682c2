package elements

import (
	"fmt"
	"os"

	formats "github.com/sidsd/sidsd/track/elements"
)

// CheckFile says why a file that a command line names gives no elements. Load only warns of that.
func CheckFile(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return fmt.Errorf("%w; check the name", err)
	}
	data, err := readFile(path, info)
	if err != nil {
		return err
	}
	switch sets, skipped := formats.Parse(data); {
	case len(sets) > 0:
		return nil
	case len(skipped) > 0:
		return fmt.Errorf("%s: %w", path, skipped[0])
	}
	return fmt.Errorf("%s is empty; give a file of TLE or OMM sets", path)
}
