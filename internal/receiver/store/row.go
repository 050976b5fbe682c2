package store

import (
	"crypto/sha256"
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"net/url"
	"strings"
	"time"
)

// ErrInvalid means that a frame can never be stored, so trying again is useless.
var ErrInvalid = errors.New("the frame cannot be stored")

// maxStationBytes is well within what PostgreSQL can put in an index.
const maxStationBytes = 1024

const insertColumns = `received, address, norad, station, spelling, time, digest, latitude, longitude,
	port, azimuth, elevation, frequency, version, extra, data`

const frameColumns = `id, received, norad, COALESCE(spelling, station), time, latitude, longitude,
	port, azimuth, elevation, frequency, version, extra, data`

// A row is a frame made ready for insertStatement. It shares no memory with
// the caller, who may give up waiting before it is written.
type row struct {
	norad, millis, received int64
	station, spelling       string // with its case folded, and as sent
	digest                  []byte
	args                    []any
}

// identify returns a row without its args.
func identify(f Frame) row {
	station := foldCase(f.Station)
	return row{
		norad: int64(f.NORAD), millis: f.Time.UnixMilli(), received: f.Received.UnixMilli(),
		station: station, spelling: f.Station, digest: digest(f.NORAD, station, f.Data),
	}
}

func newRow(e engine, f Frame) (row, error) {
	if err := check(f); err != nil {
		return row{}, err
	}
	if f.Received.IsZero() {
		f.Received = time.Now()
	}
	r := identify(f)
	var spelling any
	if r.spelling != r.station {
		spelling = e.text(r.spelling)
	}
	r.args = []any{
		r.received, e.text(f.Address), r.norad, e.text(r.station),
		spelling, r.millis, r.digest, f.Latitude, f.Longitude,
		orNull(f.Port), orNull(f.Azimuth), orNull(f.Elevation), orNull(f.Frequency),
		e.text(f.Version), encodeExtra(f.Extra), append([]byte{}, f.Data...),
	}
	return r, nil
}

func check(f Frame) error {
	if f.NORAD < 0 {
		return fmt.Errorf("%w: its NORAD number is negative", ErrInvalid)
	}
	if len(f.Station) > maxStationBytes {
		return fmt.Errorf("%w: its source is longer than %d bytes", ErrInvalid, maxStationBytes)
	}
	for _, angle := range []*float64{&f.Latitude, &f.Longitude, f.Azimuth, f.Elevation} {
		if angle != nil && (math.IsNaN(*angle) || math.IsInf(*angle, 0)) {
			return fmt.Errorf("%w: its latitude, longitude, azimuth or elevation is not a number", ErrInvalid)
		}
	}
	return nil
}

// digest is, with the time, a frame's identity. It is part of the schema.
func digest(norad int, station string, data []byte) []byte {
	identity := make([]byte, 0, 16+len(station)+len(data))
	identity = binary.BigEndian.AppendUint64(identity, uint64(norad))
	identity = binary.BigEndian.AppendUint64(identity, uint64(len(station)))
	sum := sha256.Sum256(append(append(identity, station...), data...))
	return sum[:16]
}

func orNull[T any](value *T) any {
	if value == nil {
		return nil
	}
	return *value
}

func encodeExtra(extra map[string]string) string {
	values := make(url.Values, len(extra))
	for name, value := range extra {
		values.Set(name, value)
	}
	return values.Encode()
}

// decodeExtra avoids url.ParseQuery, which limits the number of fields.
func decodeExtra(encoded string) (map[string]string, error) {
	extra := map[string]string{}
	for field := range strings.SplitSeq(encoded, "&") {
		name, value, _ := strings.Cut(field, "=")
		name, nameErr := url.QueryUnescape(name)
		value, valueErr := url.QueryUnescape(value)
		if err := errors.Join(nameErr, valueErr); err != nil {
			return nil, err
		}
		extra[name] = value
	}
	return extra, nil
}

// scanFrame reads frameColumns. The size is that of the fields of any length.
func scanFrame(rows *sql.Rows) (f Frame, size int, err error) {
	var received, heard int64
	var extra string
	err = rows.Scan(&f.ID, &received, &f.NORAD, &f.Station, &heard, &f.Latitude, &f.Longitude,
		&f.Port, &f.Azimuth, &f.Elevation, &f.Frequency, &f.Version, &extra, &f.Data)
	if err == nil && extra != "" {
		f.Extra, err = decodeExtra(extra)
	}
	f.Received, f.Time = fromMillis(received), fromMillis(heard)
	return f, len(f.Station) + len(f.Version) + len(extra) + len(f.Data), err
}
