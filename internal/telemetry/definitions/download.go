package definitions

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/download"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/statefolder"
	"github.com/sidsd/sidsd/internal/telemetry/kaitai"
)

const (
	section = "decoders" // of the config, and of the state folder
	refresh = 24 * time.Hour
)

// downloadFolder keeps one URL's files under their own names, which messages show.
func (l *Library) downloadFolder(address string) string {
	hash := sha256.Sum256([]byte(address))
	return statefolder.Folder(l.stateDir).Decoders(fmt.Sprintf("%x", hash[:8]))
}

// Download asks for those of the decoders that are due. Each URL is asked only for
// what no folder and no earlier URL has. A failure is a warning, and leaves the last
// good download in use.
func (l *Library) Download(ctx context.Context, now func() clock.Stamp, names []string) {
	for i, address := range l.urls {
		place := len(l.own()) + i
		for _, problem := range l.downloadFrom(ctx, now, address, l.folders[place], l.searches(names, place)) {
			l.warn(escape.Printable(problem.Error(), 1000))
		}
	}
}

// A search is for one decoder at one URL.
type search struct {
	decoder string
	files   []string         // the names still to ask for, without their extension
	first   *download.Remote // the likeliest, whose failure is the one to tell of
}

// searches leaves out what the folders before a place have.
func (l *Library) searches(names []string, place int) (all []*search) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, name := range names {
		if !config.IsDecoderName(name) || find(l.folders[:place], name) != "" {
			continue
		}
		s := &search{decoder: name, files: fileNames(name)}
		if path := l.folders[place].find(name); path != "" {
			s.files = []string{strings.TrimSuffix(filepath.Base(path), extension)}
		}
		all = append(all, s)
	}
	return all
}

var twoLastDigits = regexp.MustCompile(`(\d)(\d)$`)

// fileNames are what a decoder's file may be called, the likeliest first. SatNOGS has Astrocast in
// astrocast.ksy, polyitan1 in polyitan.ksy and oresat05 in oresat0_5.ksy. A wrong guess does no harm:
// each file is kept under its own name, and serves another decoder only if its meta/id says so.
func fileNames(decoder string) []string {
	lower, names := strings.ToLower(decoder), []string{decoder}
	for _, name := range []string{
		lower, strings.TrimRight(lower, "0123456789_-"), twoLastDigits.ReplaceAllString(lower, "${1}_$2"),
	} {
		if name != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}

// downloadFrom asks in rounds, each for the next name of every decoder that is still missing.
func (l *Library) downloadFrom(
	ctx context.Context, now func() clock.Stamp, address string, into *folder, open []*search,
) (problems []error) {
	for round := 0; len(open) > 0; round++ {
		group := &download.Group{
			StateDir: l.stateDir, Name: section, Refresh: refresh, Guessed: true, Redirects: true,
			Advice: "check decoders.urls, or put the file in one of decoders.folders",
		}
		for _, s := range open {
			d := &downloaded{folder: into.path, file: s.files[round] + extension}
			d.remote = group.Add(strings.ReplaceAll(address, config.NamePlaceholder, s.files[round]), d)
			if round == 0 {
				s.first = d.remote
			}
		}
		if failures := group.Fetch(ctx, now); round == 0 {
			problems = failures
		}
		l.mu.Lock()
		into.scan()
		open = slices.DeleteFunc(open, func(s *search) bool {
			found := into.find(s.decoder) != ""
			if found && round > 0 {
				problems = slices.DeleteFunc(problems, s.isOwnFailure)
			}
			return found || round+1 == len(s.files)
		})
		l.mu.Unlock()
	}
	return problems
}

func (s *search) isOwnFailure(err error) bool {
	failure, ok := errors.AsType[*download.Failure](err)
	return ok && failure.Remote == s.first
}

// downloaded is the definition at one address.
type downloaded struct {
	remote       *download.Remote
	folder, file string
}

func (d *downloaded) Cached() bool {
	_, err := kaitai.ID(d.folder, d.file)
	return err == nil
}

// Take tries an answer in a folder of its own, so it can import nothing. The
// downloader's lock keeps other processes out of that folder.
func (d *downloaded) Take(body []byte) (skipped []error, err error) {
	defer recoverAsError(&err)
	trial := filepath.Join(d.folder, "trial")
	path := filepath.Join(trial, d.file)
	defer os.RemoveAll(trial)
	if err := statefile.MkdirAll(trial); err != nil {
		return nil, err
	}
	if err := statefile.WritePlainly(path, body); err != nil {
		return nil, err
	}
	switch _, err := kaitai.Load(trial, d.file); {
	case err == nil:
		return nil, statefile.Rename(path, filepath.Join(d.folder, d.file))
	case download.IsWebPage(body):
		return nil, fmt.Errorf("the answer is a web page (%s); give the address of the raw file",
			d.remote.Excerpt(body))
	case errors.Is(err, os.ErrNotExist):
		return nil, fmt.Errorf("%w; imports are not downloaded, so put the files in one of decoders.folders", err)
	default:
		return nil, err
	}
}
