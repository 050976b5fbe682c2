package textfile

import (
	"fmt"
	"io"
	"os"
)

// ReadFile is os.ReadFile with a limit, in whole KiB, which also holds for a
// pipe or a device that never ends.
func ReadFile(path string, limit int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, int64(limit)+1))
	if len(data) > limit {
		return nil, fmt.Errorf("%s is too large: the limit is %d KiB", path, limit>>10)
	}
	return data, err
}
