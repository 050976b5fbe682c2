package bugreport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/sidsd/sidsd/internal/support/escape"
)

// askTimeout lets a Pi start Python and GNU Radio.
const askTimeout = 30 * time.Second

// programs are asked in ways that open no device. rtl_tcp tells no version, so only its package can.
var programs = []struct {
	title, debian string
	command       []string
	version       *regexp.Regexp
}{
	{"Direwolf", "direwolf", []string{"direwolf", "-t", "0", "-h"}, regexp.MustCompile(`Dire Wolf .*`)},
	{"gr-satellites", "gr-satellites", []string{"gr_satellites", "--version"}, regexp.MustCompile(`gr_satellites v.*`)},
	{"rtl_tcp", "rtl-sdr", []string{"rtl_tcp"}, nil},
	{"Hamlib", "libhamlib-utils", []string{"rigctld", "--version"}, regexp.MustCompile(`Hamlib \S+`)},
}

var prettyName = regexp.MustCompile(`(?m)^PRETTY_NAME="?([^"\n]*)`)

func versions(ctx context.Context) string {
	read := func(path string) string {
		data, _ := os.ReadFile(path) // Each is there only on some systems.
		return strings.Trim(string(data), "\x00\n")
	}
	system := runtime.GOOS
	if match := prettyName.FindStringSubmatch(read("/etc/os-release")); match != nil {
		system = match[1]
	}
	lines := make([]string, 1+len(programs))
	lines[0] = escape.Printable(fmt.Sprintf("System: %s %s %s (processors: %d)",
		system, read("/proc/sys/kernel/osrelease"), read("/proc/device-tree/model"), runtime.NumCPU()), 200)
	var asking sync.WaitGroup
	for i, p := range programs {
		asking.Go(func() {
			said := "installed"
			if _, err := exec.LookPath(p.command[0]); err != nil {
				said = "not found"
			} else if p.version != nil {
				out, complaint, err := ask(ctx, p.command[0], p.command[1:]...)
				if said = p.version.FindString(out + complaint); said == "" {
					said = fmt.Sprintf("tells no version (%v)", cmp.Or(err, errSilent))
				}
			}
			if version, _, err := ask(ctx, "dpkg-query", "-W", "-f=${Version}", p.debian); err == nil && version != "" {
				said += ", package " + version
			}
			lines[1+i] = p.title + ": " + escape.Printable(said, 200)
		})
	}
	asking.Wait()
	return strings.Join(lines, "\n")
}

var errSilent = errors.New("no error")

// ask runs a program, in English.
func ask(ctx context.Context, program string, args ...string) (out, complaint string, err error) {
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	var stdout, stderr capped
	command := exec.CommandContext(ctx, program, args...)
	command.Env = append(os.Environ(), "LC_ALL=C.UTF-8")
	command.Stdout, command.Stderr, command.WaitDelay = &stdout, &stderr, time.Second
	err = command.Run()
	return string(stdout), string(stderr), err
}

// capped keeps the start of a program's output.
type capped []byte

func (c *capped) Write(data []byte) (int, error) {
	*c = append(*c, data[:min(len(data), 4*maxFile-len(*c))]...)
	return len(data), nil
}
