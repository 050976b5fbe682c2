package e2e

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/heard"
	"github.com/sidsd/sidsd/kiss"
)

// A fakePSK is PSK Reporter's UDP port.
type fakePSK struct {
	t    *testing.T
	conn net.PacketConn
}

func newPSK(t *testing.T) fakePSK {
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return fakePSK{t, conn}
}

func (p fakePSK) address() string { return p.conn.LocalAddr().String() }

func (p fakePSK) next() (datagram []byte, from string) {
	p.t.Helper()
	datagram = make([]byte, 2000)
	_ = p.conn.SetDeadline(time.Now().Add(patience))
	n, sender, err := p.conn.ReadFrom(datagram)
	if err != nil {
		p.t.Fatal(err)
	}
	return datagram[:n], sender.String()
}

// expect checks the callsigns in all that has come. A marker, sent last, shows
// without waiting that nothing more is on its way.
func (p fakePSK) expect(want string) {
	p.t.Helper()
	if _, err := p.conn.WriteTo([]byte("end"), p.conn.LocalAddr()); err != nil {
		p.t.Fatal(err)
	}
	var callsigns []string
	for datagram, _ := p.next(); string(datagram) != "end"; datagram, _ = p.next() {
		for datagram = datagram[16:]; len(datagram) > 0; datagram = datagram[binary.BigEndian.Uint16(datagram[2:]):] {
			if binary.BigEndian.Uint16(datagram) != 0x9993 {
				continue
			}
			// A record is a callsign and its length, and 13 bytes more.
			for set := datagram[4:binary.BigEndian.Uint16(datagram[2:])]; len(set) > 3; set = set[1+set[0]+13:] {
				callsigns = append(callsigns, string(set[1:1+set[0]]))
			}
		}
	}
	if got := strings.Join(callsigns, " "); got != want {
		p.t.Errorf("reported %q, want %q", got, want)
	}
}

// packetFrom is a UI frame from SSID 7 of a callsign. A hop that ends in * is used.
func packetFrom(callsign, info string, path ...string) kiss.Frame {
	var data []byte
	for _, address := range append([]string{"CQ", callsign}, path...) {
		call, used := strings.CutSuffix(address, "*")
		for _, b := range fmt.Appendf(nil, "%-6s7", call) {
			data = append(data, b<<1)
		}
		if used {
			data[len(data)-1] |= 0x80
		}
	}
	data[len(data)-1] |= 1
	return kiss.Frame{Data: append(data, "\x03\xf0"+info...)}
}

// viaForesail puts a frame in Foresail-1's repeater channel.
func viaForesail(inner kiss.Frame) kiss.Frame {
	crc := uint16(0xFFFF)
	for _, b := range inner.Data {
		crc ^= uint16(b)
		for range 8 {
			crc = crc>>1 ^ (crc&1)*0x8408
		}
	}
	data := append([]byte("fOH2F1S\x23\x05\x00\x02\x54\x00\xfa\x00\xfa\x7e"), inner.Data...)
	return kiss.Frame{Data: append(binary.BigEndian.AppendUint16(data, ^crc), 0x7E)}
}

const pskConfig = `sources: [{name: tnc, tcp: %q}]
destinations: [{name: psk, pskreporter: %q, relayed: %v}]
satellites:
  - {name: UWE-3, norad: 39446, downlink: 437385000, match: {tnc_port: 0}, forward_to: psk}
  - {name: QO-100, norad: 43700, downlink: 10489.75 MHz, match: {tnc_port: 1}, forward_to: psk}
  - {name: Unnamed, norad: 43880, downlink: 435600000, match: {tnc_port: 2}}
elements: {}
%s`

func newPSKSite(t *testing.T, relayed bool, more string) (*site, *fakeTNC, fakePSK) {
	tnc, psk := newTNC(t), newPSK(t)
	return newSite(t, pskConfig, tnc.address, psk.address(), relayed, more), tnc, psk
}

func onTNCPort(port int, frame kiss.Frame) kiss.Frame {
	frame.Port = port
	return frame
}

func heardAgo(ago time.Duration, frame kiss.Frame) kiss.Frame {
	frame.Time = time.Now().Add(-ago)
	return frame
}

