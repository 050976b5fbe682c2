package e2e

import (
	"bytes"
	"context"
	"encoding/hex"
	"fmt"
	"image/png"
	"math"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/internal/demo/dongle"
	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/internal/intake/frameview"
	"github.com/sidsd/sidsd/internal/support/wait"
	"github.com/sidsd/sidsd/track"
)

// A dongleSite is a station under made-up satellites.
type dongleSite struct {
	*site
	server   *fakeServer
	air      *dongle.Air
	dongle   *dongle.Server
	entries  []string
	elements string
	byID     map[int]*dongle.Transmitter
}

func newDongleSite(t testing.TB, start time.Time, ppm float64) *dongleSite {
	return &dongleSite{
		site: newSite(t, ""), server: newServer(t), air: &dongle.Air{Start: start, PPM: ppm},
		elements: dongle.ElementsHeader, byID: map[int]*dongle.Transmitter{},
	}
}

// namelessFrame says who sent it and when, but not as a callsign.
func namelessFrame(norad, n int) []byte { return fmt.Appendf(nil, "\x01\x02%d %-60d", norad, n) }

// add puts up a satellite that is highest after some time, and sends each second. entry has more of its keys.
func (s *dongleSite) add(norad int, downlink track.Hertz, nearest time.Duration, entry string) *dongle.Transmitter {
	made := dongle.Satellite{
		NORAD: norad, Downlink: downlink, Station: baseStation, Nearest: s.air.Start.Add(nearest),
		Aside: track.Degrees(len(s.entries)%5*2 - 3),
	}
	orbit, err := made.Orbit()
	if err != nil {
		s.t.Fatal(err)
	}
	tx := &dongle.Transmitter{
		Frequency: dongle.InOrbit(baseStation, orbit, downlink), Strength: 60, Period: time.Second, First: time.Second / 2,
		Burst: func(n int) dongle.Burst {
			if strings.Contains(entry, "1200") {
				return dongle.AFSK(namelessFrame(norad, n))
			}
			return dongle.G3RUH(namelessFrame(norad, n), 3000)
		},
	}
	s.air.Transmitters, s.byID[norad], s.elements = append(s.air.Transmitters, tx), tx, s.elements+made.Elements()
	s.entries = append(s.entries, fmt.Sprintf("{name: SIM-%d, norad: %[1]d, downlink: %d, %s}", norad, downlink, entry))
	return tx
}

// set writes the config, with more lines.
func (s *dongleSite) set(more string, args ...any) {
	s.write("elements.txt", s.elements)
	s.configure("satellites: [%s]\ndestinations: [{name: operator, url: %q}]\n%s",
		strings.Join(s.entries, ", "), s.server.url, fmt.Sprintf(more, args...))
}

// serve starts the simulated rtl_tcp, and writes a config for it. sdr has more of its keys.
func (s *dongleSite) serve(sdr, more string) {
	listener := listen(s.t, "127.0.0.1:0")
	s.dongle = &dongle.Server{Air: s.air}
	s.t.Cleanup(wait.Background(context.Background(), func(ctx context.Context) { s.dongle.Serve(ctx, listener) }))
	s.set("sources: [{name: dongle, sdr: {rtl_tcp: %q, %s}}]\n%s", listener.Addr(), sdr, more)
}

// sent returns the numbers of each satellite's frames at the server. Each must be there once, as what it is.
func (s *dongleSite) sent() map[int][]int {
	s.t.Helper()
	numbers := map[int][]int{}
	for _, form := range s.server.holds() {
		norad, n := numberOf(form)
		heard, _ := time.Parse(time.RFC3339, form.Get("timestamp"))
		tx := s.byID[norad]
		if tx == nil || form.Get("noradID") != strconv.Itoa(norad) || slices.Contains(numbers[norad], n) ||
			heard.Sub(s.air.Start.Add(tx.First+tx.Period*time.Duration(n))).Abs() > 3*time.Second {
			s.t.Fatalf("frame %d of %d came as %v", n, norad, form)
		}
		numbers[norad] = append(numbers[norad], n)
	}
	return numbers
}

func numberOf(form url.Values) (norad, n int) {
	frame, _ := hex.DecodeString(form.Get("frame"))
	_, text, _ := bytes.Cut(frame, []byte("\x01\x02"))
	_, _ = fmt.Sscanf(string(text), "%d %d", &norad, &n)
	return norad, n
}

func (s *dongleSite) awaitFrames(each int, ids ...int) {
	s.t.Helper()
	for _, norad := range ids {
		eventually(s.t, fmt.Sprintf("%d frames of %d", each, norad), func() bool { return len(s.sent()[norad]) >= each })
	}
}

