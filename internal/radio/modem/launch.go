package modem

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"

	"github.com/sidsd/sidsd/internal/radio/process"
	"github.com/sidsd/sidsd/internal/support/wait"
)

// A launch is what one run of a modem needs.
type launch struct {
	args, env []string
	// connect waits for the modem's KISS. Nothing is ever written to it, since a modem would transmit that.
	connect func(context.Context) (io.ReadCloser, error)
	// hangUp lets that stream end once the modem has.
	hangUp func()
}

// prepare writes what the modem needs into a folder of its own.
func (m *Modem) prepare(folder string) (launch, error) {
	if m.own == "" && m.Name == Direwolf {
		return m.prepareDirewolf(folder)
	}
	port, err := process.FreePort()
	l := launch{connect: dialUntilThere(port), hangUp: func() {}}
	if m.own != "" {
		l.args = process.Fill(strings.Split(m.own, "\x00"), map[string]string{
			"port": port, "norad": strconv.Itoa(m.NORAD), "name": m.Satellite,
			"frequency": strconv.FormatInt(int64(m.Downlink), 10), "mode": m.Signal.Mode, "baud": m.Signal.Speed(),
		})
		return l, err
	}
	file, settings := filepath.Join(folder, "satellite.yml"), filepath.Join(folder, ".gr_satellites")
	l.env = []string{"HOME=" + folder, "GR_SATELLITES_SUBMIT_TLM=0"}
	l.args = []string{
		m.program, file, "--rawint16", "/dev/stdin", "--iq", "--samp_rate", strconv.Itoa(Rate),
		"--kiss_server", port, "--kiss_server_address", "127.0.0.1", "--hexdump",
	}
	text, textErr := m.satYAMLText()
	return l, errors.Join(err, textErr, os.WriteFile(file, text, 0o600), os.Mkdir(settings, 0o700),
		os.WriteFile(filepath.Join(settings, "config.ini"), []byte(grSettings), 0o600))
}

const grSettings = "[Groundstation]\ncallsign =\nlatitude = 0\nlongitude = 0\nsubmit_tlm = no\n"

// prepareDirewolf takes its KISS from a pty, because its ports would be open to the whole network.
func (m *Modem) prepareDirewolf(folder string) (launch, error) {
	ours, theirs, err := pty.Open()
	if err != nil {
		return launch{}, fmt.Errorf("no pty for it: %w", err)
	}
	_, err = term.MakeRaw(int(theirs.Fd()))
	mode := m.Signal.Speed()
	if m.Signal.Baud != 1200 {
		mode += " G3RUH"
	}
	file := filepath.Join(folder, "direwolf.conf")
	// With FIX_BITS it would flip bits until the checksum fits, which sometimes gives a frame that nobody sent.
	settings := fmt.Sprintf("ADEVICE stdin null\nARATE %d\nMODEM %s\nFIX_BITS 0\n"+
		"AGWPORT 0\nKISSPORT 0\nSERIALKISS %s 0\n", Rate, mode, theirs.Name())
	return launch{
		args:    []string{m.program, "-t", "0", "-q", "hd", "-c", file},
		connect: func(context.Context) (io.ReadCloser, error) { return ours, nil },
		hangUp:  func() { _ = theirs.Close() },
	}, errors.Join(err, os.WriteFile(file, []byte(settings), 0o600))
}

func dialUntilThere(port string) func(context.Context) (io.ReadCloser, error) {
	return func(ctx context.Context) (io.ReadCloser, error) {
		ctx, cancel := context.WithTimeoutCause(ctx, startLimit,
			fmt.Errorf("it opened no KISS port in %v; check that it serves KISS on 127.0.0.1, at {port}", startLimit))
		defer cancel()
		for {
			if conn, err := new(net.Dialer).DialContext(ctx, "tcp", "127.0.0.1:"+port); err == nil {
				return conn, nil
			}
			if err := wait.For(ctx, 50*time.Millisecond); err != nil {
				return nil, err
			}
		}
	}
}
