
clock: auto
http: {listen: "127.0.0.1:0"}
sources: [{name: tnc, tcp: "TNC_ADDRESS", follow: {min_elevation: 10}}]
destinations: [{name: operator, url: "SERVER_URL"}]
elements: {files: [elements.txt, club.txt], urls: ["http://127.0.0.1:46777/elements"]}
directory: {urls: ["http://127.0.0.1:46777/list"], satyaml: []}
discover: true
decoders: {urls: ["http://127.0.0.1:46777/{name}.ksy"]}
heard: {url: "http://127.0.0.1:46777/query"}
satellites:
  - {name: UWE-3, norad: 39446, downlink: 437385000, match: {callsign: DP0UWG}}
  - {name: CHASER, norad: 99001, match: {prefix: AA}, forward_to: [], decoder: tiny}
  - {name: TWIN-A, norad: 99002, match: {prefix: BB}}
  - {name: TWIN-B, norad: 99003, match: {prefix: BB}}
  - {name: PORT-9, norad: 99004, match: {tnc_port: 9}}

station: {callsign: DL0TST, latitude: 49.7813, longitude: 9.9738, altitude: 310}
state_dir: state
