package definitions

import (
	"errors"
	"fmt"
	"sync"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/telemetry/decoders"
)

// ErrMissing is a Choice's problem if no folder has its definition.
var ErrMissing = errors.New("there is no definition")

// A Library has the definitions of a config: those in its folders, and after them
// those that were downloaded. It is safe for concurrent use.
type Library struct {
	stateDir string
	urls     []string
	warn     Warn

	mu      sync.Mutex
	folders []*folder        // the config's, and then one for each URL
	files   map[string]*File // by path; only those that were asked for
	missed  map[string]bool  // the decoders that warn was told are missing
}

// NewLibrary reads nothing yet.
func NewLibrary(settings config.Decoders, stateDir string, warn Warn) *Library {
	l := &Library{
		stateDir: stateDir, urls: settings.URLs, warn: warn, files: map[string]*File{}, missed: map[string]bool{},
	}
	for _, path := range settings.Folders {
		l.folders = append(l.folders, &folder{path: path})
	}
	for _, address := range settings.URLs {
		l.folders = append(l.folders, &folder{path: l.downloadFolder(address)})
	}
	return l
}

// Choose says how a satellite's frames are decoded now. It contacts nobody. The
// satellite may be nil.
func (l *Library) Choose(s *catalog.Satellite) decoders.Choice {
	if s == nil {
		return decoders.Choice{}
	}
	c := decoders.Choice{NORAD: s.NORAD, Satellite: s.Name}
	if s.Decoder == "" {
		return c
	}
	c.Decoder, c.ByUser = s.Decoder, !s.DecoderListed
	var file *File
	if file, c.Problem = l.file(&c); file != nil {
		c.Definition, c.Problem = file.current(c.ByUser)
	}
	return c
}

func (l *Library) file(c *decoders.Choice) (*File, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	path := find(l.folders, c.Decoder)
	if path == "" {
		err := l.missing(c.Decoder)
		if c.ByUser && len(l.urls) == 0 && !l.missed[c.Decoder] { // Otherwise the download says what went wrong.
			l.missed[c.Decoder] = true
			l.warn(escape.Printable(c.Satellite+": "+err.Error(), 1000))
		}
		return nil, err
	}
	if l.files[path] == nil {
		l.files[path] = &File{path: path, warn: l.warn}
	}
	return l.files[path], nil
}

func find(folders []*folder, decoder string) string {
	for _, f := range folders {
		if path := f.find(decoder); path != "" {
			return path
		}
	}
	return ""
}

// own returns the config's folders.
func (l *Library) own() []*folder { return l.folders[:len(l.folders)-len(l.urls)] }

func (l *Library) missing(decoder string) error {
	for _, f := range l.own() {
		if f.err != nil {
			return fmt.Errorf("%w of %q: %w; check decoders.folders", ErrMissing, decoder, f.err)
		}
	}
	if len(l.urls) > 0 {
		return fmt.Errorf("%w of %q, and none has been downloaded yet", ErrMissing, decoder)
	}
	return fmt.Errorf("%w of %q; put %s%s in a folder, and name that under decoders.folders",
		ErrMissing, decoder, decoder, extension)
}
