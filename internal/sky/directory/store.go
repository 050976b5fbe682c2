package directory

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/sky/download"
	"github.com/sidsd/sidsd/internal/support/statefile"
	"github.com/sidsd/sidsd/internal/support/statefolder"
	"github.com/sidsd/sidsd/internal/support/version"
)

const (
	refresh      = 24 * time.Hour
	scanInterval = 5 * time.Second
	// mergedFormat 1 has one mode for each frequency, and no drift.
	mergedFormat = 2
)

// merged is the stored form. Release is there because a later one may merge better.
type merged struct {
	Format     int
	Release    string
	Inputs     []input
	Satellites []Satellite
}

// A Store keeps the directory of a config up to date. It is safe for concurrent use.
type Store struct {
	path   string
	urls   *download.Group
	inputs []input // with nothing but their places

	mu        sync.Mutex
	directory *Directory
	inUse     []input // what the directory was made from
	tried     []input // what was last looked at, if that differs
	problems  []error
	unsaved   bool
	fromLater error // the stored file is a later release's
}

// Load reads the merged lists, and merges them again only if one has changed. It
// contacts nobody and writes nothing.
func Load(stateDir string, sources config.Directory, key config.SatNOGSKey) *Store {
	s := &Store{
		path: statefolder.Folder(stateDir).MergedDirectory(), directory: &Directory{},
		urls: &download.Group{
			StateDir: stateDir, Name: "directory", Refresh: refresh, Advice: "check the address", Paged: true,
			Redirects: true, Key: key,
		},
	}
	for _, path := range sources.Files {
		s.inputs = append(s.inputs, input{Path: path, name: path})
	}
	for _, address := range sources.URLs {
		r := &remote{store: s}
		if r.Remote = s.urls.Add(address, r); r.Remote != nil {
			s.inputs = append(s.inputs, input{Path: r.Path, name: r.Name, downloaded: true})
		}
	}
	if len(s.inputs) == 0 {
		return s
	}
	for _, path := range satYAMLFolders(sources) {
		s.inputs = append(s.inputs, input{Path: path, name: path, installed: true})
	}
	var stored merged
	switch err := statefile.ReadJSON(s.path, mergedFormat, &stored); {
	case errors.Is(err, statefile.ErrNewerFormat):
		s.fromLater = err
	case err == nil && slices.IsSortedFunc(stored.Satellites, func(a, b Satellite) int { return a.NORAD - b.NORAD }):
		s.directory, s.inUse = &Directory{slices.Clone(stored.Satellites)}, stored.Inputs // A clone has no spare room.
		if stored.Release == version.Number && stored.Format == mergedFormat {
			s.tried = s.inUse
		}
	}
	s.scan()
	return s
}

// Directory returns the one in use, which is empty until a list has been read, and the
// names of the config's lists that it lacks.
func (s *Store) Directory() (d *Directory, missing []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, in := range s.inputs {
		if !in.installed && s.used(in.Path).Records == 0 {
			missing = append(missing, in.name)
		}
	}
	return s.directory, missing
}

// Problems says which lists could not be read, and what became of the directory.
func (s *Store) Problems() []error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.fromLater != nil {
		return append([]error{s.fromLater}, s.problems...)
	}
	return s.problems
}

// Skipped says, for each list in use, what was left out of it.
func (s *Store) Skipped() (notes []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, in := range s.inputs {
		if skipped := s.used(in.Path).Skipped; skipped != "" {
			notes = append(notes, in.name+": "+skipped)
		}
	}
	return notes
}

// Downloads describes each URL. It never waits.
func (s *Store) Downloads() []download.Status { return s.urls.Statuses() }

// FinishDownloads waits for those that are under way. No more are begun.
func (s *Store) FinishDownloads() { s.urls.Finish() }

// Update downloads the URLs that are due, and merges what has changed. It returns
// the downloads' failures, after which the old lists stay in use.
func (s *Store) Update(ctx context.Context, now func() clock.Stamp) []error {
	failures := s.urls.Fetch(ctx, now)
	s.scan()
	return failures
}

