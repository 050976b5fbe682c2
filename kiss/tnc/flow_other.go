//go:build !linux

package tnc

func enableRTSCTS(string) error { return errNoRTSCTS }
