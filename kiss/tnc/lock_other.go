//go:build !unix

package tnc

// lockDevice has nothing to do: Windows opens a port for one program only.
func lockDevice(string) (unlock func(), err error) { return func() {}, nil }
