package textfile

import (
	"errors"
	"fmt"
	"io"
	"os"
)

// ErrTooLarge is ReadAll's error, for its caller to put into the user's terms.
var ErrTooLarge = errors.New("it is too large")

// ReadAll is io.ReadAll with a limit in bytes.
func ReadAll(r io.Reader, limit int) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if len(data) > limit {
		return data[:limit], ErrTooLarge
	}
	return data, err
}

// ReadFile is os.ReadFile with a limit, in whole KiB, which also holds for a
// pipe or a device that never ends.
func ReadFile(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := ReadAll(file, limit)
	if errors.Is(err, ErrTooLarge) {
		return nil, fmt.Errorf("%s is too large: the limit is %d KiB", path, limit>>10)
	}
	return data, err
}