// awaitProblem waits for one with a code, whose sentence has some words.
func (s *site) awaitProblem(code, words string) {
	s.t.Helper()
	eventually(s.t, "the problem "+code+": "+words, func() bool {
		time.Sleep(300 * time.Millisecond)
		return slices.ContainsFunc(s.anyReport().ProblemDetails, func(p status.Problem) bool {
			return p.Code == code && strings.Contains(p.String(), words)
		})
	})
}

func (s *site) anyReport() status.Report {
	p := s.start("status", "--json")
	<-p.done
	return jsonLines[status.Report](p)[0]
}

// children returns the processes that the daemon has started.
func (p *process) children() (pids []string) {
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", p.command.Process.Pid))
	for _, list := range lists {
		text, _ := os.ReadFile(list)
		pids = append(pids, strings.Fields(string(text))...)
	}
	return pids
}

func expectGone(t *testing.T, pids []string) {
	t.Helper()
	for _, pid := range pids {
		eventually(t, "the end of process "+pid, func() bool {
			stat, err := os.ReadFile("/proc/" + pid + "/stat")
			return err != nil || bytes.Contains(stat, []byte(") Z"))
		})
	}
}

func TestADongleIsCalibratedHearsThreeAtOnceAndOutlivesBeingUnplugged(t *testing.T) {
	testenv.Program(t, "direwolf")
	t.Parallel()
	s := newDongleSite(t, time.Now(), -38)
	ids := []int{50_001, 50_002, 50_003}
	for i, mode := range []string{"FSK 9600", "AFSK 1200", "AFSK 1200"} {
		s.add(ids[i], 436_300_000+250_000*track.Hertz(i), 40*time.Second, "mode: "+mode)
	}
	s.serve("rate: 960000, record: all, bias_tee: true", "")
	daemon := stopGently(s.start("run"))
	s.awaitFrames(5, ids...)
	eventually(t, "a calibration", func() bool { return s.anyReport().Sources[0].SDR.PPM != nil })
	sdr, modems := s.anyReport().Sources[0].SDR, daemon.children()
	if math.Abs(*sdr.PPM+38) > 1 || len(sdr.Channels) != 3 || sdr.Channels[0].Modem != "direwolf" || len(modems) != 3 {
		t.Errorf("%v ppm, %d modems, and %+v", *sdr.PPM, len(modems), sdr)
	}
	for _, pid := range modems {
		for _, fd := range orFatal(filepath.Glob("/proc/" + pid + "/fd/*"))(t) {
			target, _ := os.Readlink(fd)
			inode, isSocket := strings.CutPrefix(strings.TrimSuffix(target, "]"), "socket:[")
			if isSocket && !bytes.Contains(orFatal(os.ReadFile("/proc/net/unix"))(t), []byte(" "+inode)) {
				t.Errorf("Direwolf has a socket on the network, %s", fd)
			}
		}
	}

	s.dongle.Plug(false)
	s.awaitProblem("source_down", "plugged in")
	s.dongle.Plug(true)
	s.awaitFrames(len(s.sent()[ids[0]])+3, ids[0])
	daemon.stop()
	expectGone(t, modems)
	eventually(t, "the bias tee to be off", func() bool {
		commands := s.dongle.Commands()
		return commands[len(commands)-1] == dongle.Command{Code: 14}
	})

	frames := jsonLines[frameview.Frame](s.run(0, "queue", "list", "--state", "delivered", "--json"))
	last := frames[len(frames)-1]
	off := float64(last.Frequency) - s.byID[last.NORAD].Frequency(last.Time.Time)
	if last.FrequencySource != "measured" || math.Abs(off) > 500 || math.Abs(last.SNR-60) > 3 || last.Pass == 0 {
		t.Errorf("the last frame is %.0f Hz off: %+v", off, last)
	}
	picture := orFatal(os.ReadFile(s.path(fmt.Sprintf("state/waterfalls/%d.png", last.Pass))))(t)
	if _, err := png.Decode(bytes.NewReader(picture)); err != nil {
		t.Error(err)
	}

	// The recordings hold the same receptions, across the gap too.
	replay := s.start("replay", "--json", "state/recordings")
	<-replay.done
	if summary := jsonLines[map[string]any](replay)[0]; summary["already_sent"].(float64) < float64(len(frames))*0.8 {
		t.Errorf("%d were sent live, and the replay gives %v", len(frames), summary)
	}
	s.sent()

	stopGently(s.start("run"))
	eventually(t, "the calibration to be remembered", func() bool {
		report := s.anyReport()
		return report.Running && report.Sources[0].SDR.PPM != nil && len(report.Sources[0].SDR.Channels) == 0 ||
			report.Running && report.Sources[0].SDR.PPM != nil && report.Sources[0].SDR.Channels[0].SNR == nil
	})
}

