package sids_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net/url"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward"
	"github.com/sidsd/sidsd/forward/sids"
)

const plainForm = "noradID=39446&source=DL0TST&timestamp=2014-05-01T10:21:33.000Z&frame=88AA&locator=longLat&longitude=5.0E&latitude=3.0S"

func formWith(pairs ...string) url.Values {
	form, _ := url.ParseQuery(plainForm)
	for i := 0; i < len(pairs); i += 2 {
		form.Set(pairs[i], pairs[i+1])
	}
	return form
}

func blames(err error, name string) bool {
	bad, ok := errors.AsType[*sids.FieldError](err)
	return ok && bad.Field == name && strings.Contains(err.Error(), name)
}

func TestDialectsMeanTheSameAndAreNotStrict(t *testing.T) {
	want := sids.Submission{NORAD: 39446, Callsign: "DL0TST", Time: time.Date(2014, 5, 1, 10, 21, 33, 0, time.UTC), Data: []byte{0x88, 0xAA}, Longitude: 5, Latitude: -3}
	check := func(name, value string) url.Values {
		form := formWith(name, value)
		if got, err := sids.Decode(form); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s=%q: %+v, %v", name, value, got, err)
		}
		return form
	}
	for name, values := range map[string][]string{
		"timestamp": {
			"2014-05-01T10:21:33Z", "2014-05-01T10:21:33.000999Z", "2014-05-01T12:21:33+02:00", "2014-05-01T12:21:33 02:00",
			"2014-05-01T06:51:33,0-0330", "2014-05-01T11:21:33+01", "2014-05-01 10:21:33",
		},
		"frame": {"88\r\nAA\n"}, "locator": {"latlong", "LONGLAT"}, "longitude": {"5", "+5.0", "5E", "5.0 e", "50e-01E"}, "latitude": {"-3", "3s"},
	} {
		for _, value := range values {
			if _, err := sids.DecodeStrict(check(name, value)); !blames(err, name) {
				t.Errorf("strict %s=%q: %v", name, value, err)
			}
		}
	}
	for name, value := range map[string]string{"frame": "88 aa", "longitude": "+005.0e", "latitude": "-3.0N", "fDown": "0", "azimuth": "0.0", "elevation": "0", "tncPort": ""} {
		if _, err := sids.DecodeStrict(check(name, value)); err != nil {
			t.Errorf("strict %s=%q: %v", name, value, err)
		}
	}
}

func TestMalformedFieldsAreNamed(t *testing.T) {
	for name, values := range map[string][]string{
		"noradID":   {"", "0", "-1", "1.5", "UWE-3", "4294967297"},
		"source":    {" ", strings.Repeat("x", 201)},
		"timestamp": {"1398939693", "2014-05-01", "2014-02-30T10:21:33Z", "01/05/2014 10:21", "0001-01-01T00:00:00Z", "9999-12-31T23:59:59-01:00", "2014-05-01T10:21:33+25:00"},
		"frame":     {" ", "ABC", "0x88", "1 2", strings.Repeat("00", 64<<10+1)},
		"locator":   {"JN49lr"},
		"longitude": {"-3.0W", "180.1E", "5.0N", "NaN", "0x1p2", "1_0", "8,9E", "E"},
		"latitude":  {"-3.0s", "91", "5.0E", "Inf"},
		"tncPort":   {"-1", "A"}, "azimuth": {"NaN", "721"}, "elevation": {"-91", "high"}, "fDown": {"437.385", "-1", "1e30"},
	} {
		for _, value := range values {
			if _, err := sids.Decode(formWith(name, value)); !blames(err, name) {
				t.Errorf("%s=%.30q: %v", name, value, err)
			}
		}
	}
	twice := formWith()
	twice.Add("frame", "00")
	if _, err := sids.Decode(twice); !blames(err, "frame") {
		t.Errorf("two frames: %v", err)
	}
}

