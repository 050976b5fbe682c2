package main

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/sidsd/sidsd/internal/receiver/store"
)

// highestID is the highest that a submission may give.
const highestID = 999_999_999

// parseAliases reads serve's --alias.
func parseAliases(flags []string) (store.Aliases, error) {
	id := func(text string) int {
		if norad, err := strconv.Atoi(strings.TrimSpace(text)); err == nil && norad <= highestID {
			return norad
		}
		return 0
	}
	aliases := store.Aliases{}
	for _, flag := range flags {
		temporary, final, _ := strings.Cut(flag, "=")
		if id(temporary) < 1 || id(final) < 1 {
			return nil, usagef("--alias cannot be %q; give the temporary id and the final one, like 99001=61234", flag)
		}
		if err := aliases.Add(id(temporary), id(final)); err != nil {
			return nil, usagef("--alias %d=%d: %w", id(temporary), id(final), err)
		}
	}
	return aliases, nil
}

// carryNames gives a final id the name of a temporary one, for as long as the lists know only that.
func carryNames(names map[int]string, aliases store.Aliases) {
	for _, temporary := range slices.Sorted(maps.Keys(aliases)) {
		if final := aliases.Final(temporary); names[final] == "" && names[temporary] != "" {
			names[final] = names[temporary]
		}
	}
}
