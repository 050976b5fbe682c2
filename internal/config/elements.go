package config

import (
	"strings"
	"time"
)

// Elements says where orbital elements come from.
type Elements struct {
	Files   []string // They need not exist yet.
	URLs    []string // May hold NORADPlaceholder, and secrets.
	Refresh time.Duration
}

// NORADPlaceholder in a URL stands for each satellite's elements_id.
const NORADPlaceholder = "{norad}"

// MinRefresh is CelesTrak's rule: it blocks addresses that ask more often.
const MinRefresh = 2 * time.Hour

func readElements(t *table) Elements {
	return Elements{
		Files: list(t, "files", t.resolve),
		URLs: list(t, "urls", func(text string) (string, error) {
			text = strings.ReplaceAll(text, strings.ToUpper(NORADPlaceholder), NORADPlaceholder)
			_, err := ParseURL(strings.ReplaceAll(text, NORADPlaceholder, "1"))
			return text, err
		}),
		Refresh: optional(t, "refresh", 12*time.Hour, duration(MinRefresh, 7*day)),
	}
}
