package e2e

import (
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/browsertest"
	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
)

// realBeacon is UWE-3's one known beacon, with the voltage of its first battery changed by so many millivolts.
func realBeacon(change int) []byte {
	data, _ := hex.DecodeString("888860AAAE8A6088A060AAAE8EE103F00941206464C30B2102FF27642D0200A46154E2CB6464781007002A081100002A33012F322D46253300")
	binary.LittleEndian.PutUint16(data[38:], uint16(4216+change))
	return data
}

// ownDefinition reads that voltage, and any text after the beacon.
const ownDefinition = `meta: {id: own, endian: le, encoding: ASCII}
doc: |
  :field <img src=x onerror=ran=1>: volts
  :field note: note
seq:
  - {id: head, size: 38}
  - {id: mv, type: u2}
  - {id: tail, size: 17}
  - {id: note, type: str, size-eos: true, if: not _io.eof}
instances:
  volts: {value: mv / 1000.0}
`

func textAt(t testing.TB, url string) string {
	t.Helper()
	response, err := http.Get(url)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return string(body)
}

func awaitTextAt(t testing.TB, url, text string) {
	t.Helper()
	eventually(t, text+" at "+url, func() bool { return strings.Contains(textAt(t, url), text) })
}

func TestTheManualLeadsFromADefinitionToAChart(t *testing.T) {
	t.Parallel()
	shell, _ := testenv.Program(t, "sh"), testenv.Program(t, "curl")
	manual, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "telemetry.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(manual), "## From your own definition to a chart")
	blocks := regexp.MustCompile("(?s)```\\w+\n(.*?)```").FindAllStringSubmatch(section, 4)
	definition, session, serve, submit := blocks[0][1], blocks[1][1], blocks[2][1], blocks[3][1]
	site := &site{t: t, dir: t.TempDir()}
	site.write("mysat.ksy", definition)

	command, want, _ := strings.Cut(session, "\n")
	if got := site.run(0, strings.Fields(command)[2:]...).out.String(); got != want {
		t.Errorf("decode prints\n%s\nand the manual says\n%s", got, want)
	}
	server := awaitServe(site.start(append(strings.Fields(serve)[1:], "--listen", "0")...), "")
	curl := exec.Command(shell, "-ec", strings.ReplaceAll(submit, "127.0.0.1:8438", server.address))
	curl.Env = []string{"PATH=" + os.Getenv("PATH")}
	if out, err := curl.Output(); err != nil || !strings.HasSuffix(string(out), "2024-05-01T10:22:00.000Z,8,23\n2024-05-01T10:23:00.000Z,8.07,22\n") {
		t.Errorf("the submissions give %q, %v", out, err)
	}
	page := browsertest.Open(t, "http://"+server.address+"/satellites/12345")
	page.AwaitText(".series output", "8.07")
	site.write("mysat.ksy", strings.Replace(definition, "1000.0", "500.0", 1))
	page.AwaitText(".series output", "16.14")

	site.write("mysat.ksy", strings.Replace(definition, "u4", "u5", 1))
	page.AwaitText("#telemetry .notice", "the server's log says why")
	server.awaitLog("mysat.ksy:14: ", 1)
	server.ask(200, "10:21:00.000Z,16.1\n", http.MethodGet, "/api/telemetry/csv?norad=12345&fields=battery_v", "")
}

// beaconsWithMarkup are three passes of UWE-3's beacon, whose last frame has markup after it.
func beaconsWithMarkup() (frames []kiss.Frame) {
	for n := range 90 {
		heard := duringPass.Add(time.Duration(n/30-2)*97*time.Minute + time.Duration(n%30-30)*20*time.Second)
		frames = append(frames, kiss.Frame{Time: heard, Data: realBeacon(int(90 * math.Sin(float64(n)/9)))})
	}
	return append(frames, kiss.Frame{Time: duringPass, Data: append(realBeacon(0), "<b onclick=x>hi</b>"...)})
}

// A definitionServer gives any name a definition that reads the last byte of an AX.25 header.
type definitionServer struct {
	mu    sync.Mutex
	asked []string
}

func (d *definitionServer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.asked = append(d.asked, r.URL.Path)
	fmt.Fprintf(w, "meta: {id: %s}\ninstances: {pid: {pos: 15, type: u1}}", strings.TrimSuffix(r.URL.Path[1:], ".ksy"))
}

func (d *definitionServer) expect(t *testing.T, paths ...string) {
	t.Helper()
	d.mu.Lock()
	defer d.mu.Unlock()
	if !slices.Equal(d.asked, paths) {
		t.Errorf("the server was asked for %q, want %q", d.asked, paths)
	}
}

// newDownloadingSite has four satellites, whose decoders only a list names.
func newDownloadingSite(t *testing.T, handler http.Handler) (*site, *fakeTNC, *fakeServer) {
	publisher := httptest.NewServer(handler)
	t.Cleanup(publisher.Close)
	site, tnc, server := newRelay(t, fmt.Sprintf(`http: {listen: "127.0.0.1:0"}
directory: {files: [list.json], satyaml: []}
decoders: {urls: ["%s/{name}.ksy"]}
satellites: [{norad: 39446, horizon: ignore, match: {callsign: DP0UWG}}, {norad: 40001, match: {callsign: AA1A}}, `+
		`{norad: 40002, match: {callsign: BB2B}}, {norad: 40003, match: {callsign: CC3C}}]`, publisher.URL))
	var list []string
	for norad, decoder := range map[int]string{39446: "uwe3", 40001: "alpha", 40002: "unheard", 40003: "../../up"} {
		list = append(list, fmt.Sprintf(`{"sat_id": "S%d", "norad_cat_id": %[1]d, "name": "SAT-%[1]d", "status": "alive", "telemetries": [{"decoder": %q}]}`, norad, decoder))
	}
	site.write("list.json", "["+strings.Join(list, ",")+"]")
	return site, tnc, server
}

