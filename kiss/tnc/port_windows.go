package tnc

import (
	"io"
	"reflect"
	"strings"
	"unsafe"

	"github.com/tarm/serial"
	"golang.org/x/sys/windows"
)

// A comPort works even with a driver that ignores the read time-out, as Wine's does.
type comPort struct {
	*serial.Port
	handle windows.Handle
}

func openPort(device string, baud int) (io.ReadWriteCloser, error) {
	name := strings.TrimSuffix(device, ":") // DOS and many programs write COM3:
	port, err := serial.OpenPort(&serial.Config{Name: name, Baud: baud, ReadTimeout: pollTime})
	if err != nil {
		return nil, err
	}
	_ = port.Flush() // A dead port fails at its first read.
	// Windows gives no second handle for a port, so the library's own is taken from its field.
	return comPort{port, handleOf(port)}, nil
}

func handleOf(port *serial.Port) windows.Handle {
	if field := reflect.ValueOf(port).Elem().FieldByName("fd"); field.CanUint() {
		return windows.Handle(field.Uint())
	}
	return windows.InvalidHandle
}

// Read asks for what has arrived, or else for one byte. With no time-out, a
// longer read would keep a frame until the next ones had filled the buffer.
func (c comPort) Read(p []byte) (int, error) {
	var status windows.ComStat
	if windows.ClearCommError(c.handle, new(uint32), &status) == nil {
		p = p[:min(len(p), max(1, int(status.CBInQue)))]
	}
	return c.Port.Read(p)
}

func (c comPort) cancelRead() { _ = windows.CancelIoEx(c.handle, nil) } // It fails if there is none.

// enableRTSCTS must follow the serial library's open, which holds RTS low.
func enableRTSCTS(_ string, port io.ReadWriteCloser) error {
	const outputWaitsForCTS = 1 << 2 // fOutxCtsFlow
	handle := port.(comPort).handle
	settings := windows.DCB{DCBlength: uint32(unsafe.Sizeof(windows.DCB{}))}
	if err := windows.GetCommState(handle, &settings); err != nil {
		return err
	}
	settings.Flags = settings.Flags&^windows.RTS_CONTROL_TOGGLE | windows.RTS_CONTROL_HANDSHAKE | outputWaitsForCTS
	if windows.SetCommState(handle, &settings) != nil {
		return errNoRTSCTS
	}
	return nil
}
