package main

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strings"

	"github.com/skip2/go-qrcode"
	"github.com/spf13/cobra"

	"github.com/sidsd/sidsd/internal/control"
	"github.com/sidsd/sidsd/internal/web"
)

func (a *app) pageCommand() *cobra.Command {
	var request control.LinkRequest
	var base string
	command := &cobra.Command{
		Use:   "page",
		Short: "Print a link that logs one browser in to the station's page, so that it can act",
		Long: `Print a link that logs one browser in to the station's page, so that it can pause,
retry, assign, drop and reload. The link works once, for ten minutes. The login
lasts until you log out, also over a restart.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			if command.Flags().Changed("url") && !isPageURL(base) {
				return usagef("--url: write the page's address as your browser has it, like https://example.org/sidsd/")
			}
			dir, err := a.stateFolder()
			if err != nil {
				return err
			}
			link, err := control.NewClient(dir).PageLink(command.Context(), request)
			switch {
			case errors.Is(err, control.ErrNotRunning):
				return fmt.Errorf("%w, so there is no page; start it first", err)
			case err != nil:
				return err
			case request.LogOut:
				return a.printResult(nil, "Every browser is logged out.")
			}
			return a.printLink(link, base)
		},
	}
	command.Flags().StringVar(&base, "url", "",
		"the page's `ADDRESS` as the browser has it, if it is behind a proxy or a tunnel")
	command.Flags().BoolVar(&request.LogOut, "log-out", false, "end every login and unused link")
	command.MarkFlagsMutuallyExclusive("url", "log-out")
	return command
}

func isPageURL(text string) bool {
	u, err := url.Parse(text)
	return err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Host != "" && !strings.ContainsAny(text, "?#")
}

// printLink puts only the link on standard output, so that a script can open it.
func (a *app) printLink(link control.Link, base string) error {
	onlyHere := false
	if base == "" {
		host, port, err := net.SplitHostPort(link.Listen)
		if err != nil {
			return err
		}
		if net.ParseIP(host).IsUnspecified() {
			host = addressOnNetwork()
		}
		base, onlyHere = "http://"+net.JoinHostPort(host, port), net.ParseIP(host).IsLoopback()
	}
	address := web.LoginURL(base, link.Token)
	if _, err := fmt.Fprintln(a.out, address); err != nil {
		return err
	}
	advise("Open it within %.0f minutes. It works once, and whoever opens it can act on this station.",
		control.LinkLife.Minutes())
	if onlyHere {
		advise(`It opens only on this computer. ` +
			`For a phone, set http.listen to ":8437" in the config and restart sidsd.`)
	} else if code, err := qrcode.New(address, qrcode.Low); err == nil && isTerminal(os.Stderr) {
		fmt.Fprint(os.Stderr, code.ToSmallString(false))
	}
	return nil
}

// addressOnNetwork guesses at which of this computer's addresses a phone finds it.
func addressOnNetwork() string {
	addresses, _ := net.InterfaceAddrs() // Without them, the link still works here.
	for _, address := range addresses {
		if network, ok := address.(*net.IPNet); ok && network.IP.To4() != nil && network.IP.IsPrivate() {
			return network.IP.String()
		}
	}
	return "127.0.0.1"
}
