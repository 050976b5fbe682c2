package main

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// Everything that is not set here is as shipped: the log of every frame, the
// status page, four requests in flight.
const settings = `
station: {callsign: DL0TST, latitude: %v, longitude: %v}
state_dir: state
clock: trust
http: {listen: "127.0.0.1:0"}
sources: [{name: tnc, tcp: %q, band: 437-438 MHz}]
destinations: [{name: operator, url: %q}]
%s`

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

// A setup describes one run of one forwarder.
type setup struct {
	peer    bool          // gr-satellites, not sidsd
	delay   time.Duration // before each of the server's answers
	backlog int           // frames in sidsd's queue at the start

	satellites string // settings in place of oneSatellite
	dir        string // a folder that outlasts the run
}

// A rig is a running forwarder between a TNC and a server.
type rig struct {
	*server
	tnc                net.Conn
	pid                int
	started, connected time.Time
	startCPU           time.Duration // until it connected
}

// with runs a measurement on a new forwarder.
func (b *bench) with(s setup, measure func(*rig) error) error {
	dir := cmp.Or(s.dir, filepath.Join(b.dir, "run"))
	err := os.MkdirAll(dir, 0o750)
	if err != nil {
		return err
	}
	if s.dir == "" {
		defer os.RemoveAll(dir)
	}
	if s.backlog > 0 {
		if err := fillQueue(filepath.Join(dir, "state"), s.backlog); err != nil {
			return err
		}
	}
	r := &rig{}
	if r.server, err = startServer(s.delay); err != nil {
		return err
	}
	defer r.listener.Close()
	tnc, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return err
	}
	defer tnc.Close()
	command := exec.Command("/usr/bin/python3", "-c", flowgraph, r.url(), tnc.Addr().String())
	if !s.peer {
		if command, err = b.sidsd(dir, tnc.Addr().String(), r.url(), cmp.Or(s.satellites, oneSatellite)); err != nil {
			return err
		}
	}
	command.Dir, command.Env = dir, append(command.Env, "HOME="+dir)
	log := &tail{} // through a pipe, as to the journal
	command.Stdout, command.Stderr = log, log
	r.started = time.Now()
	if err := command.Start(); err != nil {
		return err
	}
	r.pid = command.Process.Pid
	err = r.run(tnc, s, measure)
	_ = command.Process.Signal(syscall.SIGTERM)
	_ = command.Wait() // The peer dies of the signal.
	if err != nil && s.peer {
		return fmt.Errorf("%w; it needs Debian's gr-satellites and gnuradio\n%s", err, log.text)
	} else if err != nil {
		return fmt.Errorf("%w\n%s", err, log.text)
	}
	return nil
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
	if !s.peer && r.untagged > 0 {
		return errors.New("some frames came without fDown, so tagging was not measured")
	}
	return nil
}

func (b *bench) sidsd(dir, tnc, url, satellites string) (*exec.Cmd, error) {
	elements, _, station, err := overhead()
	command := exec.Command(b.program, "run", "--config", "config.yaml")
	command.Env = []string{"SIDSD_PROFILE=" + b.profile}
	return command, cmp.Or(err,
		os.WriteFile(filepath.Join(dir, "elements.txt"), []byte(elements), 0o600),
		os.WriteFile(filepath.Join(dir, "config.yaml"), fmt.Appendf(nil, settings, station.Latitude, station.Longitude, tnc, url, satellites), 0o600))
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

// counter reads a line such as "VmHWM: 123 kB" from one of the process's files.
func (r *rig) counter(file, name string) (value float64, err error) {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/%s", r.pid, file))
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut("\n"+string(text), "\n"+name+":")
	_, err = fmt.Sscan(rest, &value)
	return value, err
}

// peakMemory is the most that was ever resident, in megabytes.
func (r *rig) peakMemory() (float64, error) {
	kibibytes, err := r.counter("status", "VmHWM")
	return kibibytes * 1024 / 1e6, err
}

// cpuTime adds up the process's threads, to the nanosecond.
func (r *rig) cpuTime() (total time.Duration, err error) {
	threads, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", r.pid))
	if len(threads) == 0 {
		return 0, cmp.Or(err, errors.New("this kernel has no /proc/PID/schedstat"))
	}
	for _, thread := range threads {
		var used time.Duration
		text, err := os.ReadFile(thread)
		if _, scanErr := fmt.Sscan(string(text), &used); err != nil || scanErr != nil {
			return 0, cmp.Or(err, scanErr)
		}
		total += used
	}
	return total, nil
}
