package main

import (
	"context"
	"errors"
	"slices"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/replay"
	"github.com/sidsd/sidsd/internal/telemetry"
	"github.com/sidsd/sidsd/internal/telemetry/decode"
	"github.com/sidsd/sidsd/internal/telemetry/decoders"
	"github.com/sidsd/sidsd/internal/telemetry/definitions"
	"github.com/sidsd/sidsd/kiss/capture"
)

// chooseDecoders tells a job how to pick each frame's decoder: by --decoder, or
// else by a config. It leaves the job alone if there is neither.
func (a *app) chooseDecoders(ctx context.Context, f *decodeFlags, job *decode.Job) (done func(), err error) {
	if f.decoder != "" {
		file, err := definitions.Open(f.decoder, adviseLine)
		if err != nil {
			return nil, usagef("--decoder: %w", err)
		}
		choice := file.Choice()
		job.OnlyFrames, job.Choose = true, func(string, *capture.Frame) decoders.Choice { return choice }
		return func() {}, nil
	}
	cfg, err := a.decodingConfig()
	if cfg == nil {
		return func() {}, err
	}
	c := loadCatalog(cfg, true)
	library := definitions.NewLibrary(cfg.Decoders, cfg.StateDir, adviseLine)
	id := &identifier{library: library, choices: map[int]decoders.Choice{}}
	rules, _, closeRules := newRules(c, a.newLog(cfg.Log), true)
	id.replay = replay.Replay{Rules: rules, Now: systemClock.Now().Wall}
	// The flag also names the satellite of a whole-orbit file, which no config need have.
	id.replay.Satellite, id.flagErr = chosenSatellite(c, f.satellite)
	job.Choose = func(file string, frame *capture.Frame) decoders.Choice { return id.choose(ctx, file, frame) }
	return closeRules, nil
}

func adviseLine(line string) { advise("%s", line) }

// decodingConfig returns the config of --config. One that is merely found is used
// only if it has decoders, and cannot make the command fail.
func (a *app) decodingConfig() (*config.Config, error) {
	cfg, err := config.Load(a.configPath, 0)
	switch {
	case a.configPath != "":
		return cfg, err
	case err == nil && cfg.Decoders.Given():
		return cfg, nil
	case err != nil && !errors.Is(err, config.ErrNotFound):
		advise("Only the built-in decoders are used, because of the config: %v", err)
	}
	return nil, nil
}

// An identifier picks decoders by a config, and says once what is in the way.
type identifier struct {
	replay  replay.Replay
	library *definitions.Library
	choices map[int]decoders.Choice // Both readings of a job must use the same definitions.
	flagErr error
	told    []string
}

func (id *identifier) choose(ctx context.Context, file string, frame *capture.Frame) decoders.Choice {
	if id.flagErr != nil {
		advise("--satellite is not used for frames: %v", id.flagErr)
		id.flagErr = nil
	}
	decision := id.replay.Identify(file, frame)
	satellite := decision.Satellite
	if satellite == nil {
		if reason := string(decision.Record.Held); !slices.Contains(id.told, reason) {
			id.told = append(id.told, reason)
			advise("%s: a frame gets no definition (%s): %s. If you know whose it is, give --satellite NAME.",
				file, reason, decision.Record.Detail)
		}
		return decoders.Choice{}
	}
	choice, chosen := id.choices[satellite.NORAD]
	if !chosen {
		id.library.Download(ctx, systemClock.Now, []string{satellite.Decoder})
		choice = id.library.Choose(satellite)
		id.choices[satellite.NORAD] = choice
		_, err := decoders.New().Decode(frame.Data)
		if !choice.ByUser && errors.Is(choice.Problem, definitions.ErrMissing) && errors.Is(err, telemetry.ErrForeign) {
			advise("%s: %v", satellite.Name, choice.Problem) // The library tells only of the user's own.
		}
	}
	return choice
}
