//go:build linux

// Command bench measures the real sidsd beside gr-satellites' forwarder, in turn,
// against one simulated TNC and one server on loopback, and prints a Markdown
// table. It runs on Linux, from the repository's root:
//
//	go run ./internal/dev/bench
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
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

func (r row) verdict() string {
	switch {
	case r.target == "":
		return ""
	case r.met:
		return "yes"
	}
	return "**no**"
}

// skipped is the error of a part that lacks its data, and says how to give it.
type skipped string

func (s skipped) Error() string { return string(s) }

// parts are the measurements, in the order of the table.
var parts = []struct {
	name    string
	measure func(*bench) ([]row, error)
}{
	{"burst", (*bench).burst},
	{"latency", (*bench).latency},
	{"drain", (*bench).drain},
	{"fsync", (*bench).slowDisk},
	{"backlog", (*bench).backlog},
	{"idle", (*bench).idle},
	{"writes", (*bench).writes},
	{"codecs", (*bench).codecs},
	{"directory", (*bench).directory},
	{"day", (*bench).day},
	{"receiver", (*bench).receiver},
}

func main() {
	if len(os.Args) == 4 && os.Args[1] == bareCommand {
		fmt.Fprintln(os.Stderr, "bare client:", runBare(os.Args[2], os.Args[3]))
		os.Exit(1)
	}
	b := &bench{}
	var names []string
	for _, part := range parts {
		names = append(names, part.name)
	}
	only := flag.String("only", "", "run only the parts that match this `pattern`: "+strings.Join(names, ", "))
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
	tags := ""
	if b.profile != "" {
		tags = "profile"
	}
	b.program = filepath.Join(b.dir, "sidsd")
	if err := build(b.program, tags); err != nil {
		return err
	}
	fmt.Println("| Measure | sidsd | gr-satellites | Target | Met |\n|---|---|---|---|---|")
	var failures []error
	for _, part := range parts {
		if !chosen.MatchString(part.name) {
			continue
		}
		rows, err := part.measure(b)
		if errors.As(err, new(skipped)) {
			rows = []row{{measure: part.name, ours: "not measured: " + err.Error()}}
		} else if err != nil { // The other parts are still worth having.
			rows, failures = nil, append(failures, fmt.Errorf("%s: %w", part.name, err))
		}
		for _, r := range rows {
			fmt.Printf("| %s | %s | %s | %s | %s |\n", r.measure, r.ours, r.peer, r.target, r.verdict())
		}
	}
	return errors.Join(failures...)
}

// build compiles the program as the packages do.
func build(program, tags string) error {
	build := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w", "-tags", tags, "-o", program, "./cmd/sidsd")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("%w; run this from the repository's root\n%s", err, output)
	}
	return nil
}
