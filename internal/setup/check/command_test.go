package check

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/dev/testenv"
	"github.com/sidsd/sidsd/track"
)

func TestTheProgramsOfAScript(t *testing.T) {
	for script, want := range map[string]string{
		`rtl_fm -f "$1" - | direwolf -B "$2" -`:                  "rtl_fm direwolf",
		`exec timeout -s INT 9m env -i A=1 stdbuf -o L 'a b' -x`: "timeout env stdbuf a b",
		`f() { "sox" x; }; cd /; f "$(date)" && ./local; $1 x`:   "sox date",
		`echo 'a | b' >c # | d`:                                  "",
		`PATH=/opt/bin:$PATH; a`:                                 "",
		`. ./settings; a`:                                        "",
		`a | (`:                                                  "",
	} {
		if got := strings.Join(programsIn(script), " "); got != want {
			t.Errorf("%s: got %q, want %q", script, got, want)
		}
	}
}

func FuzzScript(f *testing.F) {
	f.Add(`timeout -s 9 a "$1" | env -u`)
	f.Fuzz(func(t *testing.T, script string) {
		for _, program := range programsIn(script) {
			if program == "" {
				t.Error("a program has no name")
			}
		}
	})
}

func TestAMissingProgramIsFoundWhereverItHides(t *testing.T) {
	testenv.Programs(t, "sh", "cat", "nice")
	c := checker(t)
	c.Config.Path = filepath.Join(t.TempDir(), "config.yaml")
	if err := os.WriteFile(filepath.Join(c.Config.Folder(), "modem"), []byte("#!/bin/sh\ncat | absent\n"), 0o755); err != nil {
		t.Fatal(err)
	}
	command := func(args ...string) Result { return c.command(config.Source{Follow: &config.Follow{Command: args}}) }
	for _, args := range [][]string{{"sh", "-ce", "cat | absent"}, {"./modem"}, {"sh", "modem"}, {"nice", "-n", "5", "absent"}} {
		expect(t, command(args...), Warning, "may not be run: absent")
	}
	expect(t, command("absent"), Failed, "is not there")
	expect(t, command("sh", "-c", `cat "$1" | cat`, "absent", "absent"), OK, "not run")
	expect(t, command("sh", "-c"), OK, "not run")
}

// answering is a server that says the same to whatever comes.
func answering(t *testing.T, answer string) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			for _, err := conn.Read(make([]byte, 99)); err == nil; _, err = conn.Read(make([]byte, 99)) {
				_, _ = io.WriteString(conn, answer)
			}
			conn.Close()
		}
	}()
	return listener.Addr().String()
}

func TestAMastIsHeldAgainstLimitsThatCountFromTheSouth(t *testing.T) {
	address := answering(t, "1\n1\nmin_az=0\nmax_az=450\nmin_el=0\nmax_el=90\nsouth_zero=1\ndone\n")
	for azimuth, want := range map[[2]track.Degrees]Status{
		{-180, 180}: OK, {180, 630}: OK, {0, 360}: Failed, {-180, 270}: Failed, {-200, 180}: Failed, {180, 640}: Failed,
	} {
		source := config.Source{Rotctld: address, Follow: &config.Follow{Rotator: config.Rotator{Azimuth: azimuth}}}
		t.Run(fmt.Sprint(azimuth), func(t *testing.T) { expect(t, checker(t).mast(t.Context(), source), want, "rotctld") })
	}
}

func TestOnlyADeviceThatIsSetNeedNotBeReadable(t *testing.T) {
	c, address := checker(t), answering(t, "get_pos:\nRPRT -11\n")
	expect(t, c.rotator(t.Context(), config.Source{Rotctld: address}), Failed, "cannot report")
	c.Config.Sources = []config.Source{{Rotctld: address, Follow: &config.Follow{Steer: true}}}
	expect(t, c.rotator(t.Context(), c.Config.Sources[0]), Warning, "without seeing")
}
