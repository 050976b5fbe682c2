package alerts

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"

	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/support/logging"
	"github.com/sidsd/sidsd/internal/support/statefile"
)

const format = 1

// A file keeps the ledgers through a restart. If it cannot, the alerts still work, and may repeat themselves after one.
type file struct {
	path string
	log  *logging.Throttle

	mu       sync.Mutex
	readOnly bool // a newer sidsd wrote it
	stored   struct {
		Format  int
		Ledgers map[string]json.RawMessage // by key
	}
}

// key knows an alert again wherever it stands in the config, and does not give its secret away.
func key(a *alert) string { return fmt.Sprintf("%.16x", sha256.Sum256([]byte(a.Target()))) }

// load keeps only the ledgers of the alerts that there are.
func (f *file) load(all []*alert) {
	err := statefile.ReadJSON(f.path, format, &f.stored)
	f.readOnly = errors.Is(err, statefile.ErrNewerFormat)
	f.warn(err)
	kept := map[string]json.RawMessage{}
	for _, a := range all {
		if text := f.stored.Ledgers[key(a)]; text != nil && err == nil {
			kept[key(a)] = text
		}
	}
	f.stored.Format, f.stored.Ledgers = format, kept
}

func (f *file) ledger(a *alert) *ledger {
	f.mu.Lock()
	defer f.mu.Unlock()
	l := &ledger{}
	if json.Unmarshal(f.stored.Ledgers[key(a)], l) != nil || slices.Contains(l.Episodes, nil) {
		return &ledger{}
	}
	return l
}

func (f *file) save(a *alert, l *ledger) {
	text, err := json.Marshal(l)
	f.mu.Lock()
	defer f.mu.Unlock()
	if err == nil && !f.readOnly {
		f.stored.Ledgers[key(a)] = text
		err = statefile.WriteJSON(f.path, &f.stored)
	}
	l.changed = err != nil
	f.warn(err)
}

func (f *file) warn(err error) {
	if err != nil {
		f.log.State(err.Error(), zap.WarnLevel, "alerts: %v", err)
	}
}
