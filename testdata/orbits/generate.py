#!/usr/bin/python3
"""Writes the JSON files beside it, whose values come from other programs than sidsd.

It needs Debian's python3-sgp4 and python3-skyfield, and no network. Each file names the version that wrote it.
"""
import json
from datetime import datetime, timedelta, timezone
from importlib.metadata import version
from pathlib import Path

import sgp4.api
from sgp4.io import fix_checksum
from skyfield.api import EarthSatellite, load, wgs84

# Real sets. UWE-3's is CelesTrak's, and the rest are from Gpredict's data/satdata/satellites.dat
# (commit c2db462; Molniya 3-50 from 4a6a0c3).
REAL = """\
UWE-3
1 39446U 13066AG  20103.69717361  .00000173  00000-0  29448-4 0  9990
2 39446  97.5964  97.0445 0070334 163.1260 197.2314 14.78519887342850
ISS
1 25544U 98067A   26228.18012382  .00004999  00000+0  97292-4 0  9998
2 25544  51.6332   3.1747 0007602  51.3505 308.8163 15.49457398581051
FORESAIL-1P
1 66778U 25276DS  26228.14251922  .00002574  00000+0  12572-3 0  9999
2 66778  97.4159 300.3219 0000810 222.2087 137.9085 15.19141482 39507
SPARROW
1 43881U 18111F   26228.25116960  .05527600  26375-5  10472-2 0  9995
2 43881  97.5911 176.2367 0011004 194.3433 165.7551 16.31879889420919
IO-117
1 53109U 22080E   26228.10430666 -.00000003  00000+0  00000+0 0  9998
2 53109  70.1304 277.4098 0009181 276.3220  83.6393  6.42583565 95913
QO-100
1 43700U 18090A   26228.21251860  .00000134  00000+0  00000+0 0  9993
2 43700   0.0151 101.3489 0002570  77.9933 247.5434  1.00274022 28277
AO-10
1 14129U 83058B   26226.63344012  .00000024  00000+0  00000+0 0  9996
2 14129  25.9611 209.9715 5991608 131.7128 297.8450  2.05869892296693
MOLNIYA 3-50
1 25847U 99036A   26080.29394092  .00000490  00000+0  00000+0 0  9998
2 25847  63.5073 164.6048 6755250 277.7543  16.1632  2.00586229195655
"""

# Made-up sets, for the branches of the model that those do not reach. sets() adds their checksums.
MADE_UP = """\
perigee under 156 km
1 99001U 26001A   26100.25000000  .00000000  00000+0  20000-4 0  999
2 99001  28.5000  40.0000 0900000 120.0000 200.0000 14.34000000    1
perigee under 98 km
1 99002U 26001B   26100.25000000  .00000000  00000+0  10000-6 0  999
2 99002  51.0000 250.0000 1500000  10.0000 180.0000 13.03000000    1
retrograde over the equator
1 99003U 26001C   26100.25000000  .00000000  00000+0  10000-3 0  999
2 99003 180.0000  10.0000 0100000  80.0000  30.0000 14.00000000    1
12 hours, eccentricity 0.71
1 99004U 26001D   26100.25000000  .00000000  00000+0  10000-3 0  999
2 99004  63.2000  44.0000 7100000 275.0000  15.0000  2.00600000    1
12 hours, eccentricity 0.73
1 99005U 26001E   26100.25000000  .00000000  00000+0  10000-3 0  999
2 99005  63.9000 348.0000 7300000 228.0000  40.0000  2.00700000    1
12 hours, round and so not resonant
1 99006U 26001F   26100.25000000  .00000000  00000+0  00000+0 0  999
2 99006  55.0000 130.0000 0100000  50.0000 310.0000  2.00560000    1
24 hours, inclined and eccentric
1 99007U 26001G   26100.25000000  .00000000  00000+0  00000+0 0  999
2 99007  41.0000 200.0000 0750000 270.0000  90.0000  1.00270000    1
24 hours, tipping through the equator
1 99009U 26001J   26100.25000000  .00000000  00000+0  00000+0 0  999
2 99009   0.0010 315.0000 0002000  10.0000  55.0000  1.00270000    1
transfer orbit, whose node crosses zero
1 99008U 26001H   26100.25000000  .00000000  00000+0  50000-3 0  999
2 99008   6.0000   0.3000 7200000 178.0000  20.0000  2.30000000    1
"""

STATIONS = [  # latitude, longitude, metres
    ("Wuerzburg", 49.7813, 9.9738, 310),
    ("Santiago", -33.45, -70.67, 570),
    ("Svalbard", 78.23, 15.41, 500),
    ("Taveuni", -16.8, 179.99, 0),
]
CARRIERS = [145_825_000, 437_385_000, 10_489_750_000]
SKYFIELD = f"Skyfield {version('skyfield')}, with UT1 = UTC"

# TT is 69.184 s ahead of UTC since 2017, so this makes UT1 equal UTC, as sidsd takes it.
timescale = load.timescale(delta_t=69.184)


def sets(text):
    lines = text.splitlines()
    return zip(lines[0::3], map(fix_checksum, lines[1::3]), map(fix_checksum, lines[2::3]))


def stamp(time):
    return time and time.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def write(name, generator, key, rows):
    lines = ",\n".join(json.dumps(row, separators=(",", ":")) for row in rows)
    Path(__file__).with_name(name).write_text(f'{{"generator":"{generator}","{key}":[\n{lines}\n]}}\n')


