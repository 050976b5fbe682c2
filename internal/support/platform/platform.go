// Package platform words advice for the operating system that sidsd runs on.
package platform

import "runtime"

// Pick returns the text for this system. Other kinds of Unix get that of macOS.
func Pick(linux, windows, macOS string) string {
	switch runtime.GOOS {
	case "linux":
		return linux
	case "windows":
		return windows
	}
	return macOS
}

// OnLinux returns text there, and nothing elsewhere. It is for advice on the
// service and the packages, which only Linux has.
func OnLinux(text string) string { return Pick(text, "", "") }

// SerialExample is the name of a typical serial port.
func SerialExample() string { return Pick("/dev/ttyUSB0", "COM3", "/dev/cu.usbserial-0001") }
