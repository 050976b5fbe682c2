package tnc

import (
	"context"
	"io"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

func TestInitIsPacedAndRepeatedAndItsEchoIsNoFrame(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		peers, events := make(chan net.Conn, 1), make(recorder, 100)
		go Source{Init: []string{"PASSALL ON", "RESTART"}, Link: linkFunc(func(context.Context) (io.ReadWriteCloser, error) {
			ours, theirs := net.Pipe()
			peers <- theirs
			return ours, nil
		})}.Run(t.Context(), events)
		for range 2 {
			peer, began := <-peers, time.Now()
			events.expect(t, "up")
			for i, want := range []string{"PASSALL ON\r", "RESTART\r"} {
				line := make([]byte, 99)
				n, _ := peer.Read(line)
				if string(line[:n]) != want || time.Since(began) != time.Duration(2*i)*time.Second {
					t.Fatalf("got %q after %v", line[:n], time.Since(began))
				}
				send(t, peer, "\xC0PASSALL ON\r\nPASSALL was OFF\r\ncmd:\xC0\x20\x88RF\xC0")
				events.expect(t, "command text")
				events.expect(t, "frame \x88RF")
			}
			_ = peer.SetReadDeadline(time.Now().Add(time.Hour))
			if more, _ := io.ReadAll(peer); len(more) > 0 {
				t.Fatalf("also wrote %q", more)
			}
			peer.Close()
		}
	})
}

func TestStreamPassesToTheNextSourceAndEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		stream := NewStream(r)
		_, stop := start(t, stream)
		synctest.Wait()
		stop() // while a read is pending
		send(t, w, "\xC0\x00A\xC0")
		w.Close()
		events := make(recorder, 10)
		Source{Link: stream}.Run(t.Context(), events)
		for _, want := range []string{"up", "frame A", "has ended"} {
			events.expect(t, want)
		}
	})
}

func TestInitDoesNotBreakAStream(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		defer w.Close()
		events := make(recorder, 100)
		go Source{Link: NewStream(r), Init: []string{"KISS ON"}}.Run(t.Context(), events)
		events.expect(t, "up")
		time.Sleep(time.Second)
		if len(events) > 0 {
			t.Fatalf("then %q", <-events)
		}
		send(t, w, "\xC0\x00A\xC0")
		events.expect(t, "frame A")
	})
}

func TestInitIsNotSentToAGWPE(t *testing.T) {
	testenv.Slow(t)
	modem, events := listen(t), make(recorder, 100)
	go Source{Link: AGWPE{Address: modem.Addr().String()}, Init: []string{"KISS ON"}}.Run(t.Context(), events)
	conn, err := modem.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	events.expect(t, "up")
	_ = conn.SetReadDeadline(time.Now().Add(500 * time.Millisecond))
	if written, _ := io.ReadAll(conn); len(written) > agwHeaderSize {
		t.Errorf("the modem read %q", written)
	}
}

func TestListenWaitsForItsPortAndDropsIdleClientsFirst(t *testing.T) {
	busy, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	events, _ := start(t, Listen{Address: busy.Addr().String()})
	events.expect(t, "stop the program that has this port")
	busy.Close()
	events.expect(t, "up")
	modem := connect(t, busy.Addr())
	send(t, modem, "\xC0\x00one\xC0\x00first ")
	events.expect(t, "frame one")
	idle := connect(t, busy.Addr())
	for range maxClients - 2 {
		connect(t, busy.Addr())
	}
	send(t, connect(t, busy.Addr()), "\xC0\x00late\xC0")
	events.expect(t, "frame late")
	send(t, modem, "half\xC0")
	events.expect(t, "frame first half")
	_ = idle.SetReadDeadline(time.Now().Add(20 * time.Second))
	if _, err := io.ReadAll(idle); err != nil {
		t.Errorf("the oldest idle client was kept: %v", err)
	}
}

func connect(t *testing.T, address net.Addr) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", address.String())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(20 * time.Second))
	return conn
}