func TestPSKWhoIsReported(t *testing.T) {
	t.Parallel()
	for relayed, want := range map[bool]string{false: "DP0UWG K1A K1B OH2F1S", true: "DP0UWG K1A K1B OH2F1S K2A K2B"} {
		site, tnc, psk := newPSKSite(t, relayed, "")
		daemon := site.start("run")
		frames := []kiss.Frame{
			beacon(0), beacon(1), packetFrom("K1A", "", "WIDE1"), heardAgo(time.Minute, packetFrom("K1B", "")), viaForesail(packetFrom("OH2F1S", "hello")),
			packetFrom("K2A", "", "RS0ISS*", "WIDE2"), viaForesail(packetFrom("K2B", "hello")),
			// Never:
			heardAgo(6*time.Minute, packetFrom("K3A", "")), heardAgo(-6*time.Minute, packetFrom("K3B", "")),
			packetFrom("K3C", "}K3D>APRS,TCPIP*:hello"), onTNCPort(2, packetFrom("K3E", "")), onTNCPort(3, packetFrom("K3F", "")),
			packetFrom("N0CALL", ""), packetFrom("HNATIG", ""), packetFrom("ARISS", ""), viaForesail(packetFrom("WIDE1", "")), {Data: []byte("no AX.25 frame at all")},
		}
		tnc.send(frames...)
		daemon.awaitLog(" on tnc", len(frames))
		daemon.stop()
		psk.expect(want)
	}
}

func TestPSKGetsNoReplayedFrameAndNoCheck(t *testing.T) {
	t.Parallel()
	server := newServer(t)
	tnc, psk := newTNC(t), newPSK(t)
	site := newSite(t, `sources: [{name: tnc, tcp: %q}]
destinations: [{name: psk, pskreporter: %q}, {name: operator, url: %q}]
elements: {}
satellites: [{name: UWE-3, norad: 39446, downlink: 437385000, match: {callsign: DP0UWG}, forward_to: [psk, operator]}]`, tnc.address, psk.address(), server.url)
	site.run(0, "check").says("destination psk", "nothing was sent")
	daemon := site.start("run")
	daemon.awaitLog("connected to", 1)
	capture := site.write("pass.kss", encode(heardAgo(time.Second, beacon(0))))
	site.run(2, "replay", "--to", "psk", capture).says("heard live")
	site.run(2, "queue", "retry", "--destination", "operator", "--to", "PSK").says("heard live")
	site.run(0, "replay", capture)
	server.await(1)
	daemon.stop()
	psk.expect("")
}

func TestPSKGetsNoFrameThatWasHeldForTheClock(t *testing.T) {
	t.Parallel()
	site, tnc, psk := newPSKSite(t, true, "clock: auto")
	pi := pi{site, time.Now()}
	pi.setClock("first", 0, false)
	daemon := site.start("run")
	tnc.send(packetFrom("K3A", ""))
	daemon.awaitLog("held (clock)", 1)
	pi.setClock("first", 0, true)
	daemon.awaitLog("released 1", 1)
	tnc.send(packetFrom("K1A", ""))
	daemon.awaitLog("from K1A", 1)
	daemon.stop()
	psk.expect("K1A")
}

func TestPSKAcrossReloadsAndInStatus(t *testing.T) {
	t.Parallel()
	site, tnc, psk := newPSKSite(t, false, "")
	daemon := site.start("run")
	fill := func(from int) {
		tnc.send(series(from, from+70, func(n int) kiss.Frame { return packetFrom(fmt.Sprintf("K%04dA", n), "") })...)
		daemon.awaitLog(" on tnc", from+70)
	}
	fill(0)
	_, before := psk.next()
	site.configure(pskConfig, tnc.address, psk.address(), true, "")
	daemon.signal(syscall.SIGHUP)
	daemon.awaitLog("reloaded", 1)
	psk.expect("")
	d := jsonLines[status.Report](site.run(0, "status", "--json"))[0].Destinations[0]
	if d.State != "unconfirmed" || d.Delivered != 0 || *d.Reports != (status.Reports{Waiting: 7, Sent: 63}) {
		t.Errorf("%+v, %+v", d, d.Reports)
	}
	site.run(0, "status").says("63 reports sent", "confirms none")
	fill(70)
	if _, after := psk.next(); after != before {
		t.Errorf("sent from %s, then from %s", before, after)
	}

	other := newPSK(t)
	site.configure(pskConfig, tnc.address, other.address(), true, "")
	daemon.signal(syscall.SIGHUP)
	daemon.awaitLog("reloaded", 2)
	if rest, _ := psk.next(); bytes.Count(rest, []byte("\x03PKT")) != 140-2*63 {
		t.Errorf("the old reporter ended with %q", rest)
	}
	tnc.send(beacon(0))
	daemon.awaitLog("from DP0UWG", 1)
	daemon.stop()
	other.expect("DP0UWG")
}

func TestPSKInTheNameOfAServerThatIsOwedFrames(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "elements: {}")
	server.setFault(answer(http.StatusServiceUnavailable, ""))
	daemon := site.start("run")
	tnc.send(beacon(0))
	daemon.awaitLog("queued for operator", 1)
	daemon.stop()
	site.configure("destinations: [{name: operator, pskreporter: %q}]", newPSK(t).address())
	site.run(exitFailed, "status").says("as a SiDS server, but is still owed 1 frame", "queue drop --destination operator")
}

