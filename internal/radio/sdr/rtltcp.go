package sdr

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/internal/support/network"
	"github.com/sidsd/sidsd/track"
)

// rtl_tcp greets with "RTL0", its tuner and its number of gains, and then sends samples. A command
// is one of these bytes and a big-endian uint32. None is ever answered, and none transmits.
const (
	setFrequency      = 1
	setRate           = 2
	setManualGain     = 3
	setGain           = 4
	setPPM            = 5
	setTestCounter    = 7
	setAGC            = 8
	setDirectSampling = 9
	setGainIndex      = 13
	setBiasTee        = 14
)

// An rtlTCP is a stream from rtl_tcp.
type rtlTCP struct {
	net.Conn
	settings *config.SDR
	gains    []int // nil for a tuner whose gains are not known
	control  gainControl
}

func dialRTLTCP(ctx context.Context, address string) (net.Conn, error) {
	conn, err := network.Dial(&net.Dialer{Timeout: silenceLimit})(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("rtl_tcp cannot be reached at %s (%s); "+
			"check that it runs there, and has found its dongle", address, cause(neterror.Plain(err)))
	}
	return conn, nil
}

// greet sends nothing until the other end has shown that it is rtl_tcp.
func greet(ctx context.Context, conn net.Conn, settings *config.SDR, centre track.Hertz) (*rtlTCP, error) {
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	var header [12]byte
	err := conn.SetReadDeadline(time.Now().Add(silenceLimit))
	if err == nil {
		_, err = io.ReadFull(conn, header[:])
	}
	switch timeout, _ := errors.AsType[net.Error](err); {
	case timeout != nil && timeout.Timeout():
		err = errors.New("rtl_tcp does not answer; it serves one program at a time, so close any other that uses it")
	case err != nil:
		err = errors.New("rtl_tcp closed the connection; check that its dongle is plugged in")
	case string(header[:4]) != "RTL0":
		err = errors.New("what answers there is not rtl_tcp; check the port")
	}
	if err != nil {
		_ = conn.Close()
		return nil, err
	}
	steps := int(min(max(binary.BigEndian.Uint32(header[8:]), 1), 100))
	s := &rtlTCP{Conn: conn, settings: settings, control: gainControl{index: steps * 7 / 10, steps: steps}}
	if gains := tunerGains[binary.BigEndian.Uint32(header[4:])]; len(gains) == steps {
		s.gains = gains
	}
	s.setUp(centre)
	return s, conn.SetReadDeadline(time.Time{})
}

// setUp sets everything, since another program's settings outlast it.
func (s *rtlTCP) setUp(centre track.Hertz) {
	for _, off := range []byte{setDirectSampling, setTestCounter, setAGC, setPPM} {
		s.send(off, 0)
	}
	s.send(setRate, s.settings.Rate)
	s.tune(centre)
	s.send(setManualGain, 1)
	if wanted := s.settings.Gain; wanted != nil {
		miss := func(tenths int) float64 { return math.Abs(float64(tenths) - *wanted*10) }
		for i, tenths := range s.gains {
			if miss(tenths) < miss(s.gains[s.control.index]) {
				s.control.index = i
			}
		}
		s.send(setGain, int(math.Round(*s.gain()*10)))
	} else {
		s.send(setGainIndex, s.control.index)
	}
	if s.settings.BiasTee {
		s.send(setBiasTee, 1)
	} else {
		s.send(setBiasTee, 0)
	}
}

// send closes the connection if it fails, which the reader then reports.
func (s *rtlTCP) send(command byte, value int) {
	_ = s.SetWriteDeadline(time.Now().Add(time.Second))
	if _, err := s.Write(binary.BigEndian.AppendUint32([]byte{command}, uint32(value))); err != nil {
		_ = s.Close()
	}
}

func (s *rtlTCP) tune(centre track.Hertz) (done bool) {
	s.send(setFrequency, int(centre))
	return true
}

func (s *rtlTCP) adjust(raw []byte, at time.Time) {
	if s.settings.Gain == nil && s.control.add(raw, at) {
		s.send(setGainIndex, s.control.index)
	}
}

func (s *rtlTCP) gain() *float64 {
	if s.gains == nil {
		return s.settings.Gain
	}
	return new(float64(s.gains[s.control.index]) / 10)
}

func (s *rtlTCP) end(failure error) error {
	if s.settings.BiasTee { // Its power would stay on.
		s.send(setBiasTee, 0)
	}
	_ = s.Close()
	if errors.Is(failure, errEnded) {
		return errors.New("rtl_tcp has stopped sending; check that the dongle is plugged in, and has enough power")
	}
	return failure
}
