package pskreporter

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// A bench is a running Reporter, and its link.
type bench struct {
	*Reporter
	t    *testing.T
	stop func()

	lock               sync.Mutex
	server             server
	got                []received
	tries              int
	down, hung, moving bool
}

func (b *bench) resolve(ctx context.Context) (moved bool, err error) {
	hung := false
	b.set(func() {
		b.tries++
		if hung, moved, b.moving = b.hung, b.moving, false; moved {
			clear(b.server.widths)
		}
	})
	if hung {
		<-ctx.Done()
	}
	return moved, ctx.Err()
}

func (b *bench) write(_ context.Context, datagram []byte) error {
	b.lock.Lock()
	defer b.lock.Unlock()
	if b.down {
		return errors.New("network is unreachable")
	}
	b.got = append(b.got, b.server.read(b.t, datagram))
	return nil
}

func (b *bench) close() {}

func (b *bench) set(change func()) {
	b.lock.Lock()
	defer b.lock.Unlock()
	change()
}

func (b *bench) hear(callsign string, hertz int64) {
	if err := b.Add(Report{callsign, hertz, "PKT", time.Now()}); err != nil {
		b.t.Fatal(err)
	}
}

func (b *bench) crowd(from, to int) {
	for i := from; i < to; i++ {
		b.hear(fmt.Sprintf("K%05d", i), uhf)
	}
}

func (b *bench) after(d time.Duration) (got []received) {
	time.Sleep(d)
	synctest.Wait()
	b.set(func() { got = slices.Clone(b.got) })
	return got
}

const (
	uhf   = 437_385_000
	aSlot = 5*time.Minute + 30*time.Second
)

func simulate(t *testing.T, test func(*testing.T, *bench)) {
	synctest.Test(t, func(t *testing.T) {
		r, _ := New("127.0.0.1:4739", n1dq)
		b := &bench{Reporter: r, t: t, server: server{map[uint16]int{}}}
		r.link = b
		ctx, cancel := context.WithCancel(t.Context())
		var running sync.WaitGroup
		running.Go(func() { r.Run(ctx) })
		b.stop = func() { cancel(); running.Wait() }
		defer b.stop()
		test(t, b)
	})
}

func TestSlotsTemplatesAndSequence(t *testing.T) {
	simulate(t, func(t *testing.T, b *bench) {
		last := time.Now()
		for minute := range 6 * 60 {
			b.crowd(minute, minute+1)
			time.Sleep(time.Minute)
		}
		var templatesAt time.Time
		got, gaps, count := b.after(aSlot), map[time.Duration]bool{}, 0
		for i, d := range got {
			gap := d.at.Sub(last)
			if gap < 5*time.Minute || gap > aSlot {
				t.Errorf("datagram %d came after %v", i, gap)
			}
			if want := i < 3 || d.at.Sub(templatesAt) >= time.Hour; d.templates != want {
				t.Errorf("datagram %d: templates %v", i, d.templates)
			}
			if int(d.sequence) != count || d.session != got[0].session {
				t.Errorf("datagram %d: sequence %d, want %d; session %x", i, d.sequence, count, d.session)
			}
			if d.templates {
				templatesAt = d.at
			}
			last, gaps[gap], count = d.at, true, count+len(d.reports)
		}
		if count != 360 || len(gaps) < 50 {
			t.Errorf("%d reports, %d different gaps", count, len(gaps))
		}
		b.after(3 * time.Hour)
		if b.stop(); len(b.got) != len(got) || len(b.known) > 0 {
			t.Errorf("a quiet station sent %d datagrams, and remembers %d callsigns", len(b.got)-len(got), len(b.known))
		}
	})
}

func TestAFullDatagramGoesAtOnce(t *testing.T) {
	simulate(t, func(t *testing.T, b *bench) {
		// 128 bytes of header, templates and station leave room for 63 reports of 20.
		b.after(4 * time.Minute)
		if b.crowd(0, 62); len(b.after(0)) != 0 {
			t.Fatal("sent before it was full")
		}
		b.crowd(62, 63)
		if got := b.after(0); len(got) != 1 || got[0].size != 1392 {
			t.Fatalf("got %v", got)
		}
		b.crowd(63, 200)
		if got := b.after(5*time.Minute - 1); len(got) != 3 || b.Status().Waiting != 11 {
			t.Fatalf("%d datagrams, %+v", len(got), b.Status())
		}
		if got := b.after(30 * time.Second); len(got) != 4 || b.Status() != (Status{Sent: 200}) {
			t.Fatalf("%d datagrams, %+v", len(got), b.Status())
		}
	})
}

