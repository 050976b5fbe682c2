package wod

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	tm "github.com/sidsd/sidsd/internal/telemetry"
)

func hundreds(satellite string, channels ...int) tm.Report {
	return sample(satellite, time.Time{}, columnsOf(satellite, channels), func(int) int64 { return 100 })
}

func applied(c *Calibration, report tm.Report) (text string) {
	c.Apply(&report)
	for _, field := range report.Fields {
		text += fmt.Sprintf("%s=%s %s (%s) ", field.Key, field.Text(), field.Unit, field.Label)
	}
	return text
}

func TestCalibrationOverrides(t *testing.T) {
	const want = "ch34=100 raw (Heat) ch34_c=126.0 °C (Heat) ch39=100 raw (Compass) ch39_v=0.122 V (Compass) "
	for _, file := range []string{
		headerRow + "\nUO-22,34,Heat,°C,1.5,1.125,0.0012\nUO-22,39,Compass,,,,",
		"\ufeffMy table\r\n\"# a; b\"\r\nSatellite;Channel;Name;Unit;A;B;C;Notes\r\nuosat5;0x22;Heat;\xb0C;1,5;1,125;1,2E-3;x\r\n;;;\r\nuo22;39.0;Compass\r\n",
		"c\tb\ta\tunit\tname\tchannel\tsatellite\n0.0012\t1.125\t1.5\t°C\tHeat\tch34\tUO-22\n\t\t\t\tCompass\t39\tUO-22\n",
	} {
		c, err := ParseCalibration([]byte(file))
		if err != nil {
			t.Fatal(err)
		}
		report := hundreds(uo22, 34, 39)
		c.Apply(&report) // twice must be as once
		if got := applied(c, report); got != want {
			t.Errorf("%q gives %s", file, got)
		}
		if other := hundreds(to31, 34, 13); applied(c, other) != applied(nil, other) {
			t.Errorf("%q changes another satellite", file)
		}
	}
}

func TestCalibrationErrors(t *testing.T) {
	top, tops := headerRow+"\n", strings.ReplaceAll(headerRow, ",", ";")+"\n"
	for file, want := range map[string]string{
		"":                                "no header row",
		top:                               "nothing below",
		"satellite,channel,name,unit,a,b": `no column "c"`,
		top + "X,1,n,V,0,0,5,":            "8 cells",
		top + ",1,n,V,0,1,":               `line 2: satellite ""`,
		top + "X,2B,n,V,0,1,":             `channel "2B" is not a number`,
		top + "X,1,n,V,NaN,1,":            `a "NaN" is not a number`,
		top + "X,1,n,V,1e999,1,":          `a "1e999" is not a number`,
		top + "X,1,n,V,3,,":               "same value for every count",
		top + "X,1,\xe9,V,0,1,":           "CSV UTF-8",
		top + "X,1,n,,,,\nx,1,m,,,,":      `line 3: channel "1" is on line 2`,
		tops + "X;1;n;V;0;1,234;":         "write 1.234e0 or 1234",
		tops + "X;1;n;V;1.234;0,5;":       "write 1.234e0 or 1234",
	} {
		if _, err := ParseCalibration([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %s", file, err, want)
		}
	}
}

func TestRandomCoefficientsSurvive(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for round := range 500 {
		want := formula{"V", random.NormFloat64() * 1e4, random.NormFloat64(), random.NormFloat64() * 1e-7}
		file := fmt.Sprintf("%s\nX,1,,V,%v,%v,%v", headerRow, want.a, want.b, want.c)
		if round%2 == 0 {
			file = strings.NewReplacer(",", ";", ".", ",").Replace(file)
		}
		if c, err := ParseCalibration([]byte(file)); err != nil || *c.channels[idOf("X", 1)].formula != want {
			t.Fatalf("%q is misread: %v", file, err)
		}
	}
}

func FuzzParseCalibration(f *testing.F) {
	f.Add([]byte(headerRow + "\nUO-22,34,Heat,°C,1.5,1.125,0.0012\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := ParseCalibration(data)
		text := fmt.Sprint(err, applied(c, hundreds(uo22, 34)))
		if !strings.Contains(text, "ch34=100 raw") || strings.ContainsAny(text, "\x1b\n") {
			t.Fatalf("lost the count, or is unprintable: %q", text)
		}
	})
}

func TestASatelliteInWideLettersIsTheSameSatellite(t *testing.T) {
	c, err := ParseCalibration([]byte(headerRow + "\nＵＯ-２２,5,Panel,,,,\n"))
	if err != nil || c.channels[idOf("UO-22", 5)].name != "Panel" {
		t.Errorf("got %+v, %v", c, err)
	}
}
