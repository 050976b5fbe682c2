package store

import (
	"strings"
	"testing"
	"time"
)

// testRecount opens frames as schema 1 stored them: with the station as sent, in
// its column and in the digest.
func testRecount(t *testing.T, database string) {
	loadSample(t, database, "1")
	db := direct(t, database)
	var e engine = &sqliteEngine{}
	if isPostgres(database) {
		e = &postgresEngine{}
	}
	future := sentBy("dl0tst", 3)
	future.Time = epoch.AddDate(7000, 0, 0)
	frames := []Frame{
		sentBy("dl0tst", 0), sentBy("DL0TST", 0), sentBy("Dl0tst", 1), sentBy("dl0tst", 1), sentBy("dl0tst", 2), future,
	}
	for i := range recountBatch {
		frames = append(frames, sentBy("other", -1-i))
	}
	tx, err := db.Begin()
	must(t, err)
	for _, f := range frames {
		_, err := tx.Exec(e.bind(`INSERT INTO frames (received, address, norad, station, time, digest,
			latitude, longitude, version, extra, data)
			VALUES (?, '', ?, ?, ?, ?, 0, 0, '', '', ?)`),
			f.Received.UnixMilli(), f.NORAD, e.text(f.Station), f.Time.UnixMilli(), digest(f.NORAD, f.Station, f.Data), f.Data)
		must(t, err)
	}
	must(t, tx.Commit())

	s := open(t, database)
	same(t, stationsOf(t, s, Filter{Station: "dl0TST"}), []string{"dl0tst", "DL0TST", "Dl0tst", "dl0tst", "dl0tst", "dl0tst"})
	for _, f := range []Frame{frames[0], frames[2], frames[4], future, frames[len(frames)-1]} {
		same(t, add(t, s, f), false)
		f.Station = strings.ToUpper(f.Station)
		same(t, add(t, s, f), false)
	}
	stats, err := s.Stats(t.Context(), 7)
	must(t, err)
	last := frames[4].Time
	same(t, stats, Stats{recountBatch + 6, 2, []StationCount{{"other", recountBatch, frames[6].Time}, {"DL0TST", 6, last}},
		[]SatelliteCount{{7, recountBatch + 6, last}}})
	buckets, err := s.Timeline(t.Context(), 7, epoch.Add(-time.Hour), epoch.Add(time.Hour), time.Hour)
	must(t, err)
	same(t, buckets, []Bucket{{epoch.Add(-time.Hour), 60}, {epoch, 5}})

	// An instance of schema 1 that is still running must not split the counts again.
	if _, err := db.Exec(`INSERT INTO stations AS t (norad, station, frames, latest) VALUES (7, 'DL0TST', 1, 0)
		ON CONFLICT (norad, station) DO UPDATE SET frames = t.frames + 1`); err == nil {
		t.Error("schema 1's commit was taken")
	}
}
