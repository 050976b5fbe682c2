//go:build linux

package main

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"github.com/sidsd/sidsd/track"
)

// Everything that is not set here is as shipped: the log of every frame, the
// status page, four requests in flight.
const settings = `
station: {callsign: DL0TST, latitude: %v, longitude: %v}
state_dir: state
clock: trust
http: {listen: %q}
sources: [{name: tnc, tcp: %q, %s}]
destinations: [{name: operator, url: %q}]
%s`

const (
	oneBand      = "band: 437-438 MHz"
	oneSatellite = `elements: {files: [elements.txt]}
satellites: [{name: UWE-3, norad: 39446, downlink: 437385000, match: {callsign: DP0UWG}}]
`
)

// flowgraph is gr-satellites' forwarder. Its command is not used, because that
// submits to the live SatNOGS DB by default.
const flowgraph = `
import sys, time, satellites
from gnuradio import gr, network, pdu
host, port = sys.argv[2].split(':')
top = gr.top_block()
tnc = network.socket_pdu('TCP_CLIENT', host, port, 10000, False)
stream = pdu.pdu_to_tagged_stream(gr.types.byte_t, 'packet_len')
deframe = satellites.kiss_to_pdu(True)
submit = satellites.submit(sys.argv[1], 39446, 'DL0TST', 9.9738, 49.7813, '')
top.msg_connect(tnc, 'pdus', stream, 'pdus')
top.connect(stream, deframe)
top.msg_connect(deframe, 'out', submit, 'in')
top.start()
time.sleep(3600)
`

// A forwarder is one of the programs that are compared.
type forwarder int

const (
	sidsd forwarder = iota
	peer            // gr-satellites
	bare            // net/http with nothing stored; see bare.go
)

// A setup describes one run of one forwarder.
type setup struct {
	forwarder forwarder
	delay     time.Duration // before each of the server's answers
	backlog   int           // frames in sidsd's queue at the start
	slowFsync time.Duration // added to each of sidsd's

	position   *track.Station // in place of one under UWE-3
	page       string         // the status page's address
	source     string         // settings of the source, in place of oneBand
	satellites string         // settings in place of oneSatellite
	dir        string         // a folder that outlasts the run
	program    string         // in place of the one that is packaged
	env        []string       // for sidsd
	untagged   bool           // some frames may come without fDown
}

// A rig is a running forwarder between a TNC and a server.
type rig struct {
	*server
	process
	tnc                net.Conn
	log                *tail // to be read once the forwarder has ended
	started, connected time.Time
	startCPU           time.Duration // until it connected
}

// with runs a measurement on a new forwarder.
func (b *bench) with(s setup, measure func(*rig) error) error {
	// At its first start under a home folder, GNU Radio tries out kinds of buffer. That adds
	// 33 MB to its peak, which no later start has, so that run is not measured.
	if s.forwarder == peer && !b.peerHasRun {
		b.peerHasRun = true
		if err := b.with(s, func(*rig) error { return nil }); err != nil {
			return err
		}
	}
	dir := cmp.Or(s.dir, filepath.Join(b.dir, "run"))
	err := os.MkdirAll(dir, 0o750)
	if err != nil {
		return err
	}
	if s.dir == "" {
		defer os.RemoveAll(dir)
	}
	if s.backlog > 0 {
		if err := fillQueue(filepath.Join(dir, "state"), s.backlog, time.Second); err != nil {
			return err
		}
	}
	r := &rig{log: &tail{}}
	if r.server, err = startServer(s.delay); err != nil {
		return err
	}
	defer r.listener.Close()
	tnc, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return err
	}
	defer tnc.Close()
	command, err := b.command(s, dir, tnc.Addr().String(), r.url())
	if err != nil {
		return err
	}
	command.Dir, command.Env = dir, append(command.Env, "HOME="+b.dir)
	command.Stdout, command.Stderr = r.log, r.log // through a pipe, as to the journal
	r.started = time.Now()
	if err := start(command, s.forwarder); err != nil {
		return err
	}
	r.process = process(command.Process.Pid)
	err = r.run(tnc, s, measure)
	_ = command.Process.Signal(syscall.SIGTERM)
	_ = command.Wait() // The others die of the signal.
	if err != nil && s.forwarder == peer {
		return fmt.Errorf("%w; it needs Debian's gr-satellites and gnuradio\n%s", err, r.log.text)
	} else if err != nil {
		return fmt.Errorf("%w\n%s", err, r.log.text)
	}
	return nil
}

