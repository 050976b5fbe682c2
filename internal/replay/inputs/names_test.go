package inputs

import (
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/sidsd/sidsd/kiss/capture"
)

func TestStartInName(t *testing.T) {
	for name, want := range map[string]string{
		"gqrx_20230626_101530_437385000.kss":          "2023-06-26 10:15:30 true",
		"satnogs_2901793_2020-09-28T20-41-08.kiss":    "2020-09-28 20:41:08 true",
		"SDRSharp_20170517_063400Z_435800000Hz.kss":   "2017-05-17 06:34:00 true",
		"uwe3 2020-04-29 15.01 UTC.txt":               "2020-04-29 15:01:00 true",
		"2026-05-01_10-21_veronika_436.68 MHz/ax.frm": "2026-05-01 10:21:00 true",
		"qb01_17052017_0634.kss.gz":                   "2017-05-17 06:34:00 false",
		"01022017_0634.kss":                           "2017-02-01 06:34:00 false",
		"20112012_0634.kss":                           "2012-11-20 06:34:00 false",
		"pass-2020-04-29_15-01-10_amsat.kss":          "2020-04-29 15:01:10 false",
		"20200429_1501_39446.kss":                     "2020-04-29 15:01:00 false",

		// These give no minute, or more than is understood.
		"2018-04-10-20.KSS": "", "2018-04-10.kss": "", "2026-05-01_10-21_folder/pass.kss": "",
		"2020-04-29T15:01:10+02:00.kss": "", "2020-04-29T15-01-10-0500.kss": "", "2020-04-29 03.01 PM.kss": "",
		"2020-04-29 15.01 UTC+2.kss": "", "2020-04-29 15.01 UTC-5.kss": "", "2020-04-29_43880.kss": "",
		"2020-02-30_15-01.kss": "", "05172017_0634.kss": "", "120200429_1501.kss": "",
	} {
		format, got := capture.KISS, ""
		if filepath.Ext(name) == ".frm" {
			format = capture.SatDump
		}
		if start, utc := (Input{Name: filepath.FromSlash(name)}).StartInName(format); !start.IsZero() {
			got = fmt.Sprint(start.Format(time.DateTime), " ", utc)
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}
