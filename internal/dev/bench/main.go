//go:build linux

// Command bench measures the real sidsd beside gr-satellites' forwarder, in turn,
// against one simulated TNC and one server on loopback, and prints a Markdown
// table. It runs on Linux, from the repository's root:
//
//	go run ./internal/dev/bench
package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
)

// A bench is one run of the measurements.
type bench struct {
	dir        string // on the disk whose fsync is measured
	program    string
	profile    string
	lists      string
	rounds     int
	peerHasRun bool
}

// A row is one line of the table.
type row struct {
	measure, ours, peer, target string
	met                         bool
}

func main() {
	if len(os.Args) == 4 && os.Args[1] == bareCommand {
		fmt.Fprintln(os.Stderr, "bare client:", runBare(os.Args[2], os.Args[3]))
		os.Exit(1)
	}
	b := &bench{}
	only := flag.String("only", "", "run only the measurements that match this `pattern`: burst, drain, latency, backlog, idle, writes, codecs, directory, receiver")
	parent := flag.String("dir", ".", "work in a temporary folder under `dir`, which should be on a real disk")
	flag.IntVar(&b.rounds, "rounds", 5, "how many bursts to take the median of")
	flag.StringVar(&b.profile, "profile", "", "write the CPU profile of sidsd's last run to `file`")
	flag.StringVar(&b.lists, "lists", "../shared/data/directory", "the `folder` with copies of the public lists, and elements")
	flag.Parse()
	if err := b.run(*parent, *only); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) run(parent, only string) error {
	chosen, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	if parent, err = filepath.Abs(parent); err != nil {
		return err
	}
	if b.lists, err = filepath.Abs(b.lists); err != nil {
		return err
	}
	if b.dir, err = os.MkdirTemp(parent, ".bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	if err := b.build(); err != nil {
		return err
	}
	fmt.Println("| Measure | sidsd | gr-satellites | Target | Met |\n|---|---|---|---|---|")
	for _, m := range []struct {
		name    string
		measure func() ([]row, error)
	}{
		{"burst", b.burst}, {"drain", b.drain}, {"fsync", b.slowDisk}, {"latency", b.latency}, {"backlog", b.backlog},
		{"idle", b.idle}, {"writes", b.writes}, {"codecs", codecs}, {"directory", b.directory},
		{"receiver", b.receiver},
	} {
		if !chosen.MatchString(m.name) {
			continue
		}
		rows, err := m.measure()
		if err != nil {
			return fmt.Errorf("%s: %w", m.name, err)
		}
		for _, r := range rows {
			fmt.Printf("| %s | %s | %s | %s | %s |\n", r.measure, r.ours, r.peer, r.target, map[bool]string{true: "yes", false: "**no**"}[r.met])
		}
	}
	return nil
}

// build compiles the program as the packages do.
func (b *bench) build() error {
	b.program = filepath.Join(b.dir, "sidsd")
	tags := ""
	if b.profile != "" {
		tags = "profile"
	}
	build := exec.Command("go", "build", "-trimpath", "-tags", tags, "-o", b.program, "./cmd/sidsd")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("%w; run this from the repository's root\n%s", err, output)
	}
	return nil
}
