package process

import (
	"bytes"
	"encoding/ascii85"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"math/bits"
	"slices"

	"github.com/sidsd/sidsd/internal/telemetry/kaitai/value"
)

func satnogs(name string) (run Func, args int) {
	switch name {
	case "b64encode":
		return encoder(base64.StdEncoding.AppendEncode), 0
	case "b64decode":
		return decodeBase64, 0
	case "b85encode":
		return encodeASCII85, 0
	case "b85decode":
		return decodeASCII85, 0
	case "hexl":
		return encoder(hex.AppendEncode), 0
	case "unhexl":
		return func(data []byte, _ []value.Value) ([]byte, error) { return hex.AppendDecode(nil, data) }, 0
	case "elfin_pp":
		return unescapeELFIN, 0
	case "scrambler":
		return scramble, 3
	}
	return nil, 0
}

func encoder(appendEncoded func(dst, src []byte) []byte) Func {
	return func(data []byte, _ []value.Value) ([]byte, error) { return appendEncoded(nil, data), nil }
}

// decodeBase64 skips what is not in the alphabet and stops after the padding,
// as Python does.
func decodeBase64(data []byte, _ []value.Value) ([]byte, error) {
	data, _, padded := bytes.Cut(data, []byte("="))
	data = slices.DeleteFunc(slices.Clone(data), func(b byte) bool {
		letter := b|0x20 >= 'a' && b|0x20 <= 'z'
		return !letter && (b < '0' || b > '9') && b != '+' && b != '/'
	})
	if padded {
		return base64.RawStdEncoding.AppendDecode(nil, data)
	}
	return base64.StdEncoding.AppendDecode(nil, data)
}

func encodeASCII85(data []byte, _ []value.Value) ([]byte, error) {
	out := make([]byte, ascii85.MaxEncodedLen(len(data)))
	return out[:ascii85.Encode(out, data)], nil
}

func decodeASCII85(data []byte, _ []value.Value) ([]byte, error) {
	out := make([]byte, 4*len(data)+4) // A "z" stands for four zeros.
	n, _, err := ascii85.Decode(out, data, true)
	return out[:n], err
}

// unescapeELFIN drops the 0x27 that ELFIN puts before each of its three special bytes.
func unescapeELFIN(data []byte, _ []value.Value) ([]byte, error) {
	out := make([]byte, 0, len(data))
	for i := 0; i < len(data); i++ {
		if data[i] == 0x27 && i+1 < len(data) && slices.Contains([]byte{0x27, 0x5E, 0x93}, data[i+1]) {
			i++
		}
		out = append(out, data[i])
	}
	return out, nil
}

// scramble adds the output of a shift register to the data, from each byte's
// top bit. As in GNU Radio, the register shifts right, and the parity of its
// masked bits comes in at the bit numbered length.
func scramble(data []byte, args []value.Value) ([]byte, error) {
	mask, maskOK := args[0].Int64()
	seed, seedOK := args[1].Int64()
	length, lengthOK := args[2].Int64()
	if !maskOK || !seedOK || !lengthOK || length < 0 || length > 63 {
		return nil, errors.New("scrambler needs a mask, a seed, and a length from 0 to 63")
	}
	register, out := uint64(seed), slices.Clone(data)
	for i := range out {
		for bit := 7; bit >= 0; bit-- {
			out[i] ^= byte(register&1) << bit
			parity := uint64(bits.OnesCount64(register&uint64(mask)) & 1)
			register = register>>1 | parity<<length
		}
	}
	return out, nil
}
