//go:build !linux && !windows

package tnc

import "io"

func enableRTSCTS(string, io.ReadWriteCloser) error { return errNoRTSCTS }
