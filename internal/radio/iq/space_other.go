//go:build !linux && !darwin

package iq

import "math"

func freeSpace(string) int64 { return math.MaxInt64 }
