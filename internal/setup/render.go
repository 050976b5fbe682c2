package setup

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/support/escape"
)

const (
	satnogsURL        = "https://db.satnogs.org/api/telemetry/"
	satnogsElements   = "https://db.satnogs.org/api/tle/?norad_cat_id=%d&format=json"
	celestrakElements = "https://celestrak.org/NORAD/elements/gp.php?CATNR=%v&FORMAT=JSON"

	// keyFile lies beside the config, and holds the key for SatNOGS DB.
	keyFile = config.SatNOGSKeyFile

	takesAll = "every frame heard while it is up will be taken as its"
)

// A yamlWriter is YAML in the making. Text gets onto it only as a value or a comment.
type yamlWriter struct{ strings.Builder }

func (p *yamlWriter) line(format string, values ...string) {
	var quoted []any
	for _, value := range values {
		quoted = append(quoted, scalar(value))
	}
	fmt.Fprintf(p, format+"\n", quoted...)
}

func (p *yamlWriter) given(format, value string) {
	if value != "" {
		p.line(format, value)
	}
}

func (p *yamlWriter) list(key string, values []string) {
	p.line(key+": ["+strings.TrimSuffix(strings.Repeat("%s, ", len(values)), ", ")+"]", values...)
}

func (p *yamlWriter) comment(text string) {
	p.WriteString("    # " + escape.Printable(text, 200) + "\n")
}

// Render returns the config for a path, and what sidsd makes of it.
func (p *Plan) Render(path string) ([]byte, *config.Config, error) {
	var out yamlWriter
	out.line("# sidsd configuration. Edit it freely, indenting with spaces, then run\n" +
		"# \"sidsd check\". Every key is listed in the manual's docs/config.md," +
		"\n# which the Debian package puts under /usr/share/doc/sidsd.")
	out.line("\nstation:\n  callsign: %s   # sent with every frame, as is the position", p.Callsign)
	out.given("  grid: %s   # or, more exactly, latitude and longitude", p.Grid)
	out.given("  latitude: %s", p.Latitude)
	out.given("  longitude: %s", p.Longitude)
	out.line("  altitude: %s   # metres", cmp.Or(p.Altitude, "0"))

	switch {
	case p.SDR != "":
		p.renderDongle(&out)
	case p.Serial != "":
		out.line("\nsources:\n  - name: tnc\n    serial: %s\n    baud: %s   # of the serial port, not of the radio link",
			p.Serial, cmp.Or(p.Baud, "9600"))
		out.line(`    # init: ["KISS ON", "RESTART"]   # only if the TNC does not start in KISS mode`)
	default:
		out.line("\nsources:\n  - name: tnc\n    tcp: %s   # the modem's KISS port", p.TCP)
	}
	const bands = "   # what this receiver hears: 2m, 70cm, or a range like 430-440 MHz"
	if out.given("    band: %s"+bands, p.Band); p.Band == "" {
		out.line("    # band: 70cm" + bands)
	}
	p.renderSource(&out)
	out.given("\nkiss_server:\n  listen: %s   # every frame heard, for other programs", p.KISSServer)

	servers := p.servers()
	p.renderDirectory(&out)
	if len(p.Satellites) > 0 {
		out.line("\nsatellites:")
	}
	for _, s := range p.Satellites {
		s.render(&out, servers)
	}
	out.line("\n# Send only what you really received: take public servers out before you try\n" +
		"# things with sample frames.\ndestinations:")
	for _, s := range servers {
		out.line("  - name: %s\n    url: %s", s.name, s.url)
		switch {
		case !s.forAll:
			out.comment("Its operator may want you to register first.")
		case s.url == satnogsURL && p.SatNOGSKey != "":
			out.line("    token_file: %s   # holds your API key", keyFile)
		case s.url == satnogsURL:
			out.line("    # token_file: satnogs.token   # a file that holds your API key, if you have one")
		}
	}
	p.renderElements(&out)

	if p.StateDir != "" {
		out.line("\nstate_dir: %s   # where frames are stored", p.StateDir)
	}
	out.line("\n# Frames are held until the system clock is synchronised. Write \"trust\" if you\n" +
		"# set the clock by hand or run in a container.\nclock: auto")
	out.line("\n# The status page. \":8437\" lets other computers see it; " +
		"\"\" turns it off.\n# http:\n#   listen: 127.0.0.1:8437")

	data := []byte(out.String())
	cfg, err := config.ParseAlone(path, data)
	return data, cfg, err
}