func TestAModemThatHangsOrCrashesCostsNoOtherChannelAFrame(t *testing.T) {
	testenv.Programs(t, "direwolf", "socat")
	t.Parallel()
	s := newDongleSite(t, time.Now(), 0)
	// It names its sender, so each frame goes at once.
	s.add(50_001, 436_560_000, 0, "mode: AFSK 1200, match: {callsign: DP0SIM}").Burst = func(n int) dongle.Burst {
		return dongle.AFSK(packet.New("DP0SIM>CQ", string(namelessFrame(50_001, n))))
	}
	for i, mode := range []string{"hangs", "crashes", "refuses"} {
		s.add(50_002+i, 436_440_000-10_000*track.Hertz(i), 0, "mode: "+mode+" 4800").Strength = 0
	}
	s.write("modem", `socat -u TCP-LISTEN:$2,bind=127.0.0.1,reuseaddr STDOUT &
		case $1 in
		hangs) head -c 600000 >sink; exec sleep 600 ;;
		crashes) head -c 600000 >sink; kill -SEGV $$ ;;
		refuses) echo 'ImportError: no such framing' >&2; exit 1 ;;
		esac`)
	s.serve("rate: 300000", `modems: [{name: faulty, modes: ["4800"], input: fm, command: [sh, modem, "{mode}", "{port}"]}]`)
	daemon := stopGently(s.start("run"))
	daemon.awaitLog("SIM-50004 gets no channel with faulty again", 1)
	daemon.awaitLog("SIM-50003: sh stopped with signal: segmentation fault", 2)
	daemon.awaitLog("SIM-50002: faulty has not read its samples", 1)
	s.awaitProblem("no_channel", "ImportError: no such framing")
	s.awaitFrames(15, 50_001)
	if numbers := s.sent()[50_001]; slices.Max(numbers)-slices.Min(numbers) != len(numbers)-1 {
		t.Errorf("frames are missing: %v", numbers)
	}
	modems := daemon.children()
	daemon.kill()
	expectGone(t, modems)
	// The modem is tried again once it is mended.
	s.write("modem", "socat -u TCP-LISTEN:$2,bind=127.0.0.1,reuseaddr STDOUT & cat >sink")
	stopGently(s.start("run")).awaitLog("receiving from", 1)
	check := s.start("check")
	<-check.done
	if check.says("modem faulty: it is the modem of 3 satellites"); slices.ContainsFunc(s.anyReport().ProblemDetails,
		func(p status.Problem) bool { return p.Code == "no_channel" }) {
		t.Error("the failure is still remembered")
	}
}

func TestEachTroubleOfADongleIsNamedWithItsFix(t *testing.T) {
	t.Parallel()
	for complaint, fix := range map[string]string{
		"No supported devices found.":                              "plug one in",
		"usb_open error -3\nFailed to open rtlsdr device #0.":      "group plugdev",
		"usb_claim_interface error -6\nFailed to open":             "another program is using",
		"Detaching kernel driver failed!\nFailed to open rtlsdr d": "blacklist dvb_usb_rtl28xxu",
		"No matching devices found.":                               "rtl_test",
		"something new":                                            "something new",
	} {
		s := newSite(t, "sources: [{name: dongle, sdr: {device: 0}}]\ndestinations: [{name: d, url: 'http://127.0.0.1:1/'}]")
		s.write("rtl_tcp", fmt.Sprintf("#!/bin/sh\necho 'Found 1 device(s):'\necho '%s' >&2\nexit 1", complaint))
		if err := os.Chmod(s.path("rtl_tcp"), 0o755); err != nil {
			t.Fatal(err)
		}
		s.env = []string{"PATH=" + s.dir}
		s.run(exitFailed, "check").says("FAILED   source dongle", fix)
	}
}

func TestDebiansRTLTCPSaysThatNoDongleIsPluggedIn(t *testing.T) {
	testenv.Program(t, "rtl_tcp")
	if found, _ := filepath.Glob("/dev/bus/usb/*/*"); len(found) > 0 {
		t.Skip("this computer has USB, and may have a real dongle")
	}
	t.Parallel()
	s := newSite(t, "sources: [{name: dongle, sdr: {device: 0}}]")
	stopGently(s.start("run"))
	s.awaitProblem("source_down", "no RTL-SDR is plugged in; plug one in")
}

