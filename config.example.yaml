# An example config for sidsd. "sidsd init" writes one for you. To start from this
# file instead, copy it to config.yaml and change three things:
#
#   1. station:    your callsign and position (refused as they stand)
#   2. sources:    where your TNC is
#   3. satellites: the ones you receive, or "discover" for all
#
# sidsd ignores all that follows a #. To use such a line, take out the # and one space.
# Indent with spaces, then run "sidsd check". Every key is listed in docs/config.md.

station:
  callsign: N0CALL   # or a listener's name; sent with every frame
  latitude: 0        # degrees, such as 49.73145, 33.87S or 49°43'53"N
  longitude: 0       # degrees, such as 8.95564 or 3.7W
  # grid: JN49lr     # in place of latitude and longitude
  altitude: 0        # metres

sources:
  - name: direwolf
    tcp: 127.0.0.1:8001   # Direwolf's KISSPORT
    # band: 70cm          # what this receiver hears: 2m, 70cm, or a range like 430-440 MHz
    # rigctld: 127.0.0.1:4532   # send the rig's frequency in place of the predicted one
    # rotctld: 127.0.0.1:4533   # and the rotator's direction
    # follow:                   # tune and steer for each pass; see docs/following.md
    #   tune: true
    #   steer: true
    #   min_elevation: 10       # leave out lower passes
    #   learn: true             # among equals, prefer the satellites that it hears
    #   azimuth: [0, 450]       # the rotator's travel
    #   elevation: [0, 180]     # [0, 0] if it has none
    #   park: [180, 0]
  # An RTL-SDR dongle hears several satellites at once; see docs/sdr.md.
  # - name: dongle
  #   band: 70cm
  #   sdr:
  #     device: 0         # its index or serial
  #     channels: 4       # satellites at once
  #     bias_tee: false   # true powers an amplifier through the cable
  # - name: tnc
  #   serial: /dev/ttyUSB0
  #   baud: 9600          # of the serial port, not of the radio link
  #   flow_control: none  # rtscts for a TNC that needs it, such as a TH-D72
  # gr-satellites submits frames itself. Start it with GR_SATELLITES_SUBMIT_TLM=0,
  # or each goes twice.
  # - name: gr
  #   tcp: 127.0.0.1:8100
  #   intermittent: true

# These lines forward every satellite that you can hear, by the public lists. With them,
# "satellites" may be empty, and an entry there needs only a name. They also need the
# second URL under "elements". See docs/directory.md.
# discover: true
# directory:
#   urls:   # fetched daily
#     - http://www.ne.jp/asahi/hamradio/je9pel/satslist.csv
#     - https://db.satnogs.org/api/satellites.json
#     - https://db.satnogs.org/api/transmitters/?format=json&status=active
#   exclude: [ISS]   # never discovered

satellites:
  - name: UWE-3
    norad: 39446
    downlink: 437.385 MHz
    match:
      callsign: [DP0UWG]
  - name: UWE-4
    norad: 43880
    downlink: 435.600 MHz
    match:
      callsign: [DP0UWH]
    # forward_to: [satnogs]   # default: every destination with a url; [] only stores
  # - name: ISS
  #   norad: 25544
  #   downlink: [437.825 MHz, 145.825 MHz]   # the source's band or rig says which
  #   match:
  #     callsign: [RS0ISS, NA1SS]

# SatNOGS DB is a public database. Send it only what you really received, and
# remove it before you try things out with sample frames.
destinations:
  - name: satnogs
    url: https://db.satnogs.org/api/telemetry/   # keep the last slash
    # token_file: satnogs.token                  # a file that holds your API key
  # - name: operator
  #   url: https://example.org/sids
  #   method: post
  # PSK Reporter, a public map of who hears whom. It is told only about satellites
  # that name it, as in "forward_to: [satnogs, psk]". See docs/pskreporter.md.
  # - name: psk
  #   pskreporter: report.pskreporter.info:4739
  #   relayed: false   # true also reports stations heard through a digipeater

# Messages when the station needs you. Try them with "sidsd alerts test"; see docs/monitoring.md.
# alerts:
#   - url: https://ntfy.example/station   # keep it secret
#     after: 10m                          # how long a problem must last
#     summary: true                       # also each morning
#   - heartbeat: https://ping.example/id  # pinged while all is well

# Where "sidsd heard" asks who has heard a callsign.
# heard:
#   url: https://retrieve.pskreporter.info/query

# Orbital elements, for Doppler, look angles and passes. Without them, frames that
# match by callsign are still sent.
elements:
  urls:   # fetched twice a day
    - https://celestrak.org/NORAD/elements/gp.php?CATNR={norad}&FORMAT=JSON
    # - https://db.satnogs.org/api/tle/?format=json   # all satellites, for discover
  # files: [amateur.txt]   # TLE or OMM, relative to this file

# Kaitai Struct files that decode telemetry. See docs/telemetry.md.
# decoders:
#   folders: [ksy]
#   urls: []   # {name} stands for a decoder's name

# state_dir: /var/lib/sidsd   # where frames are stored

# Frames are held until the system clock is synchronised, then sent with corrected
# times. Write "trust" if you set the clock by hand or run in a container.
clock: auto

# Delivered and unidentified frames are kept this long. Frames that still wait
# for a destination, or held for another reason, are always kept.
history:
  max_age: 90d
  max_size: 1 GiB

# Every frame heard, as KISS for other programs. What they send is discarded.
# kiss_server:
#   listen: 127.0.0.1:8439

# The status page. ":8437" lets other computers see it; "" turns it off.
http:
  listen: 127.0.0.1:8437

log:
  level: info    # debug, info, warn or error
  format: text   # or json