func (s Satellite) render(out *yamlWriter, servers []server) {
	out.line("  - name: %s", s.Name)
	if s.temporary() {
		out.comment("This id is a temporary one, which only SatNOGS has elements for. Once the")
		out.comment("satellite has its catalogue number, look it up in SatNOGS DB and put it here.")
	}
	out.line("    norad: %s", strconv.Itoa(s.NORAD))
	s.renderDownlinks(out)
	if s.Note != "" {
		out.comment(s.Note)
	}
	switch {
	case len(s.Callsigns) > 0:
		out.list("    match:\n      callsign", s.Callsigns)
	case s.Prefix != "":
		out.list("    match:\n      prefix", []string{s.Prefix})
	default:
		out.comment("It has no match, so " + takesAll + ",")
		out.comment("unless another satellite's match fits. If you learn its callsign, add:")
		out.comment("match: {callsign: [AB1CDE]}")
	}
	if slices.ContainsFunc(servers, func(server server) bool { return !server.forAll }) {
		var to []string
		for _, server := range servers {
			if server.forAll || slices.Contains(s.Servers, server.url) {
				to = append(to, server.name)
			}
		}
		out.comment("An operator's server gets only its own satellite. [] stores without sending.")
		out.list("    forward_to", to)
	}
}

func (s Satellite) renderDownlinks(out *yamlWriter) {
	var frequencies []string
	for _, d := range s.Downlinks {
		frequencies = append(frequencies, d.Frequency)
	}
	if s.Switches {
		out.list("    downlink", frequencies)
	} else if len(frequencies) > 0 {
		out.line("    downlink: %s", frequencies[0])
		for _, d := range s.Downlinks[1:] {
			out.comment("It also sends on " + d.Frequency + ": " + d.Name)
		}
	}
}

type server struct {
	name, url string
	forAll    bool
}

// servers names each destination after its host.
func (p *Plan) servers() (servers []server) {
	add := func(address string, forAll bool) {
		if slices.ContainsFunc(servers, func(s server) bool { return s.url == address }) {
			return
		}
		base := "satnogs"
		if address != satnogsURL {
			base = fmt.Sprintf("%.50s", host(address))
		}
		name := base
		for n := 2; slices.ContainsFunc(servers, func(s server) bool { return strings.EqualFold(s.name, name) }); n++ {
			name = fmt.Sprintf("%s-%d", base, n)
		}
		servers = append(servers, server{name, address, forAll})
	}
	if p.SatNOGS {
		add(satnogsURL, true)
	}
	for _, address := range p.URLs {
		add(address, true)
	}
	for _, s := range p.Satellites {
		for _, address := range s.Servers {
			add(address, false)
		}
	}
	return servers
}

func host(address string) string {
	u, err := url.Parse(strings.TrimSpace(address))
	if err != nil {
		return "server"
	}
	return escape.Printable(u.Hostname(), 253)
}

// Cautions are what a person must hear of, even one who was asked nothing.
func (p *Plan) Cautions() (cautions []string) {
	for _, s := range p.Satellites {
		if s.temporary() {
			cautions = append(cautions, fmt.Sprintf("%s's id %d is a temporary one, and may have been replaced. "+
				`Look it up in SatNOGS DB, or add a directory: "sidsd check" then says what to write`, s.Name, s.NORAD))
		}
	}
	for _, s := range p.servers() {
		if !s.forAll {
			cautions = append(cautions, s.name+" is an operator's own server. "+
				"It may want you to register first, so ask its team")
		}
	}
	return cautions
}

func (p *Plan) renderElements(out *yamlWriter) {
	origins := p.Elements
	if len(origins) == 0 {
		origins = p.publicElements()
	}
	out.line("\n# Orbital elements, for Doppler, look angles and passes. URLs are fetched twice a day.\nelements:")
	out.origins(origins)
}

func (p *Plan) renderDirectory(out *yamlWriter) {
	if p.Discover {
		out.line("\n# Forward every satellite whose callsign is in the directory, while it is up.\ndiscover: true")
	}
	if len(p.Directory) > 0 {
		out.line("\n# The public lists of satellites; \"sidsd satellites\" searches them. " +
			"URLs are fetched daily.\ndirectory:")
		out.origins(p.Directory)
		out.line("  # exclude: [ISS]   # satellites that are never discovered")
	}
}

// origins writes the keys urls and files.
func (p *yamlWriter) origins(origins []string) {
	for _, key := range []string{"urls", "files"} {
		heading := "  " + key + ":\n"
		for _, origin := range origins {
			if isURL(origin) == (key == "urls") {
				p.line(heading+"    - %s", origin)
				heading = ""
			}
		}
	}
}

// publicElements never asks CelesTrak for a temporary id: it blocks addresses
// that keep asking for what it does not have.
func (p *Plan) publicElements() (urls []string) {
	if p.Discover {
		return []string{satnogsAllElements}
	}
	if !slices.ContainsFunc(p.Satellites, Satellite.temporary) {
		return []string{fmt.Sprintf(celestrakElements, config.NORADPlaceholder)}
	}
	for _, s := range p.Satellites {
		if s.temporary() {
			urls = append(urls, fmt.Sprintf(satnogsElements, s.NORAD))
		} else {
			urls = append(urls, fmt.Sprintf(celestrakElements, s.NORAD))
		}
	}
	return urls
}
