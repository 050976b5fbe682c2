# Every key of the released config, each with a value that is not its default.
station: {callsign: dl0tst, latitude: 49.7813, longitude: 9.9738W, altitude: 400 ft}
state_dir: /state
clock: trust
history: {max_age: 30d, max_size: 2 GiB}
http: {listen: ":8000"}
elements: {files: [/amateur.txt], urls: ["http://127.0.0.1:1/{norad}"], refresh: 3h}
sources:
  - {name: a, tcp: "127.0.0.1:1", init: [KISS ON, RESTART], checksum: smack, rigctld: "127.0.0.1:2", rotctld: "127.0.0.1:3", intermittent: true}
  - {name: b, serial: /dev/ttyUSB0, baud: 19200, checksum: bpq}
  - {name: c, agwpe: "127.0.0.1:4", checksum: none}
  - {name: d, listen: 5}
  - {name: e, stdin: true}
  - name: f
    serial: /dev/ttyUSB1
    flow_control: rtscts
    checksum: csp
    band: 70cm
    rigctld: "127.0.0.1:10"
    rotctld: "127.0.0.1:11"
    rig_offset: 288 MHz
    follow: {tune: true, steer: true, min_elevation: 10, modes: [AFSK 1200, "BPSK*"], step: 100 Hz, rig_mode: fm, passband: 15 kHz,
      azimuth: [0, 450], elevation: [0, 180], speed: [3, 2], tolerance: 2, park: [180, 0], command: [modem, "{norad}"]}
  - {name: g, tcp: "127.0.0.1:12", follow: {tune: false, learn: false}}
kiss_server: {listen: "127.0.0.1:13"}
discover: true
directory: {files: [/list.csv], urls: ["http://127.0.0.1:14/list"], satyaml: [/satyaml], exclude: [ISS]}
decoders: {folders: [/ksy], urls: ["http://127.0.0.1:15/{name}.ksy"]}
destinations:
  - {name: one, url: "http://127.0.0.1:6/sids", method: get, max_in_flight: 2, timeout: 5, max_rate: 0.5, accept_html: true, token_file: /token}
  - {name: two, url: "http://127.0.0.1:7/sids", method: post, token_env: TOKEN}
  - {name: psk, pskreporter: "127.0.0.1:8", relayed: true}
satellites:
  - name: UWE-3
    norad: 99718
    elements_id: 39446
    downlink: 437.385 MHz
    match: {callsign: [DP0UWG, RS0ISS-4], prefix: ["88 88"], source: a, tnc_port: 3}
    forward_to: [two, psk]
  - {name: bare, norad: 1}
  - {name: listed, downlink: [145.825 MHz, 437.825 MHz], mode: GMSK 9600, priority: 3, horizon: ignore, decoder: mine}
alerts:
  - {url: "http://127.0.0.1:21/topic", format: json, token_file: /token, after: 1h, news: true, summary: true}
  - {command: [tell, me]}
  - {heartbeat: "http://127.0.0.1:22/id"}
heard: {url: "http://127.0.0.1:9/query"}
log: {level: debug, format: json}
