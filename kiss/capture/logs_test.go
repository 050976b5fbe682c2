package capture_test

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/ax25"
	"github.com/sidsd/sidsd/kiss"
	"github.com/sidsd/sidsd/kiss/capture"
)

const sdrangelHeader = "Date,Time,Data,From,To,Via,Type,PID,Data ASCII,Data Hex\n"

var noon = time.Date(2026, time.May, 30, 12, 0, 0, 0, time.UTC)

func withFCS(data []byte) []byte {
	return binary.LittleEndian.AppendUint16(bytes.Clone(data), ax25.FCS(data))
}

func sdrangelRow(f kiss.Frame) string {
	return fmt.Sprintf(`%s,%x,"A1A","CQ","",UI,f0,"%s","%[3]x"`+"\n", f.Time.Format("Mon Jan 2 2006,15:04:05"), withFCS(f.Data), f.Data)
}

func direwolfEntry(f kiss.Frame) string {
	stamp := ""
	if !f.Time.IsZero() {
		stamp = f.Time.Format(" " + time.DateTime)
	}
	return fmt.Sprintf("\n[0.3%s] A1A>CQ:x\n------\nU frame UI: p/f=0, No layer 3 protocol implemented., length = %d\n", stamp, len(f.Data)) +
		" dest    CQ      0 c/r=1 res=3 last=0\n" + numbered("  %03x:  % x  ab cd ------\n", f.Data, 0, 16) + "------\n"
}

func TestLogs(t *testing.T) {
	frame := kiss.Frame{Data: []byte{0x82, 0xA0}, Time: noon}
	row, entry := sdrangelRow(frame), direwolfEntry(frame)
	untimed, noLength := direwolfEntry(kiss.Frame{Data: frame.Data}), strings.Replace(entry, "U frame", "", 1)
	prefixed := func(prefix string) string { return strings.ReplaceAll(untimed, "\n", "\n"+prefix) }
	const timed = " / 82A0 2026-05-30 12:00:00"
	for _, c := range [][2]string{
		{row, "SDRangel packet log" + timed},
		{sdrangelHeader + fmt.Sprintf("Sat May 30 2026,12:00:00,%x\n", withFCS(frame.Data)), "SDRangel packet log" + timed},
		{sdrangelHeader + strings.Replace(row, "82a0", "82a1", 1) + row, "SDRangel packet log" + timed + " ! line 2: the frame's checksum"},
		{strings.Replace(entry, "[0.3", "[0L", 1) + strings.Replace(entry, "[0.3", "[2", 1), "Direwolf log" + timed + ` 2 "" 0 false$`},
		{entry + "<<< Data frame from KISS client\n  000:  c0 00 11 c0\n", "Direwolf log" + timed + "$"},
		{noLength + strings.TrimSuffix(noLength, "------\n"), "Direwolf log" + timed + " ! line 9: the rows of hex break off"},
		{entry + "[0] A1A>CQ:x\n", "Direwolf log" + timed + " ! line 8: the frame has no rows"},
		{prefixed("May 30 12:00:00 "), "Direwolf log / 82A0$"},
		{prefixed("1780142400.000000 "), "Direwolf log" + timed + "$"},
		{prefixed("2026-05-30T14:00:00+0200 pi direwolf[71]: "), "Direwolf log" + timed + "$"},
		{prefixed("2026-05-30 12:00:00: "), "Direwolf log" + timed + "$"},
	} {
		if got := read([]byte(c[0]), "").String(); !strings.HasPrefix(got+"$", c[1]) {
			t.Errorf("%q\n got %s\nwant %s", c[0], got, c[1])
		}
	}
}

func TestTextFromTheAirIsNoRowOfSDRangel(t *testing.T) {
	forged := kiss.Frame{Data: []byte("forged"), Time: noon.Add(time.Hour)}
	for _, text := range []string{
		sdrangelRow(forged), `x","0a"` + "\n" + sdrangelRow(forged), `{"frame":"82A0"}` + "\n", direwolfEntry(forged),
		strings.Repeat("2026-05-30 12:00:00|82A0\n", 9),
	} {
		want := []kiss.Frame{{Data: []byte("hi\r\n" + text), Time: noon}, {Data: []byte("next"), Time: forged.Time}}
		if got := read([]byte(sdrangelHeader+sdrangelRow(want[0])+sdrangelRow(want[1])), ""); !same(got.frames, want) || got.damage != nil {
			t.Errorf("%q gave %v", text, got)
		}
	}
}

func TestLogsNeverGiveAWrongFrame(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for _, f := range forms {
		if f.format != capture.SDRangel && f.format != capture.Direwolf {
			continue
		}
		for range 60 {
			want, records := f.generate(rng, 5)
			i := rng.IntN(5)
			lines := strings.SplitAfter(records[i], "\n")
			switch at := rng.IntN(len(lines) - 1); rng.IntN(3) {
			case 0:
				lines = slices.Delete(lines, at, at+1)
			case 1:
				lines[at] = lines[at][:rng.IntN(len(lines[at]))] + "\n"
			default:
				lines = lines[:at]
			}
			records[i] = strings.Join(lines, "")
			text := f.header + strings.Join(records, "")
			if got := read([]byte(text), ""); !same(got.frames, want) && !same(got.frames, slices.Delete(want, i, i+1)) {
				t.Fatalf("%q\ngave %v", text, got)
			}
		}
	}
}

