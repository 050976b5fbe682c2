//go:build linux

package main

import (
	"cmp"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"sync/atomic"
	"time"

	_ "modernc.org/sqlite" // the queue's driver

	"github.com/sidsd/sidsd/track"
)

const (
	framesADay  = 2000
	historyDays = 90 // as long as sidsd keeps frames by default
	// definition is served under every decoder's name, since SatNOGS's are not in the repository.
	definition = "internal/telemetry/kaitai/testdata/mysat.ksy"
)

// A wholeStation is what surrounds a station that uses every feature: Hamlib's dummy
// rig and rotator, a server with lists, elements and decoders, and systemd's socket.
type wholeStation struct {
	setup
	downloads atomic.Int64 // of the first list
	stops     []func()
}

func (w *wholeStation) stop() {
	for _, stop := range w.stops {
		stop()
	}
}

// start begins all but sidsd, and leaves a full history in its state folder.
func (w *wholeStation) start(b *bench) error {
	w.dir, w.untagged = filepath.Join(b.dir, "day"), true
	w.position = &track.Station{Latitude: 49.7813, Longitude: 9.9738}
	orbits, orbitsErr := b.everyOrbit()
	rig, rigErr := w.startHamlib("rigctld")
	rotator, rotatorErr := w.startHamlib("rotctld")
	page, pageErr := unusedAddress()
	if err := cmp.Or(orbitsErr, rigErr, rotatorErr, pageErr, w.startSystemd()); err != nil {
		return err
	}
	web := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		switch name := path.Base(r.URL.Path); path.Ext(name) {
		case ".3le":
			http.ServeFile(out, r, orbits)
		case ".ksy":
			http.ServeFile(out, r, definition)
		default:
			if name == listNames[0] {
				w.downloads.Add(1)
			}
			r.Header = http.Header{} // Each day's lists are new, so no condition is met.
			http.ServeFile(out, r, filepath.Join(b.lists, name))
		}
	}))
	w.stops = append(w.stops, web.Close)
	w.page = page
	w.source = fmt.Sprintf(`band: 70cm, rigctld: %q, rotctld: %q, follow: {tune: true, steer: true, command: [/bin/sleep, "3600"]}`, rig, rotator)
	w.satellites = fmt.Sprintf(`discover: true
directory: {urls: ["%[1]s/%s", "%[1]s/%[3]s", "%[1]s/%[4]s"]}
elements: {urls: ["%[1]s/all.3le"]}
decoders: {urls: ["%[1]s/{name}.ksy"]}
`, web.URL, listNames[0], listNames[1], listNames[2])
	return fillHistory(filepath.Join(w.dir, "state"))
}

func unusedAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

func (w *wholeStation) startHamlib(program string) (address string, err error) {
	if address, err = unusedAddress(); err != nil {
		return "", err
	}
	host, port, _ := net.SplitHostPort(address)
	command := exec.Command(program, "-m", "1", "-T", host, "-t", port)
	if err := command.Start(); err != nil {
		return "", fmt.Errorf("%w; it needs Debian's libhamlib-utils", err)
	}
	w.stops = append(w.stops, func() { _, _ = command.Process.Kill(), command.Wait() })
	return address, nil
}

// startSystemd has sidsd feed a watchdog and report its status, as under its unit.
func (w *wholeStation) startSystemd() error {
	name := fmt.Sprintf("@sidsd-bench-%d", os.Getpid())
	socket, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: name})
	if err != nil {
		return err
	}
	go func() { _, _ = io.Copy(io.Discard, socket) }()
	w.env = []string{"NOTIFY_SOCKET=" + name, "WATCHDOG_USEC=120000000"}
	w.stops = append(w.stops, func() { socket.Close() })
	return nil
}

// fillHistory leaves the delivered frames of a station that has run for months.
func fillHistory(dir string) error {
	if err := fillQueue(dir, historyDays*framesADay, 24*time.Hour/framesADay); err != nil {
		return err
	}
	db, err := sql.Open("sqlite", filepath.Join(dir, "queue.db"))
	if err != nil {
		return err
	}
	_, err = db.Exec(`UPDATE frames SET stored = time; UPDATE deliveries SET state = 'delivered', due = NULL, attempts = 1`)
	return errors.Join(err, db.Close())
}
