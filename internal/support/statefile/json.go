package statefile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Why ReadJSON cannot use a file.
var (
	ErrNewerFormat = errors.New("was written by a newer sidsd, and is left alone; upgrade sidsd, or delete the file")
	ErrDamaged     = errors.New("is damaged, and will be started afresh")
)

// ReadJSON reads a file of any format up to newest. It leaves value as it is if
// there is no file.
func ReadJSON(path string, newest int64, value any) error {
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
		return fmt.Errorf("%s %w", path, ErrNewerFormat)
	case err != nil || header.Format < 1 || json.Unmarshal(data, value) != nil:
		return fmt.Errorf("%s %w", path, ErrDamaged)
	}
	return nil
}

// WriteJSON replaces a file with a value, which should have a field Format.
func WriteJSON(path string, value any) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return WritePlainly(path, data)
}

// WritePlainly is Write with the temporary file's random name kept out of its
// error, so that the same trouble reads the same each time.
func WritePlainly(path string, data []byte) error {
	err := Write(path, data)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("write %s: %w", path, cause.Err)
	}
	if cause, ok := errors.AsType[*os.LinkError](err); ok {
		return fmt.Errorf("write %s: %w", path, cause.Err)
	}
	return err
}

// LockIn is Lock for a file whose folder may not exist yet.
func LockIn(dir, name string) (unlock func(), err error) {
	if err := MkdirAll(dir); err != nil {
		return nil, err
	}
	return Lock(filepath.Join(dir, name))
}