// start gives sidsd the timer slack that its unit does.
func start(command *exec.Cmd, f forwarder) error {
	if f != sidsd {
		return command.Start()
	}
	runtime.LockOSThread() // A child has the slack of the thread that starts it.
	defer runtime.UnlockOSThread()
	setSlack := func(d time.Duration) error { return unix.Prctl(unix.PR_SET_TIMERSLACK, uintptr(d), 0, 0, 0) }
	return errors.Join(setSlack(time.Millisecond), command.Start(), setSlack(0))
}

func (r *rig) run(tnc *net.TCPListener, s setup, measure func(*rig) error) (err error) {
	_ = tnc.SetDeadline(time.Now().Add(20 * time.Second))
	if r.tnc, err = tnc.Accept(); err != nil {
		return fmt.Errorf("the forwarder did not connect: %w", err)
	}
	defer r.tnc.Close()
	r.connected = time.Now()
	if r.startCPU, err = r.cpuTime(); err != nil {
		return err
	}
	if s.backlog == 0 {
		time.Sleep(time.Second) // Neither is measured while it starts.
	}
	if err := measure(r); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if s.forwarder == sidsd && !s.untagged && r.untagged > 0 {
		return errors.New("some frames came without fDown, so tagging was not measured")
	}
	return nil
}

func (b *bench) command(s setup, dir, tnc, url string) (*exec.Cmd, error) {
	switch s.forwarder {
	case peer:
		return exec.Command("/usr/bin/python3", "-c", flowgraph, url, tnc), nil
	case bare:
		self, err := os.Executable()
		return exec.Command(self, bareCommand, url, tnc), err
	default:
	}
	words := []string{cmp.Or(s.program, b.program), "run", "--config", "config.yaml"}
	if s.slowFsync > 0 { // With -D the tracer is a process apart, so sidsd keeps this command's id.
		words = append([]string{"strace", "-D", "-f", "--seccomp-bpf", "-o", fsyncLog, "-e", "trace=fsync,fdatasync",
			"-e", fmt.Sprintf("inject=fsync,fdatasync:delay_exit=%d", s.slowFsync.Microseconds())}, words...)
	}
	command := exec.Command(words[0], words[1:]...)
	command.Env = append([]string{"SIDSD_PROFILE=" + b.profile}, s.env...)
	elements, _, station, err := overhead()
	station = *cmp.Or(s.position, &station)
	config := fmt.Appendf(nil, settings, station.Latitude, station.Longitude, cmp.Or(s.page, "127.0.0.1:0"),
		tnc, cmp.Or(s.source, oneBand), url, cmp.Or(s.satellites, oneSatellite))
	return command, cmp.Or(err,
		os.WriteFile(filepath.Join(dir, "elements.txt"), []byte(elements), 0o600),
		os.WriteFile(filepath.Join(dir, "config.yaml"), config, 0o600))
}

// A tail keeps the end of a log.
type tail struct{ text []byte }

func (t *tail) Write(p []byte) (int, error) {
	t.text = append(t.text, p...)
	t.text = t.text[max(0, len(t.text)-2000):]
	return len(p), nil
}

// trickle sends frames one at a time, and returns when each was written.
func (r *rig) trickle(count int, gap time.Duration) (sent []time.Time, err error) {
	for n := range count {
		bytes := stream(n, n+1)
		sent = append(sent, time.Now())
		if _, err := r.tnc.Write(bytes); err != nil {
			return nil, err
		}
		time.Sleep(gap)
	}
	return sent, r.awaitFrames(count)
}
