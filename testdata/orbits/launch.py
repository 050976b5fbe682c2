#!/usr/bin/python3
"""Writes launch.json beside it: the Doppler curves of newly launched satellites, by Skyfield, for internal/identify.

It needs Debian's python3-skyfield, and no network. Unlike sidsd, Skyfield allows for UT1, and this for the signal's travel time.
"""
import json
from datetime import timedelta
from importlib.metadata import version
from pathlib import Path

import numpy
from sgp4.io import fix_checksum
from skyfield.api import EarthSatellite, load, wgs84

# Made-up sets, in the orbits that rideshares use.
SETS = """\
sun-synchronous, 520 km
1 61234U 24199A   24230.25000000  .00000000  00000+0  40000-3 0  999
2 61234  97.4500 308.2000 0011000 210.0000 150.0000 15.15000000    1
from the ISS, 410 km
1 61234U 24199A   24230.25000000  .00000000  00000+0  90000-3 0  999
2 61234  51.6400  20.0000 0006000  80.0000 280.0000 15.52000000    1
mid-inclination, 590 km
1 61234U 24199A   24230.25000000  .00000000  00000+0  30000-3 0  999
2 61234  45.4000 140.0000 0009000 300.0000  40.0000 14.92000000    1
"""
STATIONS = [(49.7813, 9.9738, 310), (-33.45, -70.67, 570), (35.68, 139.69, 40), (40.0, -105.26, 1650)]
CARRIER, STEP, LOWEST, LOWEST_PEAK = 437_000_000, 5, 5, 12  # hertz, seconds, degrees, degrees
LIGHT = 299792.458

timescale = load.timescale()


def passes(line1, line2, station):
    """Those within a day of the epoch, with the shift in hertz at each step while the satellite is above LOWEST."""
    satellite, site = EarthSatellite(line1, line2, ts=timescale), wgs84.latlon(*station)
    times, events = satellite.find_events(site, satellite.epoch, satellite.epoch + 1, altitude_degrees=LOWEST)
    for n in range(len(events) - 2):
        if list(events[n:n + 3]) != [0, 1, 2]:
            continue
        start = times[n].utc_datetime().replace(microsecond=0)
        count = int((times[n + 2] - times[n]) * 86400 / STEP) + 1
        heard = timescale.from_datetimes([start + timedelta(seconds=STEP * i) for i in range(count)])
        elevation, _, distance = (satellite - site).at(heard).altaz()
        sent = timescale.tt_jd(heard.whole, heard.tt_fraction - distance.km / LIGHT / 86400)
        rate = (satellite - site).at(sent).frame_latlon_and_rates(site)[5].km_per_s
        if elevation.degrees.max() >= LOWEST_PEAK:
            yield dict(line1=line1, line2=line2, station=station, start=start.isoformat().replace("+00:00", "Z"),
                       peak=round(elevation.degrees.max()), shifts=numpy.rint(-CARRIER * rate / LIGHT).astype(int).tolist())


lines = SETS.splitlines()
rows = [json.dumps(row, separators=(",", ":"))
        for line1, line2 in zip(map(fix_checksum, lines[1::3]), map(fix_checksum, lines[2::3]))
        for station in STATIONS for row in passes(line1, line2, station)]
Path(__file__).with_name("launch.json").write_text(
    f'{{"generator":"Skyfield {version("skyfield")}","carrier":{CARRIER},"step":{STEP},"passes":[\n'
    + ",\n".join(rows) + "\n]}\n")
