package e2e

import (
	"bytes"
	"errors"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os/exec"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/kiss"
)

// grSatellites is gr-satellites' forwarder, made of its own blocks. Its first
// frame finds the clock on an exact second.
const grSatellites = `
import datetime, sys, time, types
from gnuradio import gr, network, pdu
import satellites

class Clock(datetime.datetime):
    readings = 0
    @classmethod
    def utcnow(cls):
        cls.readings += 1
        return cls(2020, 4, 29, 15, 1, 10, max(0, cls.readings - 2) * 1000)
sys.modules['satellites.submit'].datetime = types.SimpleNamespace(datetime=Clock)

host, port = sys.argv[2].split(':')
top = gr.top_block()
tnc = network.socket_pdu('TCP_CLIENT', host, port, 10000, False)
stream = pdu.pdu_to_tagged_stream(gr.types.byte_t, 'packet_len')
deframe = satellites.kiss_to_pdu(True)
submit = satellites.submit(sys.argv[1], 39446, 'EA0TST', -3, 40.5, '')
top.msg_connect(tnc, 'pdus', stream, 'pdus')
top.connect(stream, deframe)
top.msg_connect(deframe, 'out', submit, 'in')
top.start()
print('started', file=sys.stderr, flush=True)
time.sleep(120)
`

func TestGrSatellitesSubmitsToServe(t *testing.T) {
	t.Parallel()
	const python = "/usr/bin/python3"
	if exec.Command(python, "-c", "import importlib.util as u; assert u.find_spec('satellites') and u.find_spec('gnuradio')").Run() != nil {
		testenv.Lacks(t, "Debian's gr-satellites and gnuradio, which .ci/run installs")
	}
	server, tnc := startServe(t), newTNC(t)
	command := exec.Command(python, "-c", grSatellites, "http://"+server.address+"/sids", tnc.address)
	command.Env = []string{"HOME=" + t.TempDir()}
	launch(t, command).awaitLog("started", 1)
	sent := append(series(0, 20, beacon), kiss.Frame{Data: bytes.Repeat([]byte{0xC0}, 256)})
	tnc.send(sent...)
	eventually(t, "gr-satellites' frames", func() bool { return len(server.frames()) >= len(sent) })
	frames := server.frames()
	for i, f := range frames {
		if !bytes.Equal(f.Data, sent[i].Data) || f.Station != "EA0TST" || f.Longitude != -3 || f.Latitude != 40.5 || f.Version == "" {
			t.Errorf("frame %d: %+v", i, f)
		}
	}
	if frames[0].Extra["timestamp"] != "2020-04-29T15:01Z" || frames[1].Extra != nil || frames[1].Time.Second() != 10 {
		t.Errorf("the exact second gave %+v, and the next %+v", frames[0], frames[1])
	}
}

// forwardTo has "sidsd run" send frames, and checks that the server holds each once.
func (s *servingProcess) forwardTo(target, more string, sent []kiss.Frame) {
	s.t.Helper()
	tnc := newTNC(s.t)
	daemon := newSite(s.t, "sources: [{name: tnc, tcp: %q}]\ndestinations: [{name: operator, url: %q%s}]", tnc.address, target, more).start("run")
	tnc.send(sent...)
	eventually(s.t, "an empty queue", func() bool {
		status := exec.Command(daemon.command.Path, "status", "--json")
		status.Dir, status.Env = daemon.command.Dir, daemon.command.Env
		out, _ := status.Output()
		return bytes.Contains(out, []byte(`"waiting":0`)) && len(s.frames()) >= len(sent)
	})
	daemon.stop()
	frames := s.frames()
	if len(frames) != len(sent) {
		s.t.Fatalf("%d frames are stored, want %d", len(frames), len(sent))
	}
	for i, f := range frames {
		if !bytes.Equal(f.Data, sent[i].Data) || !f.Time.Equal(sent[i].Time) || f.Station != "DL0TST" || f.Frequency == nil {
			s.t.Fatalf("frame %d: %+v", i, f)
		}
	}
}

func TestRunSubmitsToAStrictServe(t *testing.T) {
	t.Parallel()
	for _, method := range []string{"post", "get"} {
		server := startServe(t, "--strict")
		server.forwardTo("http://"+server.address+"/sids", ", method: "+method, series(0, 50, stamped))
	}
}

func startServeOn(t *testing.T, database string) *servingProcess {
	site := newSite(t, "")
	site.env = []string{"SIDSD_DATABASE=" + database}
	return awaitServe(site.start("serve", "--listen", "0"), database)
}

func TestTwoInstancesOneKilledUnderLoad(t *testing.T) {
	t.Parallel()
	database := testenv.Postgres(t)
	doomed, survivor := startServeOn(t, database), startServeOn(t, database)
	var requests, answers atomic.Int64
	var noticed atomic.Bool
	balancer := httptest.NewServer(&httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			target := survivor
			if requests.Add(1)%2 == 0 && !noticed.Load() {
				target = doomed
			}
			r.SetURL(&url.URL{Scheme: "http", Host: target.address})
		},
		// The worst moment: a frame is committed, and its OK never gets out.
		ModifyResponse: func(r *http.Response) error {
			if r.Request.URL.Host == doomed.address && answers.Add(1) == 200 {
				doomed.kill()
				return errors.New("killed")
			}
			return nil
		},
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, _ error) {
			noticed.Store(true)
			w.WriteHeader(http.StatusBadGateway)
		},
	})
	defer balancer.Close()
	survivor.forwardTo(balancer.URL+"/sids", "", series(0, 1500, stamped))
	survivor.ask(200, `"frames":1500`, "GET", "/api/stats", "")
	survivor.stop()
	if log := survivor.log.String(); !noticed.Load() || !strings.Contains(log, " repeated") || strings.Contains(log, " 0 repeated") {
		t.Errorf("no frame was sent again after the kill:\n%s", log)
	}
}

func TestServeAnswers503WhileItsDatabaseIsAway(t *testing.T) {
	t.Parallel()
	postgres := testenv.NewPostgres(t)
	server := startServeOn(t, strings.Replace(postgres.URL, "@", ":sesame@", 1))
	postgres.Stop()
	for range 20 {
		if header := server.submit(503, "Error: storage", conventionForm()); header.Get("Retry-After") == "" {
			t.Error(header)
		}
		server.ask(503, "Error: storage", "GET", "/healthz", "")
		server.ask(503, "storage", "GET", "/api/frames", "")
	}
	server.ask(200, "storage_failing 1", "GET", "/metrics", "")
	postgres.Start()
	server.submit(200, "OK", conventionForm())
	server.ask(200, "OK", "GET", "/healthz", "")
	server.stop()
	server.says("cannot store frames", "stored again")
	if log := server.log.String(); strings.Contains(log, "sesame") || strings.Count(log, "\n") > 6 {
		t.Errorf("the log has the password, or is flooded:\n%s", log)
	}
}
