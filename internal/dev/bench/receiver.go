//go:build linux

package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"

	"golang.org/x/sync/errgroup"

	"github.com/sidsd/sidsd/internal/dev/postgres"
)

// receiver measures "sidsd serve" on databases that already hold a million frames.
func (b *bench) receiver() (rows []row, err error) {
	if err := os.Chmod(b.dir, 0o711); err != nil { // PostgreSQL may run as another user.
		return nil, err
	}
	server, err := postgres.New(b.dir)
	if err != nil {
		return nil, fmt.Errorf("starting PostgreSQL (as root, give a -dir that the user postgres can reach): %w", err)
	}
	defer func() { err = errors.Join(err, server.Remove()) }()
	onPostgres, onSQLite := &archive{database: server.URL}, &archive{database: filepath.Join(b.dir, "received.db")}

	filling, ctx := errgroup.WithContext(context.Background())
	filling.Go(func() error { return onSQLite.fill(ctx) })
	filling.Go(func() error { return errors.Join(onPostgres.fill(ctx), settlePostgres(server.URL)) })
	if err := filling.Wait(); err != nil {
		return nil, err
	}
	for _, run := range []struct {
		name      string
		archive   *archive
		instances int
	}{
		{"PostgreSQL, one instance", onPostgres, 1},
		{"PostgreSQL, two instances", onPostgres, 2},
		{"SQLite", onSQLite, 1},
	} {
		figures, err := b.measureReceiver(run.archive, run.instances)
		if err == nil {
			err = run.archive.checkSubmitted()
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", run.name, err)
		}
		rows = append(rows, row{measure: "The receiver with 1,000,000 frames: " + run.name, ours: figures})
	}
	return rows, nil
}

// measureReceiver ends by killing the instances, so that they can save nothing more.
func (b *bench) measureReceiver(a *archive, instances int) (figures string, err error) {
	var addresses []string
	for range instances {
		address, kill, err := b.startReceiver(a.database)
		if err != nil {
			return "", err
		}
		defer kill()
		addresses = append(addresses, address)
	}
	views, err := timeViews(addresses)
	if err != nil {
		return "", err
	}
	var rates []float64
	for range submissionRounds {
		rate, err := a.submit(addresses)
		if err != nil {
			return "", err
		}
		rates = append(rates, rate)
	}
	return fmt.Sprintf("%.0f submissions/s; %s", median(rates), views), nil
}

var receiverAddress = regexp.MustCompile(`listening on (\S+):`)

// startReceiver runs an instance with the default settings, and returns once it listens.
func (b *bench) startReceiver(database string) (address string, kill func(), err error) {
	command := exec.Command(b.program, "serve", "--listen", "0", "--database", database)
	command.Env = []string{"HOME=" + b.dir}
	log, err := command.StderrPipe()
	if err != nil {
		return "", nil, err
	}
	if err := command.Start(); err != nil {
		return "", nil, err
	}
	kill = func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	}
	lines, said := bufio.NewScanner(log), ""
	for lines.Scan() {
		if found := receiverAddress.FindStringSubmatch(lines.Text()); found != nil {
			go func() { _, _ = io.Copy(os.Stderr, log) }() // Only trouble is logged from here on.
			return found[1], kill, nil
		}
		said += "\n" + lines.Text()
	}
	kill()
	return "", nil, errors.New("sidsd serve did not start:" + said)
}
