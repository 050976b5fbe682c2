package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"os"
	"os/signal"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"go.uber.org/zap"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/receiver"
	"github.com/sidsd/sidsd/internal/receiver/store"
	"github.com/sidsd/sidsd/internal/sky/directory"
	"github.com/sidsd/sidsd/internal/station/systemd"
	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/internal/support/statefolder"
	"github.com/sidsd/sidsd/internal/web"
)

type serveFlags struct {
	options                              receiver.Options
	listen, database, tokenFile, maxBody string
	satellites, proxies, lists, decoders []string
	aliasTexts                           []string
	aliases                              store.Aliases
	timeout                              durationFlag
	log                                  config.Log
}

func (a *app) serveCommand() *cobra.Command {
	f := &serveFlags{timeout: durationFlag{Duration: 30 * time.Second}}
	command := &cobra.Command{
		Use:   "serve",
		Short: "Be the operator's end: receive frames by SiDS, store them and show them",
		Long: `Receive frames by SiDS at /sids, store them, and show them at /. It needs no config.

A submission is answered with OK only once it is committed. SIGTERM or Ctrl-C
gives the requests in progress five seconds, and stops.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if err := f.check(command.Flags()); err != nil {
				return err
			}
			return f.serve(command.Context(), a.newLog(f.log))
		},
	}
	flags := command.Flags()
	flags.StringVar(&f.listen, "listen", "127.0.0.1:8438", "listen on this `ADDRESS`; :8438 is open to other computers")
	flags.StringVar(&f.database, "database", "",
		"store frames in this `FILE_OR_POSTGRES_URL` (default: $SIDSD_DATABASE, or ~/.local/state/sidsd/received.db)")
	flags.StringArrayVar(&f.options.Paths, "path", nil, "take submissions at this `PATH` too; may be repeated")
	flags.BoolVar(&f.options.Strict, "strict", false, "refuse what the convention's own script refuses")
	listVar(flags, &f.satellites, "satellite", "accept only this NORAD `ID`")
	listVar(flags, &f.aliasTexts, "alias", "show a temporary id's frames under the final id, given as `OLD=NEW`")
	flags.StringArrayVar(&f.lists, "directory", nil,
		"show the names from this list of satellites (`FILE`); may be repeated")
	flags.StringArrayVar(&f.decoders, "decoder", nil,
		"decode a satellite by a Kaitai Struct file, given as `NORAD=FILE`; may be repeated")
	flags.StringVar(&f.tokenFile, "token-file", "", "require one of the tokens in `FILE`, which has one a line")
	listVar(flags, &f.proxies, "trusted-proxy", "believe X-Forwarded-For from this `IP_OR_CIDR`")
	flags.Float64Var(&f.options.Rate, "rate", 200,
		"allow each client `N` submissions a second, or any number if 0; loopback is exempt unless this is given")
	flags.IntVar(&f.options.Burst, "burst", 5000, "allow each client `N` submissions at once")
	flags.IntVar(&f.options.MaxConnections, "max-connections", 1024,
		"keep at most `N` connections open, and a sixteenth of that for one client")
	flags.StringVar(&f.maxBody, "max-body", "512KiB", "refuse a body over this `SIZE`")
	flags.Var(&f.timeout, "timeout", "give a request this long to arrive")
	flags.StringVar(&f.log.Format, "log-format", "text", "log in this `FORMAT`: text or json")
	flags.StringVar(&f.log.Level, "log-level", "info", "log from this `LEVEL` up: debug, info, warn or error")
	return command
}

// check completes the options.
func (f *serveFlags) check(flags *pflag.FlagSet) (err error) {
	o := &f.options
	size, sizeErr := humanize.ParseBytes(f.maxBody)
	switch {
	case o.Rate < 0 || math.IsNaN(o.Rate) || math.IsInf(o.Rate, 0):
		return usagef("--rate: give a number of submissions a second, or 0 for no limit")
	case o.Burst < 1:
		return usagef("--burst: give 1 or more; --rate 0 lifts the limit")
	case o.MaxConnections < 128:
		return usagef("--max-connections: give 128 or more, as one client gets a sixteenth and a browser opens six")
	case sizeErr != nil || size < 1 || size > 64<<20:
		return usagef("--max-body: give a size of up to 64MiB, like 4096 or 512KiB")
	case f.timeout.Duration <= 0 || f.timeout.Duration > time.Hour:
		return usagef("--timeout: give a time of up to an hour, like 30s")
	case f.log.Format != "text" && f.log.Format != "json":
		return usagef("--log-format: give text or json")
	case !slices.Contains([]string{"debug", "info", "warn", "error"}, f.log.Level):
		return usagef("--log-level: give debug, info, warn or error")
	}
	o.MaxBody, o.Timeout, o.LimitLoopback = int64(size), f.timeout.Duration, flags.Changed("rate") && o.Rate > 0
	if f.listen, err = config.ParseListen(f.listen); err != nil {
		return usagef("--listen: %w", err)
	}
	for _, text := range f.satellites {
		id, err := strconv.Atoi(text)
		if err != nil || id < 1 {
			return usagef("--satellite: give a NORAD id, like 39446")
		}
		o.Satellites = append(o.Satellites, id)
	}
	known, err := directory.ReadFiles(f.lists)
	if err != nil {
		return usagef("--directory: %w", err)
	}
	if f.aliases, err = parseAliases(f.aliasTexts); err != nil {
		return err
	}
	o.Names = known.Names()
	carryNames(o.Names, f.aliases)
	for _, path := range o.Paths {
		if err := receiver.CheckPath(path); err != nil {
			return usagef("--path: %w", err)
		}
	}
	for _, text := range f.proxies {
		proxy, err := receiver.ParseProxy(text)
		if err != nil {
			return usagef("--trusted-proxy: %w", err)
		}
		o.Proxies = append(o.Proxies, proxy)
	}
	// An empty name, as from a variable that was not set, must not open the door.
	if flags.Changed("token-file") {
		if o.Tokens, err = receiver.ReadTokens(f.tokenFile); err != nil {
			return usagef("--token-file: %w", err)
		}
	}
	f.database = cmp.Or(f.database, os.Getenv("SIDSD_DATABASE"), statefolder.Folder(config.UserStateDir()).Received())
	return nil
}

func (f *serveFlags) serve(ctx context.Context, log *zap.Logger) (err error) {
	signal.Ignore(syscall.SIGPIPE) // A log reader that goes away must not end the receiver.
	if f.options.Decoders, err = openDecoders(f.decoders, f.aliases, log); err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", f.listen)
	if err != nil {
		return fmt.Errorf("%w; give --listen a free port above 1023 on this computer", neterror.Plain(err))
	}
	defer listener.Close()
	db, err := store.Open(ctx, f.database, store.WithAliases(f.aliases))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	where := f.database
	if strings.Contains(where, "://") {
		where = "PostgreSQL" // The URL may hold a password.
	}
	server, page := receiver.New(db, f.options, log), web.URL(listener)
	log.Info(fmt.Sprintf("listening on %v: stations submit to %s, and the page is at %s; frames are stored in %s",
		listener.Addr(), strings.TrimSuffix(page, "/")+receiver.Path, page, where))

	var helpers sync.WaitGroup
	defer helpers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	// No restart mends a database that is away, so that does not count as stalled.
	helpers.Go(func() { systemd.New(log, func() error { return nil }, server.Summary).Run(ctx) })
	err = server.Serve(ctx, listener)
	log.Info("stopped: " + server.Summary())
	return err
}
