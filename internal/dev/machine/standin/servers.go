package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httputil"
	"os"
	"strings"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"

	"github.com/sidsd/sidsd/internal/demo/dongle"
	"github.com/sidsd/sidsd/internal/dev/machine"
)

// publicServers answers at the addresses that "sidsd init" writes, which the guest's /etc/hosts leads to loopback.
func publicServers() error {
	certificate, err := trustedCertificate("db.satnogs.org")
	if err != nil {
		return err
	}
	plain, err := net.Listen("tcp", "127.0.0.1:80")
	if err != nil {
		return err
	}
	secure, err := tls.Listen("tcp", "127.0.0.1:443", &tls.Config{Certificates: []tls.Certificate{certificate}})
	if err != nil {
		return err
	}
	_, _ = daemon.SdNotify(false, daemon.SdNotifyReady)
	server, failed := &http.Server{Handler: routes(), ReadHeaderTimeout: time.Minute}, make(chan error)
	for _, listener := range []net.Listener{plain, secure} {
		go func() { failed <- server.Serve(listener) }()
	}
	return <-failed
}

func routes() http.Handler {
	var rows, satellites, transmitters []string
	elements := dongle.ElementsHeader
	for _, b := range machine.Beacons {
		rows = append(rows, fmt.Sprintf("%s;%d;;%.3f;;%dk%d FSK;%s;active\n",
			b.Name, b.NORAD, float64(b.Downlink)/1e6, b.Baud/1000, b.Baud%1000/100, b.Callsign))
		satellites = append(satellites,
			fmt.Sprintf(`{"sat_id":%q,"name":%[1]q,"norad_cat_id":%d,"status":"alive"}`, b.Name, b.NORAD))
		transmitters = append(transmitters,
			fmt.Sprintf(`{"sat_id":%q,"uuid":%[1]q,"norad_cat_id":%d,"downlink_low":%d,"mode":"FSK","baud":%d}`,
				b.Name, b.NORAD, b.Downlink, b.Baud))
		elements += b.Elements()
	}
	mux := http.NewServeMux()
	for pattern, text := range map[string]string{
		"www.ne.jp/asahi/hamradio/je9pel/satslist.csv": strings.Join(rows, ""),
		"db.satnogs.org/api/satellites.json":           "[" + strings.Join(satellites, ",") + "]",
		"db.satnogs.org/api/transmitters/":             "[" + strings.Join(transmitters, ",") + "]",
		"db.satnogs.org/api/tle/":                      elements,
	} {
		mux.HandleFunc("GET "+pattern, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, text) })
	}
	// The package's own receiver keeps what SatNOGS DB would.
	mux.Handle("db.satnogs.org/api/telemetry/", &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.Out.Host, r.Out.URL.Scheme, r.Out.URL.Host, r.Out.URL.Path = "", "http", "127.0.0.1:8438", "/sids"
	}})
	return mux
}

// trustedCertificate makes one that is its own authority, and puts it among the guest's.
func trustedCertificate(host string) (tls.Certificate, error) {
	public, key, err := ed25519.GenerateKey(rand.Reader)
	if err != nil {
		return tls.Certificate{}, err
	}
	template := &x509.Certificate{
		DNSNames: []string{host}, NotAfter: machine.Overhead.AddDate(1, 0, 0), IsCA: true, BasicConstraintsValid: true,
	}
	signed, err := x509.CreateCertificate(rand.Reader, template, template, public, key)
	if err != nil {
		return tls.Certificate{}, err
	}
	text := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed})
	return tls.Certificate{Certificate: [][]byte{signed}, PrivateKey: key},
		os.WriteFile("/etc/ssl/certs/standin.pem", text, 0o644)
}
