// Package process has what "process:" can do to bytes before they are parsed:
// Kaitai's own transformations, and those that SatNOGS adds.
package process

import (
	"bytes"
	"compress/zlib"
	"errors"
	"fmt"
	"io"
	"strings"

	ks "github.com/kaitai-io/kaitai_struct_go_runtime/kaitai"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

// maxInflated bounds zlib, the only process that can grow its input more than fourfold.
const maxInflated = 1 << 20

// A Func leaves data as it is, and returns the processed bytes, whose
// capacity is what the caller should count as their cost.
type Func func(data []byte, args []value.Value) ([]byte, error)

// Find returns the process with a name, if it takes that many arguments.
func Find(name string, args int) (Func, error) {
	run, takes := builtIn(name)
	if custom, ok := strings.CutPrefix(name, "satnogsdecoders.process."); ok {
		run, takes = satnogs(custom)
	}
	if run == nil {
		return nil, fmt.Errorf("unknown process %q; there are xor, rol, ror, zlib and SatNOGS's own", name)
	}
	if args != takes {
		return nil, fmt.Errorf("%s takes %d arguments, not %d", name, takes, args)
	}
	return run, nil
}

func builtIn(name string) (run Func, args int) {
	switch name {
	case "xor":
		return xor, 1
	case "rol":
		return rotate(ks.ProcessRotateLeft), 1
	case "ror":
		return rotate(ks.ProcessRotateRight), 1
	case "zlib":
		return inflate, 0
	}
	return nil, 0
}

func xor(data []byte, args []value.Value) ([]byte, error) {
	key := args[0].Bytes()
	if n, ok := args[0].Int64(); ok && n >= 0 && n <= 0xFF {
		key = []byte{byte(n)}
	}
	if len(key) == 0 {
		return nil, errors.New("xor needs a key of one byte or more")
	}
	return ks.ProcessXOR(data, key), nil
}

func rotate(by func([]byte, int) []byte) Func {
	return func(data []byte, args []value.Value) ([]byte, error) {
		n, ok := args[0].Int64()
		if !ok {
			return nil, errors.New("rol and ror need a count of bits")
		}
		return by(data, int(n%8)), nil
	}
}

func inflate(data []byte, _ []value.Value) ([]byte, error) {
	r, err := zlib.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	// The reader costs about this much, however little it gives.
	out := bytes.NewBuffer(make([]byte, 0, 32<<10))
	if _, err = out.ReadFrom(io.LimitReader(r, maxInflated+1)); out.Len() > maxInflated {
		err = fmt.Errorf("zlib gives over %d bytes", maxInflated)
	}
	return out.Bytes(), err
}