func TestAStreamThatIsMuteOrLiesIsReported(t *testing.T) {
	testenv.Programs(t, "sh", "cat", "head", "sleep")
	t.Parallel()
	other, busy := listen(t, "127.0.0.1:0"), listen(t, "127.0.0.1:0")
	go func() {
		if conn, err := other.Accept(); err == nil {
			_, _ = conn.Write([]byte("SSH-2.0-OpenSSH_9.2\r\n"))
			if n, _ := conn.Read(make([]byte, 1)); n > 0 {
				t.Error("commands went to something that is not rtl_tcp")
			}
			conn.Close()
		}
	}()
	const paced = `command: [sh, -c, 'while head -c 25000 %s; do sleep 0.1; done'], format: cu8, rate: 250000`
	sources := map[string]string{
		"is not rtl_tcp":        fmt.Sprintf("rtl_tcp: %q", other.Addr()),
		"one program at a time": fmt.Sprintf("rtl_tcp: %q", busy.Addr()),
		"cannot be reached":     fmt.Sprintf("rtl_tcp: %q", freeAddress(t)),
		"hackrf_open() failed":  `command: [sh, -c, 'echo "hackrf_open() failed" >&2; exit 1'], format: ci8`,
		"has given no samples":  `command: [sh, -c, 'head -c 500000 /dev/urandom; exec sleep 60'], format: cu8`,
		"all the same":          fmt.Sprintf(paced, "/dev/zero"),
		"check the rate":        fmt.Sprintf(paced, "/dev/urandom"),
	}
	var entries []string
	for words, sdr := range sources {
		entries = append(entries, fmt.Sprintf("{name: %q, sdr: {%s}}", words, sdr))
	}
	s := newSite(t, "sources: [%s]\ndestinations: [{name: d, url: 'http://127.0.0.1:1/'}]", strings.Join(entries, ", "))
	for _, r := range jsonLines[map[string]string](s.run(exitFailed, "check", "--json")) {
		if r["check"] == "source" && strings.Contains(r["detail"]+r["fix"], r["name"]) && r["status"] == "failed" {
			delete(sources, r["name"])
		} else if r["check"] == "source" {
			t.Errorf("got %v", r)
		}
	}
	if len(sources) > 0 {
		t.Errorf("nothing was said of %v", sources)
	}
}

// recordTY2 returns a recording of TY-2's off-air AX100 frames, with the crystal 20 ppm off.
func recordTY2(t *testing.T) (*dongleSite, string) {
	s := newDongleSite(t, duringPass, 20)
	audio := dongle.Recorded(readShared(t, "data/audio/ty_2.wav")[44:])
	tx := s.add(43_155, 435_350_000, 10*time.Second, "mode: FSK 9600")
	tx.Period, tx.Strength = time.Duration(audio.Seconds()*1e9)+time.Second, 66
	tx.Burst = func(int) dongle.Burst { return audio }
	s.air.Centre, s.air.Rate, s.air.Gain = 435_400_000, 250_000, 30
	s.set("")
	return s, orFatal(s.air.Record(s.path("pass"), 2*tx.Period))(t)
}

func grSatellitesVersion(t *testing.T) string {
	out, _ := exec.Command(testenv.Program(t, "gr_satellites"), "--version").Output()
	_, version, _ := strings.Cut(string(out), " ")
	return strings.TrimPrefix(version, "v")
}

func TestASatelliteThatIsNotAX25IsDecodedByANewGRSatellitesAndGetsNoChannelWithAnOldOne(t *testing.T) {
	version := grSatellitesVersion(t)
	t.Parallel()
	s, recording := recordTY2(t)
	if !strings.HasPrefix(version, "4.4") {
		s.run(0, "replay", recording)
		forms := s.server.holds()
		if t.Logf("%d frames with gr-satellites %.6s", len(forms), version); len(forms) < 2 || forms[0].Get("noradID") != "43155" {
			t.Errorf("got %v", forms)
		}
		return
	}
	s.set("sources: [{name: dongle, sdr: {rtl_tcp: %q}}]", freeAddress(t))
	schedule := []string{"schedule", "--start", "2020-04-29 15:00", "--hours", "1"}
	s.run(0, schedule...).says("SIM-43155  2020-04-29")
	s.run(exitFailed, "check").says("modem SIM-43155: it gets no channel: gr-satellites cannot start for it", "AttributeError", "upgrade gr-satellites")
	if after := s.run(0, schedule...); after.out.String() != "" {
		t.Errorf("it is still planned:\n%s", after.out.String())
	}
}

