package identify

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// strf's tools write a point a line: the Modified Julian Date in UTC, the frequency
// in hertz, a strength, and the number of the site in their sites.txt.
//
//	60539.904122 437009512.250 3.412 4171

var startsWithMJD = regexp.MustCompile(`^\d{5}[.,]\d`)

const (
	unixMJD    = 40587
	sputnikMJD = 36115
)

func (ps *Points) readStrf(line string, sites Sites) error {
	fields := strings.FieldsFunc(line, unicode.IsSpace)
	if len(fields) != 4 {
		return errors.New("strf's lines have four numbers with spaces between them: MJD, hertz, strength and site")
	}
	mjd, _ := strconv.ParseFloat(fields[0], 64)
	hertz, _ := strconv.ParseFloat(fields[1], 64)
	site, err := strconv.Atoi(fields[3])
	switch {
	case !(mjd > sputnikMJD && mjd < 100_000):
		return fmt.Errorf("%.24q is not a Modified Julian Date; write it like 60539.904122", fields[0])
	case err != nil || site < 0:
		return fmt.Errorf("%.24q is not a site's number; write it like 4171", fields[3])
	}
	if err := checkFrequency(hertz, fields[1]); err != nil {
		return err
	}
	point := Point{
		Time:      time.UnixMicro(int64(math.Round((mjd - unixMJD) * 86400e6))),
		Frequency: hertz, Kind: FromWaterfall, Station: fmt.Sprint("site ", site),
	}
	if !ps.inPeriod(point.Time) {
		return nil
	}
	if point.Position, err = sites(site); err != nil {
		return err
	}
	return ps.add(point)
}