// Keep does as Update and Save do, until ctx ends. It calls news whenever there
// is a new directory, or there are new problems.
func (s *Store) Keep(ctx context.Context, now func() clock.Stamp, log *zap.Logger, news func()) {
	if len(s.inputs) == 0 {
		return
	}
	s.urls.Keep(ctx, now, log, scanInterval, func() {
		changed := s.scan()
		if err := s.Save(); err != nil {
			log.Warn("directory: " + err.Error())
		}
		if changed {
			news()
		}
	})
}

// Save stores the directory if it is new. It tries once: the lists are still there.
func (s *Store) Save() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.unsaved || s.fromLater != nil {
		return nil
	}
	s.unsaved = false
	err := statefile.MkdirAll(filepath.Dir(s.path))
	if err == nil {
		err = statefile.WriteJSON(s.path, merged{mergedFormat, version.Number, s.inUse, s.directory.Satellites})
	}
	if err != nil {
		return fmt.Errorf("cannot keep the merged lists, so each start reads them again: %w", err)
	}
	return nil
}

// used returns what the directory was made from at a path. The caller holds s.mu.
func (s *Store) used(path string) input {
	if i := slices.IndexFunc(s.inUse, func(in input) bool { return in.Path == path }); i >= 0 {
		return s.inUse[i]
	}
	return input{}
}

// scan merges the lists if any has changed, and reports whether one had. If one
// that is part of the directory has gone bad, the whole directory stays as it is:
// without SatNOGS's list, for one, some satellites would get another id.
func (s *Store) scan() (changed bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := slices.Clone(s.inputs)
	for i := range now {
		if info, err := os.Stat(now[i].Path); err == nil {
			now[i].Size, now[i].Modified = info.Size(), info.ModTime().UnixNano()
		}
	}
	if slices.EqualFunc(now, s.tried, input.same) {
		return false
	}
	defer debug.FreeOSMemory() // Reading takes several times what the result does.
	s.tried, s.problems = slices.Clone(now), nil
	var lists []*List
	keepOld := false
	for i := range now {
		in, before := &now[i], s.used(now[i].Path).Records
		read, err := in.read()
		if err == nil && !in.installed {
			err = s.checkLength(in.Records, before)
		}
		switch {
		case err == nil:
			lists = append(lists, read...)
			continue
		case before > 0 && !in.installed:
			keepOld = true
			s.problems = append(s.problems, fmt.Errorf("%s: %w; the old directory stays in use", in.name, err))
		case !in.downloaded || !errors.Is(err, os.ErrNotExist): // That one is yet to come, and its download says why.
			s.problems = append(s.problems, fmt.Errorf("%s: %w", in.name, err))
		default:
			continue
		}
		in.Size, in.Records = -1, 0 // so that the next start reads it, and reports it, again
	}
	if !keepOld {
		if !slices.ContainsFunc(now, func(in input) bool { return in.Records > 0 && !in.installed }) {
			lists = nil // SatYAML alone has ids that are out of date.
		}
		s.directory, s.inUse, s.unsaved = Merge(lists), now, len(lists) > 0
	}
	return true
}

// checkLength catches a list that was cut at the end of a line or a page.
func (s *Store) checkLength(records, before int) error {
	const manyRecords = 100
	if before >= manyRecords && records < before*3/4 {
		return fmt.Errorf("it has %d records where it had %d, so it is probably cut short; "+
			"if it is right, stop sidsd and delete the folder %s",
			records, before, filepath.Dir(s.path))
	}
	return nil
}

// A remote is the list at one URL.
type remote struct {
	*download.Remote
	store *Store
}

// Cached reports whether the last download is part of the directory, and still good.
func (r *remote) Cached() bool {
	r.store.mu.Lock()
	defer r.store.mu.Unlock()
	used := r.store.used(r.Path)
	info, err := os.Stat(r.Path)
	return err == nil && used.Records > 0 && info.Size() == used.Size && info.ModTime().UnixNano() == used.Modified
}

// Take stores an answer that is a whole list. The next scan merges it.
func (r *remote) Take(body []byte) (skipped []error, err error) {
	list, err := Read(body)
	if err == nil {
		r.store.mu.Lock()
		err = r.store.checkLength(list.Len(), r.store.used(r.Path).Records)
		r.store.mu.Unlock()
	}
	if err != nil {
		return nil, err
	}
	return nil, r.Store(body)
}