class Sky:
    """One satellite, as one station sees it."""

    def __init__(self, tle, station):
        name, line1, line2 = tle
        place, latitude, longitude, metres = station
        satellite = EarthSatellite(line1, line2, name, timescale)
        self.site = wgs84.latlon(latitude, longitude, metres)
        self.path = satellite - self.site
        self.epoch = satellite.epoch.utc_datetime()
        self.hour = self.epoch.replace(minute=0, second=0, microsecond=0)
        self.deep_space = satellite.model.method == "d"
        self.names = dict(name=name, norad=satellite.model.satnum, line1=line1, line2=line2,
                          station=place, latDeg=latitude, lonDeg=longitude, altM=metres)

    def look(self, time, carrier=0):
        seen = self.path.at(timescale.from_datetime(time))
        elevation, azimuth, distance, _, _, rate = seen.frame_latlon_and_rates(self.site)
        return dict(azDeg=round(azimuth.degrees, 6), elDeg=round(elevation.degrees, 6), rangeKm=round(distance.km, 6),
                    rangeRateKmS=round(rate.km_per_s, 9), fDownHz=round(carrier * (1 - rate.km_per_s / 299792.458), 3))

    def elevations(self, times):
        return self.path.at(timescale.from_datetimes(times)).altaz()[0].degrees

    def crossing(self, before, after):
        was_up = self.elevations([before])[0] > 0
        while after - before > timedelta(milliseconds=1):
            middle = before + (after - before) / 2
            before, after = (middle, after) if (self.elevations([middle])[0] > 0) == was_up else (before, middle)
        return after

    def passes(self, start, end):
        """Yields AOS, LOS and the peak's elevation, from a scan. AOS or LOS is None outside the window."""
        step = timedelta(seconds=20)
        times = [start + i * step for i in range((end - start) // step + 1)]
        elevations, first = self.elevations(times), 0
        for i, elevation in enumerate(elevations):
            if elevation <= 0:
                first = i + 1
            elif times[i] == end or elevations[i + 1] <= 0:
                peak = times[first + elevations[first:i + 1].argmax()]
                near = [min(end, max(start, peak + step * n / 100)) for n in range(-100, 101)]
                yield (self.crossing(times[first - 1], times[first]) if first > 0 else None,
                       self.crossing(times[i], times[i + 1]) if times[i] < end else None,
                       self.elevations(near).max())


def states():
    """Rows are minutes from the epoch, position in km and velocity in km/s."""
    for name, line1, line2 in sets(REAL + MADE_UP):
        model, rows = sgp4.api.Satrec.twoline2rv(line1, line2, sgp4.api.WGS72), []
        for minutes in (-2000, 0, 47.5, 721, 1500, 10_000):
            error, position, velocity = model.sgp4_tsince(minutes)
            if not error and (name, minutes) != ("SPARROW", 10_000):  # It is down by then.
                rows.append([minutes, *(round(x, 8) for x in position), *(round(x, 10) for x in velocity)])
        yield dict(name=name, line1=line1, line2=line2, states=rows)


def skies():
    """Each real satellite from Wuerzburg, and from one of the other stations."""
    for n, tle in enumerate(sets(REAL)):
        yield Sky(tle, STATIONS[0])
        yield Sky(tle, STATIONS[1 + n % 3])


def looks():
    """Each satellite when it is highest, two minutes to either side, and when it is lowest."""
    for sky in skies():
        day = [sky.hour + timedelta(minutes=n, milliseconds=250) for n in range(1440)]
        elevations, aside = sky.elevations(day), timedelta(minutes=2)
        peak = day[elevations.argmax()]
        for n, time in enumerate([peak - aside, peak, peak + aside, day[elevations.argmin()]]):
            carrier = CARRIERS[(n + sky.names["norad"]) % 3]
            yield dict(sky.names, time=stamp(time), ageDays=round((time - sky.epoch) / timedelta(days=1), 3),
                       carrierHz=carrier, ut1EqualsUtc=sky.look(time, carrier))


def pass_lists():
    for sky in skies():
        start, end = sky.hour, sky.hour + timedelta(days=1)
        passes = [dict(aos=stamp(aos), los=stamp(los), maxElDeg=round(peak, 4),
                       aosAzDeg=aos and sky.look(aos)["azDeg"], losAzDeg=los and sky.look(los)["azDeg"])
                  for aos, los, peak in sky.passes(start, end)]
        yield dict(sky.names, deepSpace=sky.deep_space, start=stamp(start), end=stamp(end), passes=passes)


def uwe3_pass():
    """fDown for each second from duringPass, at the station of internal/e2e."""
    sky = Sky(next(sets(REAL)), STATIONS[0])
    start = datetime(2020, 4, 29, 15, 1, 10, 250_000, timezone.utc)
    return [sky.look(start + timedelta(seconds=n), 437_385_000)["fDownHz"] for n in range(180)]


write("states.json", f"python-sgp4 {version('sgp4')}", "sets", states())
write("look.json", SKYFIELD, "cases", looks())
write("passes.json", SKYFIELD, "lists", pass_lists())
write("uwe3-pass.json", SKYFIELD, "fDownHz", uwe3_pass())
