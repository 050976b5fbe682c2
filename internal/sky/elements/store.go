package elements

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/sidsd/sidsd/internal/support/statefile"
)

var (
	errNewerFormat = errors.New("was written by a newer sidsd, and is left alone; upgrade sidsd, or delete the file")
	errDamaged     = errors.New("is damaged, and will be started afresh")
)

// readJSON reads a file of any format up to newest. It leaves value as it is if
// there is no file.
func readJSON(path string, newest int64, value any) error {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	var header struct{ Format int64 }
	err = json.Unmarshal(data, &header)
	switch {
	case header.Format > newest:
		return fmt.Errorf("%s %w", path, errNewerFormat)
	case err != nil || header.Format < 1 || json.Unmarshal(data, value) != nil:
		return fmt.Errorf("%s %w", path, errDamaged)
	}
	return nil
}

func writeJSON(path string, value any) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return write(path, data)
}

// write keeps the temporary file's random name out of its error, so that the
// same trouble reads the same each time.
func write(path string, data []byte) error {
	err := statefile.Write(path, data)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("write %s: %w", path, cause.Err)
	}
	if cause, ok := errors.AsType[*os.LinkError](err); ok {
		return fmt.Errorf("write %s: %w", path, cause.Err)
	}
	return err
}

func (c *Catalog) lock(name string) (unlock func(), err error) {
	if err := statefile.MkdirAll(c.dir); err != nil {
		return nil, err
	}
	return statefile.Lock(filepath.Join(c.dir, name))
}
