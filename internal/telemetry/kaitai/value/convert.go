package value

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
)

// ParseInt reads an integer as Python's int does, which allows white space
// around it, a sign, the base's prefix, and underscores between digits.
func ParseInt(text string, base int) (Value, error) {
	if base < 2 || base > 36 {
		return Value{}, fmt.Errorf("base %d is not from 2 to 36", base)
	}
	if len(text) > MaxBits {
		return Value{}, errLarge
	}
	if n, err := strconv.ParseInt(text, base, 64); err == nil {
		return OfInt(n), nil
	}
	digits, sign := strings.ToLower(strings.TrimSpace(text)), "+"
	if strings.HasPrefix(digits, "-") || strings.HasPrefix(digits, "+") {
		sign, digits = digits[:1], digits[1:]
	}
	if base != 10 && PrefixBase(digits) == base {
		digits = strings.TrimPrefix(digits[2:], "_")
	}
	n, ok := new(big.Int).SetString(sign+strings.ReplaceAll(digits, "_", ""), base)
	if !ok || strings.Contains("_"+digits+"_", "__") {
		return Value{}, fmt.Errorf("%.40q is not a number in base %d", text, base)
	}
	if n.BitLen() > MaxBits {
		return Value{}, errLarge
	}
	return OfBig(n), nil
}

// PrefixBase returns the base that a number's prefix gives it, or else 10.
func PrefixBase(number string) int {
	switch strings.ToLower(number[:min(2, len(number))]) {
	case "0x":
		return 16
	case "0o":
		return 8
	case "0b":
		return 2
	}
	return 10
}

// Truncate returns the whole part of f.
func Truncate(f float64) (Value, error) {
	switch {
	case math.Abs(f) < 1<<62:
		return OfInt(int64(f)), nil
	case math.IsNaN(f) || math.IsInf(f, 0):
		return Value{}, fmt.Errorf("%v has no whole part", f)
	}
	n, _ := big.NewFloat(f).Int(nil)
	return OfBig(n), nil
}

// Text returns v as an f-string shows it.
func (v Value) Text() string {
	switch v.Kind {
	case Int:
		if v.ref == nil {
			return strconv.FormatInt(v.bits, 10)
		}
		return v.Big().String()
	case Float:
		return floatText(v.Float())
	case Bool:
		return strconv.FormatBool(v.True())
	case Str:
		return v.Str()
	case Bytes:
		return fmt.Sprintf("%X", v.Bytes())
	case Enum:
		return v.Label().Name
	}
	return v.Kind.String()
}

// Brief returns the start of Text, quoted for an error.
func (v Value) Brief() string {
	if data := v.Bytes(); len(data) > 20 {
		v = OfBytes(data[:20])
	} else if v.Kind == Int && v.Size() > 128 {
		return "a long integer"
	}
	return fmt.Sprintf("%.40q", v.Text())
}

func floatText(f float64) string {
	if size := math.Abs(f); f != 0 && (size < 1e-4 || size >= 1e16) {
		return strconv.FormatFloat(f, 'e', -1, 64)
	}
	text := strconv.FormatFloat(f, 'f', -1, 64)
	if f == math.Trunc(f) {
		text += ".0"
	}
	return text
}
