package check

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/internal/support/platform"
)

// destination connects as the daemon would, and hangs up before any request.
// Only the host is shown, since the rest of a URL may be secret.
func (c *Checker) destination(ctx context.Context, d config.Destination) Result {
	r := Result{Check: "destination", Name: d.Name}
	target, err := url.Parse(d.URL)
	if err != nil {
		return r.is(Failed, "its url is not valid").fix("write it like https://example.org/sids")
	}
	address := net.JoinHostPort(target.Hostname(),
		cmp.Or(target.Port(), map[string]string{"http": "80", "https": "443"}[target.Scheme]))
	var proxy *url.URL
	if c.Proxy != nil {
		if proxy, err = c.Proxy(&http.Request{URL: target}); err != nil {
			return r.is(Failed, "the proxy setting is not valid").fix("correct HTTPS_PROXY and HTTP_PROXY")
		}
	}
	route := address
	if proxy != nil {
		route += " through the proxy " + proxy.Host
	}
	ctx, cancel := context.WithTimeout(ctx, c.Timeout)
	defer cancel()
	transport := &http.Transport{
		Proxy: http.ProxyURL(proxy), TLSClientConfig: c.TLS.Clone(), Protocols: new(http.Protocols),
	}
	transport.Protocols.SetHTTP1(true)
	conn, err := transport.NewClientConn(ctx, target.Scheme, address)
	if err != nil && ctx.Err() != nil {
		return r.is(Failed, "no answer from %s in %v", route, c.Timeout).fix("%s", reachFix)
	} else if err != nil {
		cause := neterror.Plain(err).Error()
		cause = strings.TrimPrefix(cause, "cannot connect to "+route+": ")
		return r.is(Failed, "cannot reach %s: %s", route, cause).fix("%s", connectionFix(err))
	}
	defer conn.Close()
	switch {
	case target.Scheme == "https":
		return r.is(OK, "reached %s, and its certificate is good", route)
	case proxy != nil:
		return r.is(Skipped, "reached the proxy %s; only a request would show whether it reaches %s",
			proxy.Host, address)
	}
	return r.is(OK, "reached %s", route)
}

const reachFix = "check the network and the url's host and port; if the server is only down, frames wait in the queue"

func connectionFix(err error) string {
	var invalid x509.CertificateInvalidError
	switch {
	case errors.As(err, new(*net.DNSError)):
		return "check the spelling of the url's host, and that this computer is online"
	case errors.As(err, &invalid) && invalid.Reason == x509.Expired:
		return "check this computer's date; if it is right, tell the server's operator"
	case errors.As(err, new(x509.HostnameError)):
		return "use the host name that the certificate is for, or tell the server's operator"
	case errors.As(err, new(*tls.CertificateVerificationError)):
		return platform.OnLinux(`run "sudo apt install ca-certificates", or `) +
			"add the server's own authority to the system's"
	case errors.As(err, new(tls.RecordHeaderError)):
		return "that port does not speak TLS; ask the operator whether the url should start with http://"
	}
	return reachFix
}

func (c *Checker) token(d config.Destination) Result {
	r := Result{Check: "token", Name: d.Name}
	if c.Service != nil && d.TokenEnv != "" {
		return r.is(Skipped, "it comes from a variable, and the service's variables cannot be seen from here")
	}
	if _, err := d.Token(); err != nil {
		return r.because(Failed, err.Error(), "put the token there")
	}
	if blocked := c.Service.blocked(d.TokenFile, mayRead); blocked != "" {
		r = r.is(Failed, "the %s user cannot read %s", c.Service.Name, blocked)
		if blocked != d.TokenFile {
			return r.fix("move %s beside the config, and change token_file", d.TokenFile)
		}
		return r.fix("sudo chown root:%s %s && sudo chmod 640 %[2]s", c.Service.Name, d.TokenFile)
	}
	return r.is(OK, "readable; only the server can tell whether it is right")
}
