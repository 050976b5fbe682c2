package wod

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"

	tm "github.com/sidsd/sidsd/internal/telemetry"
)

func TestReadingStopsAtTheLimits(t *testing.T) {
	// A survey of 19 days, of 100 channels every second.
	header := []byte{0, 0, 0, 0x38, 0, 0, 0x19, 0x38, 1, 0, 100}
	for channel := range byte(100) {
		header = append(header, channel)
	}
	padded := io.MultiReader(bytes.NewReader(header), bytes.NewReader(make([]byte, maxSamples+200)))
	if _, err := ReadFile(padded, func(tm.Report) error { return nil }); !strings.Contains(fmt.Sprint(err), "4 MiB") {
		t.Errorf("a padded file gave %v", err)
	}
	if _, err := ParseCalibration(make([]byte, MaxCalibration+1)); !strings.Contains(fmt.Sprint(err), "256 KiB") {
		t.Errorf("a large table gave %v", err)
	}
}