// pcapOf is a capture of one UDP datagram to port 4739, as raw IPv4.
func pcapOf(datagram []byte) []byte {
	const rawIP = 101
	size := uint32(20 + 8 + len(datagram))
	file, _ := binary.Append(nil, binary.BigEndian, []uint32{
		0xA1B2C3D4, 2<<16 | 4, 0, 0, 65535, rawIP, // file
		0, 0, size, size, // packet
		0x4500<<16 | size, 0, 64<<24 | 17<<16, 0x7F000001, 0x7F000001, // IP
		50000<<16 | 4739, (size - 20) << 16, // UDP
	})
	return append(file, datagram...)
}

func TestTsharkDecodesTheDaemonsReports(t *testing.T) {
	t.Parallel()
	tshark := testenv.Program(t, "tshark")
	for port, frequency := range []string{fmt.Sprintf("%08x", 437_385_000), fmt.Sprintf("%010x", int64(10_489_750_000))} {
		site, tnc, psk := newPSKSite(t, false, "")
		daemon := site.start("run")
		when := time.Now()
		tnc.send(series(0, 70, func(n int) kiss.Frame {
			return kiss.Frame{Port: port, Time: when, Data: packetFrom(fmt.Sprintf("K%04dA", n), "").Data}
		})...)
		datagram, _ := psk.next()
		daemon.stop()
		if !bytes.Contains(datagram, []byte("\x06DL0TST\x06JN49xs")) {
			t.Errorf("the station is not in %q", datagram)
		}
		command := exec.Command(tshark, "-n", "-r", site.path(site.write("psk.pcap", string(pcapOf(datagram)))),
			"-T", "fields", "-E", "aggregator=|", "-e", "cflow.enterprise_private_entry", "-e", "cflow.abstimestart")
		command.Env = append(os.Environ(), "TZ=UTC")
		out, err := command.Output()
		if err != nil {
			t.Fatal(err)
		}
		count := []int{63, 60}[port]
		var want []string
		for n := range count {
			want = append(want, hex.EncodeToString(fmt.Appendf(nil, "K%04dA", n)), frequency, hex.EncodeToString([]byte("PKT")), "01")
		}
		fields, times, _ := strings.Cut(string(out), "\t")
		if !strings.HasSuffix(fields, strings.Join(want, "|")) || strings.Count(times, when.UTC().Format("15:04:05")) != count {
			t.Errorf("tshark read %s", out)
		}
	}
}

func TestHeard(t *testing.T) {
	t.Parallel()
	queries := make(chan string, 10)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		queries <- r.URL.RawQuery
		_, _ = io.WriteString(w, `<receptionReports><receptionReport senderCallsign="DL0TST" receiverCallsign="K1A" receiverLocator="FN42hn"
			frequency="145825000" flowStartSeconds="1600000000" mode="PKT" sNR="-7"/></receptionReports>`)
	}))
	defer server.Close()
	asked := func(want string) {
		t.Helper()
		if len(queries) != 1 {
			t.Fatalf("%d requests", len(queries))
		}
		if got := <-queries; got != want {
			t.Errorf("asked %s, want %s", got, want)
		}
	}
	configured := newSite(t, "heard: {url: %q}", server.URL)
	configured.run(2, "heard", "--since", "25h").says("24h")
	configured.run(2, "heard", "K1A&x=1").says("not a callsign")
	configured.run(2, "heard", "--url", "127.0.0.1").says("--url is missing its https://")
	configured.run(0, "heard").says("2020-09-13 12:26:40  K1A       FN42hn   145.825000 MHz  PKT   -7 dB")
	again := configured.run(0, "heard", "--json")
	again.says("saved answer")
	if got := jsonLines[heard.Reception](again); len(got) != 1 || got[0].HeardBy != "K1A" || *got[0].SNR != -7 {
		t.Errorf("%+v", got)
	}
	configured.run(exitFailed, "heard", "DP0UWG").says("try again in")
	asked("flowStartSeconds=-21600&nolocator=1&rronly=1&senderCallsign=DL0TST")

	if _, err := os.Stat("/etc/sidsd/config.yaml"); err == nil {
		t.Skip("this computer has a config of its own")
	}
	bare := &site{t: t, dir: t.TempDir()}
	bare.run(2, "heard", "DP0UWG").says("heard.url")
	bare.run(2, "heard", "--url", server.URL).says("no callsign")
	bare.run(0, "heard", "dp0uwg-1", "--since", "1d", "--url", server.URL).says("K1A")
	bare.run(exitFailed, "heard", "K1A", "--url", server.URL).says("try again in")
	asked("flowStartSeconds=-86400&nolocator=1&rronly=1&senderCallsign=DP0UWG")
}
