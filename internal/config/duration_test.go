package config

import (
	"testing"
	"time"
)

func TestDurationsTakeTheirUnitsInWords(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"2 days": 48 * time.Hour, "1 hour": time.Hour, "5 minutes": 5 * time.Minute, "1 minute": time.Minute,
		"5 mins": 5 * time.Minute, "5min": 5 * time.Minute, "30 seconds": 30 * time.Second, "1 second": time.Second, "30 secs": 30 * time.Second,
	} {
		if got, err := ParseDuration(text); got != want || err != nil {
			t.Errorf("ParseDuration(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
}