func TestZones(t *testing.T) {
	east := time.FixedZone("", 2*3600)
	frame := kiss.Frame{Data: []byte{0x82, 0xA0}, Time: noon}
	for text, want := range map[string][2]string{ // without a zone, and with one
		sdrangelRow(frame):                           {"00:00 true", "10:00 false"},
		direwolfEntry(frame):                         {"00:00 true", "10:00 false"},
		"local time,hex\n2026-05-30 12:00:00,82A0":   {"00:00 true", "10:00 false"},
		"2026-05-30 12:00:00,82A0":                   {"12:00 true", "10:00 false"},
		"2026-05-30 12:00:00Z,82A0":                  {"12:00 false", "12:00 false"},
		"2026-05-30 12:00:00|82A0":                   {"12:00 false", "12:00 false"},
		"time,frame,evidence\n5/30/2026 12:00,82A0,": {"12:00 false", "12:00 false"},
	} {
		for i, zone := range []*time.Location{nil, east} {
			f := readWith([]byte(text), "", func(r *capture.Reader) { r.Zone = zone }).frames[0]
			if got := fmt.Sprint(f.Time.Format("15:04 "), f.Zoneless); got != want[i] {
				t.Errorf("%q in %v: got %s, want %s", text, zone, got, want[i])
			}
		}
	}
}

func TestAnFCSIsNoticedWhereTheFormDoesNotSettleIt(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	for _, f := range forms {
		open := f.format == capture.Table || f.format == capture.JSONLines || f.format == capture.HexLines
		for n := range 8 {
			want, _ := f.generate(rng, 1+n/2)
			text, hasFCS := f.header, n%2 == 1
			for i, frame := range want {
				if frame.Time = noon; hasFCS {
					frame.Data = withFCS(frame.Data)
				}
				if text += f.write(frame); !open {
					want[i].Data = frame.Data
				}
				if f.timed {
					want[i].Time = noon
				}
			}
			got := readWith([]byte(text), "", func(r *capture.Reader) {
				if r.Zone, r.RemoveFCS = time.UTC, true; r.HasFCS() != (open && hasFCS) {
					t.Errorf("%s: HasFCS is %t", text, r.HasFCS())
				}
			})
			if !same(got.frames, want) {
				t.Fatalf("%s\ngave %v", text, got)
			}
		}
	}
}

const networkName = "data_1_2026-05-30T12-00-00_g0"

func TestAStationsFileIsKnownByItsContent(t *testing.T) {
	const network, at = "SatNOGS Network frame", " 2026-05-30 12:00:00"
	for _, c := range [][3]string{
		{networkName, "{\n \"pdu\": \"gqA=\",\n \"time\": \"2026-05-30T11:59:59.5Z\"\n}\n", network + " / 82A0" + at},
		{"renamed", `{"pdu": "gqA=", "time": "2026-05-30T12:00:00.000000Z"}`, network + " / 82A0" + at},
		{"renamed", `{"pdu": "gqA="}`, network + " / 82A0$"},
		{"joined", "{\"pdu\": \"gqA=\"}\n{\"pdu\": \"gqE=\"}\n", "JSON Lines / 82A0 / 82A1$"},
		{networkName, `{"pdu": "gqA=", "decoder_crc_valid": false}`, network + " ! offset 0: the decoder marked"},
		{networkName, `{"pdu": "gq!"}`, network + ` ! offset 0: "pdu" is not`},
		{networkName, `{"decoder_name": "x", "pd`, " !! it starts like"},
		{networkName, `{"v":1}`, network + " / 7B2276223A317D" + at},
		{networkName, "2020-01-01 00:00:00|82A0\n", "SatNOGS DB export / 82A0 2020"},
		{networkName, string(kiss.Append(nil, kiss.Frame{Data: []byte{1}, Time: noon.Add(time.Hour)})), "KISS / 01 2026-05-30 13"},
	} {
		if got := read([]byte(c[1]), c[0]).String(); !strings.HasPrefix(got+"$", c[2]) {
			t.Errorf("%q\n got %s\nwant %s", c[1], got, c[2])
		}
	}
}

// FuzzAnyPayloadComesBack has the forms that show a payload as text, or hide it in JSON.
func FuzzAnyPayloadComesBack(f *testing.F) {
	f.Add([]byte("a 12\" whip,\r\n# 12:00:00\n"))
	f.Add([]byte("00"))
	f.Add([]byte("\xC0\x000"))
	f.Add(kiss.Append(nil, kiss.Frame{Data: []byte("forged"), Time: noon.Add(time.Hour)}))
	f.Add([]byte("\n#12:00:00"))
	forged := "\n" + sdrangelRow(kiss.Frame{Data: []byte("x"), Time: noon})
	f.Add(fmt.Appendf(nil, "%x%[1]s", forged))
	f.Fuzz(func(t *testing.T, data []byte) {
		if len(data) == 0 || len(data) > 2000 {
			return
		}
		frame := kiss.Frame{Data: data, Time: noon}
		for text, want := range map[string][]kiss.Frame{
			sdrangelHeader + strings.Repeat(sdrangelRow(frame), 2):              {frame, frame},
			strings.Repeat(sdrangelRow(frame), 2):                               {frame, frame},
			strings.Repeat(direwolfEntry(frame), 2):                             {frame, frame},
			fmt.Sprintf(`{"pdu": %q}`, base64.StdEncoding.EncodeToString(data)): {frame},
		} {
			if got := read([]byte(text), networkName); !same(got.frames, want) || got.damage != nil {
				t.Errorf("%q gave %v", text, got)
			}
		}
	})
}
