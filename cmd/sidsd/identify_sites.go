package main

import (
	"fmt"
	"math"
	"regexp"
	"strconv"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/identify"
	"github.com/sidsd/sidsd/track"
)

var siteFlag = regexp.MustCompile(`^ *(\d{1,9}) *= *([-+]?\d+(?:\.\d+)?) *, *([-+]?\d+(?:\.\d+)?) *$`)

// strfSites reads identify's --site. One site that it does not name is at the config's station.
func (a *app) strfSites(flags []string) (identify.Sites, error) {
	known := map[int]track.Station{}
	for _, flag := range flags {
		parts := siteFlag.FindStringSubmatch(flag)
		if parts == nil {
			return nil, usagef("--site cannot be %q; write it like 4171=52.83,6.37, with south and west negative",
				flag)
		}
		number, _ := strconv.Atoi(parts[1])
		latitude, _ := strconv.ParseFloat(parts[2], 64)
		longitude, _ := strconv.ParseFloat(parts[3], 64)
		if _, twice := known[number]; twice || math.Abs(latitude) > 90 || math.Abs(longitude) > 180 {
			return nil, usagef("--site %s: give each site once, with a latitude to 90 and a longitude to 180", flag)
		}
		known[number] = track.Station{Latitude: track.Degrees(latitude), Longitude: track.Degrees(longitude)}
	}
	var own *int
	return func(number int) (none track.Station, _ error) {
		if position, ok := known[number]; ok {
			return position, nil
		}
		advice := fmt.Sprintf("give --site %d=LATITUDE,LONGITUDE", number)
		if own != nil {
			return none, usagef("sites %d and %d cannot both be at this station; "+
				"give --site NUMBER=LATITUDE,LONGITUDE for each but yours", *own, number)
		}
		cfg, err := config.Load(a.configPath, config.NeedStation)
		if err != nil {
			return none, usagef("the position of site %d is not known; %s, or mend the config: %w", number, advice, err)
		}
		advise("Site %d is taken to be at this station; if it is not, %s.", number, advice)
		own, known[number] = &number, cfg.Station.Position
		return cfg.Station.Position, nil
	}, nil
}