func TestTheScriptsLengths(t *testing.T) {
	for name, longest := range map[string]string{"frame": strings.Repeat("00", 250), "source": strings.Repeat("x", 50)} {
		_, fits := sids.DecodeStrict(formWith(name, longest))
		if _, over := sids.DecodeStrict(formWith(name, longest+"00")); fits != nil || !blames(over, name) {
			t.Errorf("%s: %v, %v", name, fits, over)
		}
	}
}

func TestATimeWithoutSecondsIsMarked(t *testing.T) {
	got, err := sids.Decode(formWith("timestamp", "2014-05-01T10:21Z"))
	if err != nil || !got.Time.Equal(time.Date(2014, 5, 1, 10, 21, 0, 0, time.UTC)) || got.Extra["timestamp"] != "2014-05-01T10:21Z" {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestUnknownFieldsAreBounded(t *testing.T) {
	form := formWith("azimuth", "0", "elevation", "12")
	for i := range 100 {
		form.Set(fmt.Sprint(i, strings.Repeat("n", 100)), strings.Repeat("v", 5000))
	}
	got, err := sids.Decode(form)
	if err != nil || len(got.Extra) != 32 || got.Azimuth == nil {
		t.Fatalf("%d fields, azimuth %v, %v", len(got.Extra), got.Azimuth, err)
	}
	for name, value := range got.Extra {
		if len(name) != 64 || len(value) != 1024 {
			t.Errorf("a name of %d bytes, with a value of %d", len(name), len(value))
		}
	}
}

func TestDecodeUndoesEncode(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 39446))
	noise := func(most int) []byte {
		data := make([]byte, 1+random.IntN(most))
		for i := range data {
			data[i] = byte(random.Uint32())
		}
		return data
	}
	for range 5000 {
		sent := forward.Frame{
			Time: time.UnixMilli(random.Int64N(4e12)), Data: noise(250), Port: random.IntN(16), NORAD: 1 + random.IntN(999_999_999),
			Callsign: "D" + string(noise(40)) + "T", Latitude: random.Float64()*180 - 90, Longitude: random.Float64()*360 - 180,
			Frequency: 1 + random.Int64N(25e9), Pointing: &forward.Pointing{Azimuth: 1 + random.Float64()*358, Elevation: random.Float64()*180 - 90},
		}
		form, _ := url.ParseQuery(sids.Encode(sent))
		got, err := sids.DecodeStrict(form)
		if err != nil || !got.Time.Equal(sent.Time) || !bytes.Equal(got.Data, sent.Data) || *got.Port != sent.Port || got.NORAD != sent.NORAD ||
			got.Callsign != sent.Callsign || *got.Frequency != sent.Frequency || got.Extra != nil ||
			math.Hypot(got.Latitude-sent.Latitude, got.Longitude-sent.Longitude) > 1e-7 ||
			math.Hypot(*got.Azimuth-sent.Pointing.Azimuth, *got.Elevation-sent.Pointing.Elevation) > 0.01 {
			t.Fatalf("%v: %+v, %v", form, got, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(plainForm)
	f.Add(formWith("timestamp", "2014-05-01T10:21+02", "longitude", "-1e-05", "fDown", "436399000.5", "azimuth", "1", "x", "y").Encode())
	f.Fuzz(func(t *testing.T, query string) {
		form, _ := url.ParseQuery(query)
		got, err := sids.Decode(form)
		if strict, strictErr := sids.DecodeStrict(form); strictErr == nil && !reflect.DeepEqual(strict, got) {
			t.Fatalf("strictly %+v, but otherwise %+v, %v", strict, got, err)
		}
		if err != nil {
			return
		}
		form, _ = url.ParseQuery(sids.Encode(forward.Frame{Time: got.Time, Data: got.Data, NORAD: got.NORAD, Callsign: got.Callsign, Latitude: got.Latitude, Longitude: got.Longitude}))
		again, err := sids.Decode(form)
		if err != nil || !again.Time.Equal(got.Time) || !bytes.Equal(again.Data, got.Data) || again.Callsign != got.Callsign {
			t.Fatalf("%+v came back as %+v, %v", got, again, err)
		}
	})
}
