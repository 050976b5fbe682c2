package modem

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/sky/catalog"
	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/support/textfile"
	"github.com/sidsd/sidsd/track"
)

// A description is one of gr-satellites' SatYAML files.
type description struct {
	path, name   string // the name is folded
	norad        int
	transmitters []transmitter
}

type transmitter struct {
	config.Signal
	name, framing string
	frequency     track.Hertz
}

// folders keeps what was read of each, since the plan asks every minute.
var folders sync.Map

type folder struct {
	changed time.Time
	files   []description
}

func descriptions(settings config.Directory) (all []description) {
	paths := settings.SatYAML
	if paths == nil {
		paths = directory.SatYAMLFolders(os.DirFS("/"))
	}
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			continue
		}
		known, _ := folders.Load(path)
		f, _ := known.(folder)
		if !f.changed.Equal(info.ModTime()) {
			f = folder{info.ModTime(), readFolder(path)}
			folders.Store(path, f)
		}
		all = append(all, f.files...)
	}
	return all
}

// readFolder leaves out what cannot be read, which the directory reports.
func readFolder(path string) (files []description) {
	entries, _ := os.ReadDir(path)
	for _, entry := range entries {
		if filepath.Ext(entry.Name()) != ".yml" {
			continue
		}
		d := description{path: filepath.Join(path, entry.Name())}
		text, _ := textfile.ReadFile(d.path, directory.MaxSatYAML)
		file, err := directory.ParseSatYAML(text)
		if err != nil {
			continue
		}
		d.name = directory.Fold(file.Name)
		d.norad, _ = strconv.Atoi(strings.TrimSpace(file.NORAD))
		for _, t := range file.Transmitters {
			hertz, _ := strconv.ParseFloat(t.Frequency, 64)
			if baud, _ := strconv.ParseFloat(t.Baud, 64); baud > 0 {
				d.transmitters = append(d.transmitters,
					transmitter{config.Signal{Mode: t.Modulation, Baud: baud}, t.Name, t.Framing, track.Hertz(hertz)})
			}
		}
		files = append(files, d)
	}
	return files
}

// describe finds a satellite under any of its ids. Temporary ids are lent again, so one of
// those counts only with the name or a frequency. It returns nil if there is no file.
func (m *Modems) describe(s *catalog.Satellite) *description {
	name := directory.Fold(s.Name)
	for i := range m.described {
		d := &m.described[i]
		sends := func(t transmitter) bool {
			return slices.ContainsFunc(s.Downlinks, t.near)
		}
		named, temporary := d.name == name, directory.IsTemporary(d.norad)
		byID := s.HasID(d.norad) && (!temporary || named || slices.ContainsFunc(d.transmitters, sends))
		if byID || temporary && named && slices.ContainsFunc(d.transmitters, sends) {
			return d
		}
	}
	return nil
}

func (t transmitter) near(d catalog.Downlink) bool {
	return max(t.frequency-d.Frequency, d.Frequency-t.frequency) <= 25_000
}

// SatYAML returns the path of gr-satellites' file for a satellite, or "" if it has none.
func (m *Modems) SatYAML(s *catalog.Satellite) string {
	if d := m.describe(s); d != nil {
		return d.path
	}
	return ""
}

// transmitters returns what gr-satellites knows of a downlink, in the order of its listed speeds.
func (m *Modems) transmitters(s *catalog.Satellite, d catalog.Downlink) (file string, found []transmitter) {
	described := m.describe(s)
	if described == nil {
		return "", nil
	}
	all := slices.DeleteFunc(slices.Clone(described.transmitters), func(t transmitter) bool { return t.Baud > fastest })
	near := slices.DeleteFunc(slices.Clone(all), func(t transmitter) bool { return !t.near(d) })
	if len(near) == 0 && !s.DownlinksListed { // The user knows of a frequency that the file does not.
		near = all
	}
	for _, signal := range d.Signals() {
		for _, t := range near {
			if t.Baud == signal.Baud && !slices.Contains(found, t) {
				found = append(found, t)
			}
		}
	}
	if len(found) == 0 && (s.DownlinksListed || d.Signals()[0].Baud == 0) {
		found = near
	}
	return described.path, found
}

var framingNames = []struct {
	mode     *regexp.Regexp
	framings []string
}{
	{regexp.MustCompile(`(?i)SK AX\.?100 Mode 5$`), []string{"AX100 ASM+Golay"}},
	{regexp.MustCompile(`(?i)SK AX\.?100 Mode 6$`), []string{"AX100 Reed Solomon"}},
	{regexp.MustCompile(`(?i)SK[ _]USP$`), []string{"USP"}},
	{regexp.MustCompile(`(?i)^BPSK( AX\.?25)?( G3RUH)?$`), []string{"AX.25 G3RUH", "AX.25"}},
}

// namedFramings returns the framings to try for a satellite that gr-satellites has no file for.
func namedFramings(s config.Signal) []string {
	for _, named := range framingNames {
		if named.mode.MatchString(s.Mode) && s.Baud > 0 {
			return named.framings
		}
	}
	return nil
}

// satYAMLText returns the file that gr-satellites is started with. It has only the channel's
// transmitters, and neither servers to submit to nor decoders that write files or open ports.
func (c *Choice) satYAMLText() ([]byte, error) {
	if c.satYAML == "" {
		modulation, text := "FSK", []byte("name: any\nnorad: 1\ndata: {frames: unknown}\ntransmitters:\n")
		if strings.HasPrefix(strings.ToUpper(c.Signal.Mode), "BPSK") {
			modulation = "BPSK"
		}
		for _, framing := range namedFramings(c.Signal) {
			text = fmt.Appendf(text,
				"  %q: {frequency: 435.0e+6, modulation: %s, baudrate: %s, framing: %[1]q, data: [frames]}\n",
				framing, modulation, c.Signal.Speed())
		}
		return text, nil
	}
	var document yaml.Node
	text, err := textfile.ReadFile(c.satYAML, directory.MaxSatYAML)
	if err = cmp.Or(err, yaml.Unmarshal(text, &document)); err != nil || len(document.Content) == 0 {
		return nil, errors.Join(fmt.Errorf("%s cannot be read; install gr-satellites again", c.satYAML), err)
	}
	wanted := strings.Split(c.transmitters, "\n")
	keepEntries(document.Content[0], func(key string, section *yaml.Node) bool {
		keepEntries(section, func(name string, value *yaml.Node) bool {
			if key == "data" {
				*value = yaml.Node{Kind: yaml.ScalarNode, Value: "unknown"}
			}
			return key != "transmitters" || slices.Contains(wanted, name)
		})
		return key != "telemetry_servers"
	})
	return yaml.Marshal(&document)
}

func keepEntries(mapping *yaml.Node, keep func(key string, value *yaml.Node) bool) {
	if mapping.Kind != yaml.MappingNode {
		return
	}
	var kept []*yaml.Node
	for entry := range slices.Chunk(mapping.Content, 2) {
		if keep(entry[0].Value, entry[1]) {
			kept = append(kept, entry...)
		}
	}
	mapping.Content = kept
}
