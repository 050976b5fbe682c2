package definitions

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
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
		group := &download.Group{
			StateDir: l.stateDir, Name: section, Refresh: refresh, Guessed: true,
			Advice: "check decoders.urls, or put the file in one of decoders.folders",
		}
		l.mu.Lock()
		for _, name := range names {
			if config.IsDecoderName(name) && find(l.folders[:place], name) == "" {
				d := &downloaded{folder: l.folders[place].path, file: name + extension}
				d.remote = group.Add(strings.ReplaceAll(address, config.NamePlaceholder, name), d)
			}
		}
		l.mu.Unlock()
		for _, problem := range group.Fetch(ctx, now) {
			l.warn(escape.Printable(problem.Error(), 1000))
		}
		l.mu.Lock()
		l.folders[place].scan()
		l.mu.Unlock()
	}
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