func TestARecordingGivesTheSameFramesOnARM64(t *testing.T) {
	qemu := testenv.Program(t, "qemu-aarch64-static")
	testenv.Program(t, "direwolf")
	if os.Getenv("SIDSD_TEST_ARM64") == "" {
		t.Skip("set SIDSD_TEST_ARM64=1, since compiling for it takes minutes")
	}
	s := newDongleSite(t, duringPass, 40)
	s.add(50_001, 436_100_000, 0, "mode: FSK 9600").Strength = 50
	s.add(50_002, 436_900_000, 0, "mode: AFSK 1200").Strength = 48
	s.air.Centre, s.air.Rate, s.air.Gain = 436_500_000, 2_400_000, 40
	s.set("")
	args := []string{"replay", "--dry-run", "--json", orFatal(s.air.Record(s.path("pass"), 20*time.Second))(t)}
	build := exec.Command("go", "build", "-o", s.path("sidsd-arm64"), "./cmd/sidsd")
	build.Dir, build.Env = testenv.Root(t), append(os.Environ(), "GOARCH=arm64")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	emulated := s.command(args...)
	emulated.Path, emulated.Args = qemu, append([]string{qemu, s.path("sidsd-arm64")}, args...)
	var frames [2][]string
	for i, p := range []*process{s.start(args...), launch(t, emulated)} {
		<-p.done
		for _, frame := range jsonLines[frameview.Frame](p) {
			frames[i] = append(frames[i], fmt.Sprint(frame.NORAD, frame.Hex))
		}
		slices.Sort(frames[i])
	}
	if t.Logf("%d and %d of 40 frames", len(frames[0]), len(frames[1])); len(frames[0]) < 20 || !slices.Equal(frames[0], frames[1]) {
		t.Error("they differ")
	}
}

// BenchmarkAnHourOfEightChannels runs in real time, for an hour or for SIDSD_BENCH_LENGTH.
func BenchmarkAnHourOfEightChannels(b *testing.B) {
	testenv.Program(b, "direwolf")
	length, err := time.ParseDuration(os.Getenv("SIDSD_BENCH_LENGTH"))
	if err != nil {
		length = time.Hour
	}
	s := newDongleSite(b, time.Now(), 40)
	const apart = 70 * time.Second // A pass lasts 11 minutes, so about nine are up.
	for i := range int((length + 12*time.Minute) / apart) {
		nearest := time.Duration(i)*apart - 6*time.Minute
		tx := s.add(50_001+i, 435_700_000+track.Hertz(i%12)*140_000, nearest, []string{"mode: FSK 9600", "mode: AFSK 1200", "mode: AFSK 1200"}[i%3])
		send := tx.Burst
		tx.Period, tx.Burst = 10*time.Second, func(n int) dongle.Burst {
			if (time.Duration(n)*tx.Period - nearest).Abs() > 4*time.Minute {
				return nil
			}
			return send(n)
		}
	}
	s.serve("channels: 8", "")
	daemon := stopGently(s.start("run"))
	figure := func(file, key string) (value float64) {
		text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", daemon.command.Process.Pid, file))
		_, rest, _ := strings.Cut(string(text), key+":")
		_, _ = fmt.Sscan(rest, &value)
		return value
	}
	const looks = 12
	var channels float64
	for i := range looks {
		time.Sleep(length / looks)
		sdr := s.anyReport().Sources[0].SDR
		channels += float64(len(sdr.Channels)) / looks
		b.Logf("%v: %d channels, %.1f MB, of which %.1f anonymous; %d samples dropped", time.Duration(i+1)*length/looks,
			len(sdr.Channels), figure("status", "VmRSS")/1024, figure("status", "RssAnon")/1024, sdr.Dropped)
	}
	frames, report := 0, s.anyReport()
	for _, numbers := range s.sent() {
		frames += len(numbers)
	}
	b.Logf("held: %v", report.Held)
	for unit, value := range map[string]float64{
		"ns/op": 0, "channels": channels, "frames": float64(frames), "dropped": float64(report.Sources[0].SDR.Dropped),
		"peak-MB": figure("status", "VmHWM") / 1024, "written-MB": figure("io", "\nwrite_bytes") / 1e6,
		"cores": daemon.cpuTime().Seconds() / length.Seconds(),
	} {
		b.ReportMetric(value, unit)
	}
}
