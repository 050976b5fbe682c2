//go:build linux

package main

import (
	"bufio"
	"bytes"
	"context"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/sids"
	"github.com/sidsd/sidsd/internal/receiver/store"
)

const (
	archiveFrames     = 1_000_000
	archiveStations   = 200
	archiveSatellites = 5
	archiveGap        = time.Minute // between frames, so that they span nearly two years
	chartedNORAD      = 39446       // UWE-3, the first of the satellites

	submitters       = 64 // connections, each with one submission in progress
	submissionRounds = 3
	roundSubmissions = 20_000
)

var (
	archiveStart = time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC)
	// chartedBeacon is a real one of UWE-3, received by JA0CAW.
	chartedBeacon, _ = hex.DecodeString("888860AAAE8A6088A060AAAE8EE103F00941206464C30B2102FF27642D0200A4" +
		"6154E2CB6464781007002A081100002A33012F322D46253300")
)

// archived returns the frame with a number. Each station hears only one of the
// satellites, so that some pairs of filters match nothing.
//
// The first million come ten to a pass, which is quicker to store. Each of those that
// are submitted is from another station than the one before, which is the harder case.
func archived(number int) forward.Frame {
	pass := number
	if number < archiveFrames {
		pass /= 10
	}
	f := forward.Frame{
		Time: archiveStart.Add(time.Duration(number) * archiveGap), Data: frame(number),
		NORAD: chartedNORAD + pass%archiveSatellites, Callsign: fmt.Sprintf("DL%dTST", pass%archiveStations),
		Latitude: 49.7813, Longitude: 9.9738, Frequency: 437_387_696,
		Pointing: &forward.Pointing{Azimuth: 86, Elevation: 33.8},
	}
	if f.NORAD == chartedNORAD {
		f.Data = chartedBeacon
	}
	return f
}

// An archive is a receiver's database. It holds the archived frames from 0 up to its count.
type archive struct {
	database string
	count    int
}

// extend shares out the next frames among workers, and counts them if all succeed.
func (a *archive) extend(frames, workers int, add func(worker int, f forward.Frame) error) error {
	var group errgroup.Group
	var taken atomic.Int64
	for worker := range workers {
		group.Go(func() error {
			for n := int(taken.Add(1)) - 1; n < frames; n = int(taken.Add(1)) - 1 {
				if err := add(worker, archived(a.count+n)); err != nil {
					return err
				}
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	a.count += frames
	return nil
}

// fill stores the first million through the receiver's own store, without HTTP.
func (a *archive) fill(ctx context.Context) error {
	db, err := store.Open(ctx, a.database)
	if err != nil {
		return err
	}
	err = a.extend(archiveFrames, 1024, func(_ int, f forward.Frame) error {
		_, err := db.Add(ctx, store.Frame{
			NORAD: f.NORAD, Station: f.Callsign, Time: f.Time, Data: f.Data, Address: "127.0.0.1",
			Latitude: f.Latitude, Longitude: f.Longitude,
			Frequency: &f.Frequency, Azimuth: &f.Pointing.Azimuth, Elevation: &f.Pointing.Elevation,
		})
		return err
	})
	return errors.Join(err, db.Close())
}

// settlePostgres does what PostgreSQL would do by itself in the minutes after a fill.
func settlePostgres(url string) error {
	db, err := sql.Open("pgx", url)
	if err != nil {
		return err
	}
	_, vacuumErr := db.Exec("VACUUM ANALYZE")
	_, checkpointErr := db.Exec("CHECKPOINT")
	return errors.Join(vacuumErr, checkpointErr, db.Close())
}

// submit sends one round of new frames by SiDS, and returns how many were acknowledged a second.
// It writes its own requests, since net/http's client would take much of the cores that it shares.
func (a *archive) submit(addresses []string) (rate float64, err error) {
	const request = "POST /sids HTTP/1.1\r\nHost: localhost\r\n" +
		"Content-Type: application/x-www-form-urlencoded\r\nContent-Length: %d\r\n\r\n%s"
	var conns [submitters]net.Conn
	var answers [submitters]*bufio.Reader
	for i := range conns {
		if conns[i], err = net.Dial("tcp", addresses[i%len(addresses)]); err != nil {
			return 0, err
		}
		defer conns[i].Close()
		answers[i] = bufio.NewReader(conns[i])
	}
	start := time.Now()
	err = a.extend(roundSubmissions, submitters, func(i int, f forward.Frame) error {
		form := sids.Encode(f)
		if _, err := fmt.Fprintf(conns[i], request, len(form), form); err != nil {
			return err
		}
		answer, err := http.ReadResponse(answers[i], nil)
		if err != nil {
			return err
		}
		defer answer.Body.Close()
		text, err := io.ReadAll(answer.Body)
		if err == nil && string(text) != "OK" {
			return fmt.Errorf("a submission got %s: %s", answer.Status, text)
		}
		return err
	})
	return roundSubmissions / time.Since(start).Seconds(), err
}

// checkSubmitted reads back all that came after the fill. Each frame that was
// acknowledged must be there once, and the page's total must agree.
func (a *archive) checkSubmitted() error {
	ctx := context.Background()
	db, err := store.Open(ctx, a.database)
	if err != nil {
		return err
	}
	defer db.Close()
	next := archiveFrames
	for page, err := range db.Payloads(ctx, store.Filter{Since: archived(next).Time}, store.OldestFirst) {
		if err != nil {
			return err
		}
		for _, got := range page {
			if want := archived(next); !got.Time.Equal(want.Time) || !bytes.Equal(got.Data, want.Data) {
				return fmt.Errorf("frame %d is lost or changed, or the one before it is stored twice", next)
			}
			next++
		}
	}
	stats, err := db.Stats(ctx, 0)
	if err == nil && (next != a.count || stats.Frames != int64(a.count)) {
		return fmt.Errorf("%d frames were acknowledged, but %d are stored and %d are counted",
			a.count, next, stats.Frames)
	}
	return err
}
