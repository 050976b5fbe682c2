package main

import (
	"strconv"
	"strings"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/telemetry/definitions"
	"github.com/sidsd/sidsd/internal/web"
)

// openDecoders reads the definitions of serve's --decoder.
func openDecoders(flags []string, aliases store.Aliases, log *zap.Logger) (web.Decoders, error) {
	files := web.Decoders{}
	for _, flag := range flags {
		id, path, _ := strings.Cut(flag, "=")
		norad, err := strconv.Atoi(strings.TrimSpace(id))
		norad = aliases.Final(norad)
		switch {
		case err != nil || norad < 1 || path == "":
			return nil, usagef("--decoder: give a NORAD id and a file, like 12345=mysat.ksy")
		case files[norad] != nil:
			return nil, usagef("--decoder: %d is given twice; a satellite has one definition", norad)
		}
		warn := func(line string) { log.Warn("--decoder: " + line) }
		if files[norad], err = definitions.Open(path, warn); err != nil {
			return nil, usagef("--decoder: %w", err)
		}
	}
	return files, nil
}
