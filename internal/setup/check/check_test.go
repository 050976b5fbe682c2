package check

import (
	"crypto/tls"
	"crypto/x509"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/intake/clock"
	"github.com/sidsd/sidsd/internal/support/statefile"
)

func expect(t *testing.T, r Result, status Status, text string) {
	t.Helper()
	if r.Status != status || !strings.Contains(r.Detail+r.Fix, text) || status == Failed && r.Fix == "" {
		t.Errorf("got %+v, want %s with %q", r, status, text)
	}
}

func checker(t *testing.T) *Checker {
	return &Checker{Config: &config.Config{StateDir: t.TempDir()}, Timeout: 20 * time.Second}
}

func TestDestinationGetsAHandshakeAndNoRequest(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a request was sent") }))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	c, d := checker(t), config.Destination{URL: server.URL + "/sids?key=secret"}
	expect(t, c.destination(t.Context(), d), Failed, "the server's own authority")
	c.TLS = &tls.Config{RootCAs: x509.NewCertPool()}
	c.TLS.RootCAs.AddCert(server.Certificate())
	expect(t, c.destination(t.Context(), d), OK, "certificate is good")

	var tunnels atomic.Int32
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		far, err := net.Dial("tcp", server.Listener.Addr().String())
		if err != nil || r.Method != http.MethodConnect {
			t.Error(r.Method, err)
			return
		}
		defer far.Close()
		tunnels.Add(1)
		near, _, _ := http.NewResponseController(w).Hijack()
		defer near.Close()
		_, _ = io.WriteString(near, "HTTP/1.1 200 OK\r\n\r\n")
		go func() { _, _ = io.Copy(near, far) }()
		_, _ = io.Copy(far, near)
	}))
	defer proxy.Close()
	c.Proxy = func(*http.Request) (*url.URL, error) { return url.Parse(proxy.URL) }
	expect(t, c.destination(t.Context(), d), OK, "through the proxy")
	expect(t, c.destination(t.Context(), config.Destination{URL: "http://" + server.Listener.Addr().String()}), Skipped, "only a request")
	if tunnels.Load() != 1 {
		t.Errorf("%d tunnels", tunnels.Load())
	}

	c.Proxy = nil
	expect(t, c.destination(t.Context(), config.Destination{URL: "https://" + proxy.Listener.Addr().String()}), Failed, "does not speak TLS")
	server.Close()
	r := c.destination(t.Context(), d)
	if expect(t, r, Failed, "cannot reach"); strings.Contains(r.Detail, "secret") {
		t.Error(r.Detail)
	}
}

func TestPermissionsAreJudgedForTheService(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the service is Linux's")
	}
	t.Setenv("TMPDIR", "/tmp")
	c := checker(t)
	dir, file := c.Config.StateDir, filepath.Join(c.Config.StateDir, "file")
	if err := os.WriteFile(file, []byte("key"), 0o600); err != nil {
		t.Fatal(err)
	}
	chmod := func(path string, mode os.FileMode) {
		if err := os.Chmod(path, mode); err != nil {
			t.Fatal(err)
		}
	}
	c.Service = &Account{Name: "sidsd", UID: os.Getuid() + 1, Groups: []int{os.Getgid() + 1}}
	token := config.Destination{TokenFile: file}
	chmod(filepath.Dir(dir), 0o700)
	expect(t, c.token(token), Failed, "move "+file)
	chmod(filepath.Dir(dir), 0o755)
	chmod(dir, 0o755)
	chmod(file, 0o640)
	expect(t, c.token(token), Failed, "chown root:sidsd")
	expect(t, c.state(daemon{}), Failed, "chown -R sidsd:")
	expect(t, c.source(t.Context(), config.Source{Serial: file}, daemon{}), Failed, "sidsd user cannot open")
	c.Service.Groups = append(c.Service.Groups, os.Getgid())
	chmod(dir, 0o770)
	expect(t, c.token(token), OK, "readable")
	expect(t, c.state(daemon{}), Warning, "ReadWritePaths")
}

func TestASilentDaemonKeepsItsLinks(t *testing.T) {
	c := checker(t)
	unlock, err := statefile.Lock(filepath.Join(c.Config.StateDir, "run.lock"))
	if err != nil {
		t.Fatal(err)
	}
	expect(t, c.source(t.Context(), config.Source{Stdin: true}, c.askDaemon(t.Context())), Failed, "not tried")
	unlock()
	expect(t, c.source(t.Context(), config.Source{Stdin: true}, c.askDaemon(t.Context())), Skipped, "standard input")
}

type unsynchronised struct{ clock.Host }

func (unsynchronised) Synchronised() bool { return false }

func TestClock(t *testing.T) {
	c := checker(t)
	c.Clock = unsynchronised{}
	expect(t, c.clock(), Failed, "timedatectl")
	c.Config.Clock = config.ClockTrust
	expect(t, c.clock(), OK, "trusted")
}
