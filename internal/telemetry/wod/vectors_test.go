package wod

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	tm "github.com/sidsd/sidsd/internal/telemetry"
	"github.com/sidsd/sidsd/internal/telemetry/telemetrytest"
)

func TestVectors(t *testing.T) {
	for _, vector := range telemetrytest.Vectors(t, "wod") {
		var reports []tm.Report
		var note string
		var err error
		if strings.HasPrefix(vector.Format, "wod-ao16") {
			reports, err = NewAO16().Decode(vector.Data)
		} else {
			reports, note, err = read("", vector.Data)
		}
		if err != nil || IsFile(vector.Data) == strings.HasPrefix(vector.Format, "wod-ao16") {
			t.Fatalf("%s: %v, IsFile %v", vector.Name, err, IsFile(vector.Data))
		}
		first, derived := reports[0], map[string]any{}
		if first.Kind == KindHeader {
			reports = reports[1:]
			var channels []int
			for word := range strings.FieldsSeq(fmt.Sprint(value(first, "channels"))) {
				number, _ := strconv.Atoi(word)
				channels = append(channels, number)
			}
			derived["channels"], derived["satellite"] = channels, value(first, "satellite_name")
			if value(first, "format") == "extended" {
				derived["prefix_hex"] = tm.Hex(extendedMagic).String()
			}
			for _, key := range []string{"start", "end"} {
				if at, ok := value(first, key+"_utc").(time.Time); ok {
					derived[key] = at.Unix()
				}
			}
		} else {
			derived["channel_count"], derived["first_utc"], derived["last_utc"] = len(first.Fields), first.Time, reports[len(reports)-1].Time
		}
		var samples []any
		for _, report := range reports {
			samples = append(samples, map[string]any{"time": report.Time.Unix(), "values": counts(report)})
		}
		derived["samples"], derived["complete_samples"] = samples, len(samples)
		if _, rest, ok := strings.Cut(note, "has only "); ok {
			derived["trailing_bytes"], _ = strconv.Atoi(strings.Fields(rest)[0])
		}
		telemetrytest.Check(t, vector, first, derived)
		for n := range vector.Data {
			exercise(t, vector.Data[:n])
		}
	}
}

// The counts and values are from tables 4.10 and 4.13 of Halliday's thesis.
func TestOnlySupportedCalibrationsAreBuiltIn(t *testing.T) {
	type point struct {
		count int64
		want  float64
	}
	for satellite, points := range map[string]map[int]point{
		uo22: {39: {0x67b, 2.028127}, 47: {0x90c, 2.83131}, 55: {0x6c0, 2.11248}, 34: {0x675, 2.020792}, 42: {0x750, 2.28852}, 43: {0x990, 2.99268}},
		to31: {13: {0x42c, 16.43892}, 4: {0x511, -0.5762487}, 20: {0x52d, -2.656706}, 28: {0x3e6, 21.64006}},
		ao16: {},
	} {
		for number := range 256 {
			p, calibrated := points[number]
			fields := sample(satellite, time.Time{}, columnsOf(satellite, []int{number}), func(int) int64 { return p.count }).Fields
			got, _ := fields[len(fields)-1].Number()
			if (len(fields) == 2) != calibrated || math.Abs(got-p.want) > 1e-4 {
				t.Errorf("%s channel %d: %v, want %v", satellite, number, fields, p.want)
			}
		}
	}
}

func read(satellite string, data []byte) (reports []tm.Report, note string, err error) {
	note, err = ReadFileAs(satellite, bytes.NewReader(data), func(report tm.Report) error {
		reports = append(reports, report)
		return nil
	})
	return reports, note, err
}

func value(report tm.Report, key string) any {
	field, _ := report.Field(key)
	return field.Value
}

func counts(report tm.Report) (counts []int64) {
	for _, field := range report.Fields {
		if count, ok := field.Value.(int64); ok {
			counts = append(counts, count)
		}
	}
	return counts
}

// exercise checks what holds for any input.
func exercise(t *testing.T, data []byte) {
	t.Helper()
	before := slices.Clone(data)
	IsFile(data)
	fromFile, _, _ := read("", data)
	listed := NewAO16()
	_, _ = listed.Decode([]byte("WOD: 262728292B2D"))
	for _, frame := range [][]byte{data, ui("PACSAT", "WOD", data), ui("PACSAT", "WODCH", data)} {
		for _, decoder := range []tm.Decoder{NewAO16(), listed} {
			reports, err := decoder.Decode(frame)
			if (err == nil) == (len(reports) == 0) || len(reports) > len(data) {
				t.Fatalf("%X: %d reports and error %v", frame, len(reports), err)
			}
		}
	}
	if len(fromFile) > len(data)/2 || !bytes.Equal(before, data) {
		t.Fatalf("%X: changed, or too many reports: %d", before, len(fromFile))
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(uosat3File(uo22Survey, 3))
	f.Add(wrap(3, "UOSAT5-11", extendedFile([]int{13, 300}, 3)))
	f.Add(packet(0, 10, 20))
	f.Add([]byte("WOD: 2627"))
	f.Fuzz(exercise)
}