func TestACallsignOnceAnHourUnlessItChanged(t *testing.T) {
	simulate(t, func(t *testing.T, b *bench) {
		for range 3 * 60 {
			b.hear("DP0UWG", uhf)
			b.after(time.Minute)
		}
		got := b.after(0)
		if len(got) != 3 || got[1].at.Sub(got[0].at) < time.Hour || got[2].at.Sub(got[1].at) < time.Hour || b.Status().Sent != 3 {
			t.Fatalf("got %v", got)
		}
		b.hear("DP0UWG", 145_825_000)
		b.hear("DP0UWG", uhf)
		if got := b.after(aSlot)[3].reports; len(got) != 1 || got[0].Frequency != 145_825_000 {
			t.Errorf("got %v", got)
		}
	})
}

func TestAFailedSendWaitsForTheNextSlot(t *testing.T) {
	simulate(t, func(t *testing.T, b *bench) {
		b.set(func() { b.down = true })
		for i := range 200 {
			b.crowd(i, i+1)
			b.after(time.Second)
		}
		if status := b.Status(); b.tries != 1 || status.Err == nil || status.Waiting != 200 {
			t.Fatalf("%d tries, %+v", b.tries, status)
		}
		b.set(func() { b.down = false })
		if got := b.after(aSlot); b.Status() != (Status{Sent: 200}) || got[0].sequence != 0 || !got[2].templates {
			t.Errorf("%+v, %v", b.Status(), got)
		}
	})
}

func TestAnOutageLeavesNoStaleBacklog(t *testing.T) {
	simulate(t, func(t *testing.T, b *bench) {
		b.set(func() { b.down = true })
		b.crowd(0, maxWaiting+5)
		if status := b.Status(); status.Waiting != maxWaiting || status.Dropped != 5 {
			t.Errorf("%+v", status)
		}
		b.after(time.Hour + time.Second)
		b.set(func() { b.down = false })
		if got := b.after(aSlot); len(got) != 0 || b.Status().Dropped != maxWaiting+5 {
			t.Fatalf("%d datagrams, %+v", len(got), b.Status())
		}
		if b.crowd(0, 1); len(b.after(aSlot)) != 1 {
			t.Error("a callsign that was dropped counts as reported")
		}
	})
}

func TestRememberedCallsignsAreBounded(t *testing.T) {
	simulate(t, func(t *testing.T, b *bench) {
		for i := 0; i < maxRemembered+500; i += 500 {
			b.crowd(i, i+500)
			b.after(0)
		}
		if status := b.Status(); status.Dropped != 500 {
			t.Errorf("%+v", status)
		}
	})
}

func TestTemplatesAgainForAMicrowaveFrequencyOrANewServer(t *testing.T) {
	simulate(t, func(t *testing.T, b *bench) {
		var want []int64
		for i := range 12 {
			want = append(want, uhf)
			if i == 4 {
				want[i] = 10_489_750_000
			}
			b.set(func() { b.moving = i == 8 })
			b.hear(fmt.Sprint("K", i), want[i])
			b.after(aSlot)
		}
		for i, d := range b.after(0) {
			if d.templates != (i%4 < 3) || d.reports[0].Frequency != want[i] {
				t.Errorf("datagram %d: %+v", i, d)
			}
		}
		if b.Status().Sent != 12 {
			t.Errorf("%+v", b.Status())
		}
	})
}

func TestStopSendsWhatWaits(t *testing.T) {
	simulate(t, func(t *testing.T, b *bench) {
		b.crowd(0, 100)
		if b.stop(); b.Status() != (Status{Sent: 100}) {
			t.Errorf("%+v", b.Status())
		}
	})
}

func TestAHungLookupHoldsUpNeitherAddNorStop(t *testing.T) {
	simulate(t, func(t *testing.T, b *bench) {
		b.set(func() { b.hung = true })
		start := time.Now()
		b.crowd(0, 100)
		b.after(0)
		b.crowd(100, 200)
		if b.stop(); time.Since(start) != stopTimeout || b.Status().Err == nil {
			t.Errorf("took %v, %+v", time.Since(start), b.Status())
		}
	})
}