func TestDecodeIdentifiesEachFrameAndPicksItsDecoder(t *testing.T) {
	t.Parallel()
	publisher := new(definitionServer)
	site, _, _ := newDownloadingSite(t, publisher)
	frames := []kiss.Frame{routed("AA1A>CQ"), {Data: realBeacon(0)}, beacon(1), routed("CC3C>CQ"), routed("AA1A>CQ,DB0XYZ*")}
	type report struct {
		NORAD         int
		Kind, Decoder string
		Fields        struct{ PID int }
	}
	decode := func(args ...string) (got []string) {
		for _, r := range jsonLines[report](site.run(0, append([]string{"decode", "--json"}, args...)...)) {
			got = append(got, fmt.Sprint(r))
		}
		return got
	}
	want := []string{"{40001 telemetry alpha {240}}", "{39446 beacon  {0}}", "{39446 telemetry uwe3 {240}}", "{40003 unknown  {0}}", "{0 unknown  {0}}"}
	for range 2 {
		if got := decode(site.write("pass.kss", encode(frames...))); !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
		publisher.expect(t, "/alpha.ksy", "/uwe3.ksy")
	}
	if got := decode("--satellite", "40001", "--hex", strings.Repeat("07", 16)); got[0] != "{40001 telemetry alpha {7}}" {
		t.Errorf("with --satellite, got %q", got)
	}

	site.write("config.yaml", "decoders: [")
	site.run(0, "decode", "pass.kss").says("Only the built-in decoders are used")
	site.run(2, "decode", "pass.kss", "--config", "config.yaml")
	site.run(2, "decode", "pass.kss", "--decoder", "absent.ksy").says("give the path of a .ksy file")
	site.write("own.ksy", strings.Replace(ownDefinition, "note: note", "note: nota", 1))
	site.run(1, "decode", "pass.kss", "--decoder", "own.ksy").says(`own.ksy:4: the field note never gets a value: own has no member "nota"`, "1 decoded")
}

func TestAStationDownloadsOnlyWhatItHearsAndForwardsMeanwhile(t *testing.T) {
	t.Parallel()
	publisher, asked, release := new(definitionServer), make(chan struct{}, 9), make(chan struct{})
	site, tnc, server := newDownloadingSite(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked <- struct{}{}
		select {
		case <-release:
			publisher.ServeHTTP(w, r)
		case <-r.Context().Done():
		}
	}))
	page := site.start("run").awaitPage()
	tnc.send(routed("CC3C>CQ"), routed("AA1A>CQ"))
	eventually(t, "a request for the definition", func() bool { return len(asked) > 0 })
	tnc.send(kiss.Frame{Data: packet.New("AA1A>CQ", "while the download hangs")})
	server.await(3)
	awaitTextAt(t, page+"api/telemetry/latest?norad=40001", "none has been downloaded yet")
	close(release)
	awaitTextAt(t, page+"api/telemetry/latest?norad=40001", `"frames":2,"decoded":2`)
	awaitTextAt(t, page+"satellites/40001", "<span>pid</span><bdi>240</bdi>")
	publisher.expect(t, "/alpha.ksy")
}

// A realFrame is a row of frames.jsonl that names one of SatNOGS's definitions.
type realFrame struct {
	Decoder, Hex, Error string
	Fields              map[string]any
}

// realFrames skips without SatNOGS's files, in CI too, as they are no part of the project.
func realFrames(t testing.TB) (folder string, frames []realFrame) {
	if folder = os.Getenv("SIDSD_SATNOGS_KSY"); folder == "" {
		t.Skip("set SIDSD_SATNOGS_KSY to a folder of SatNOGS's .ksy files; see docs/verification.md")
	}
	text, err := os.ReadFile(testenv.Shared(t, "data/frames/frames.jsonl"))
	for line := range strings.Lines(string(text)) {
		var frame realFrame
		if err = json.Unmarshal([]byte(line), &frame); err == nil && frame.Decoder != "" {
			frames = append(frames, frame)
		}
	}
	if err != nil || len(frames) == 0 {
		t.Fatal("no frame names a decoder: ", err)
	}
	return folder, frames
}

func TestDecodeReproducesSatNOGSValues(t *testing.T) {
	t.Parallel()
	folder, frames := realFrames(t)
	site := newSite(t, "")
	for _, want := range frames {
		status := min(len(want.Error), 1)
		got := jsonLines[realFrame](site.run(status, "decode", "--json", "--decoder", filepath.Join(folder, want.Decoder), "--hex", want.Hex))[0]
		for name, value := range want.Fields {
			if got.Fields[name] != value {
				t.Errorf("%s: %s is %v, want %v", want.Decoder, name, got.Fields[name], value)
			}
		}
	}
}
