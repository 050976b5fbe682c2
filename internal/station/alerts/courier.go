package alerts

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/sidsd/sidsd/internal/config"
	"github.com/sidsd/sidsd/internal/support/escape"
	"github.com/sidsd/sidsd/internal/support/neterror"
	"github.com/sidsd/sidsd/internal/support/network"
	"github.com/sidsd/sidsd/internal/support/secret"
	"github.com/sidsd/sidsd/internal/support/version"
)

const (
	timeout     = 30 * time.Second
	longestWait = time.Hour // that a server may ask for
	maxReply    = 16 << 10
	// These are the shortest parts of a URL and of a command that are masked. Shorter ones are words.
	shortestPart, shortestKey = 4, 8
)

// A Courier reaches one alert's URL or command. Its errors never repeat either, nor the token.
type Courier struct {
	*config.Alert
	config *config.Config
}

// Couriers returns one for each of a config's alerts, and contacts nobody yet.
func Couriers(cfg *config.Config) (all []*Courier) {
	for i := range cfg.Alerts {
		all = append(all, &Courier{&cfg.Alerts[i], cfg})
	}
	return all
}

// Kind is url, command or heartbeat.
func (c *Courier) Kind() string {
	switch {
	case c.URL != "":
		return "url"
	case c.Heartbeat != "":
		return "heartbeat"
	}
	return "command"
}

// styles are how ntfy shows each kind of message. Other servers ignore them.
var styles = map[string]struct{ priority, tag string }{
	"problem": {"high", "warning"}, "ended": {"default", "white_check_mark"},
	"summary": {"low", "satellite"}, "news": {"low", "artificial_satellite"}, "test": {"default", "satellite"},
}

// Send delivers a message.
func (c *Courier) Send(ctx context.Context, m *Message) error {
	body, mediaType, err := m.body(c.JSON)
	if err != nil {
		return err
	}
	if c.URL == "" {
		return c.runCommand(ctx, body)
	}
	return c.request(ctx, http.MethodPost, c.URL, body, http.Header{
		"Content-Type": {mediaType}, "X-Title": {mime.BEncoding.Encode("UTF-8", m.Title)},
		"X-Priority": {styles[m.Kind].priority}, "X-Tags": {styles[m.Kind].tag},
	})
}

// Ping tells a heartbeat's server that all is well.
func (c *Courier) Ping(ctx context.Context) error {
	return c.request(ctx, http.MethodGet, c.Heartbeat, nil, http.Header{})
}

func (c *Courier) request(ctx context.Context, method, address string, body []byte, header http.Header) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	token, err := c.Token()
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, method, address, bytes.NewReader(body))
	if err != nil { // The config has checked it, and this error would quote it.
		return errors.New("its URL cannot be used; write it again")
	}
	request.Header = header
	request.Header.Set("User-Agent", "sidsd/"+version.Number)
	if user := request.URL.User; token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	} else if user != nil {
		password, _ := user.Password()
		request.SetBasicAuth(user.Username(), password)
	}
	f := exchange(request)
	if f == nil {
		return nil
	}
	// Whoever knows an ntfy topic or a ping's id can use it, and some services put the key in the host's name.
	u := request.URL
	parts := append(strings.Split(u.Path+"/"+u.EscapedPath(), "/"), token)
	if net.ParseIP(u.Hostname()) == nil {
		parts = append(parts, u.Hostname())
	}
	f.text = hide(f.text, u, parts, shortestPart)
	return *f
}

func hide(text string, u *url.URL, parts []string, shortest int) string {
	var secrets []string
	for _, part := range parts {
		if len(part) >= shortest {
			secrets = append(secrets, part)
		}
	}
	return escape.Printable(secret.NewMask(u, shortest, secrets...).Replace(text), 400)
}

// A failure is why a message did not arrive. It wraps nothing, since what it came from may hold a secret.
type failure struct {
	text  string
	fix   string
	pause time.Duration // that the server asked for
}

func (f failure) Error() string { return strings.TrimSuffix(f.text+"; "+f.fix, "; ") }

func pauseAskedBy(err error) time.Duration {
	f, _ := errors.AsType[failure](err)
	return f.pause
}

// exchange follows no redirect, which would turn a POST into a GET and carry the secret elsewhere.
func exchange(request *http.Request) *failure {
	transport := &http.Transport{
		Proxy: http.ProxyFromEnvironment, DialContext: network.Dial(&net.Dialer{}),
		DisableKeepAlives: true, MaxResponseHeaderBytes: maxReply,
	}
	response, err := transport.RoundTrip(request)
	if errors.Is(err, context.DeadlineExceeded) {
		return &failure{text: fmt.Sprintf("no answer within %v", timeout), fix: "check the network and the URL"}
	} else if err != nil {
		return &failure{text: neterror.Plain(err).Error(), fix: "check the network and the URL"}
	}
	defer response.Body.Close()
	reply, _ := io.ReadAll(io.LimitReader(response.Body, maxReply)) // The status has come, and says most.
	return judge(response, strings.TrimSpace(string(reply)))
}

func judge(response *http.Response, reply string) *failure {
	code, lower := response.StatusCode, strings.ToLower(reply)
	isPage := strings.HasPrefix(lower, "<!doctype html") || strings.HasPrefix(lower, "<html")
	f := &failure{text: fmt.Sprintf("the server answered %d %s", code, http.StatusText(code))}
	if reply != "" && !isPage && code/100 != 3 {
		f.text += ": " + strings.ReplaceAll(reply, "; ", ", ")
	}
	switch {
	case code/100 == 2 && isPage:
		f.text, f.fix = "a web page answered", "check the URL, and whether the network wants a login"
	case code/100 == 2 && (reply == "OK (not found)" || reply == "OK (rate limited)"):
		// Healthchecks has not counted it.
		f.fix = "copy the check's URL again, and let nothing else ping it"
	case code/100 == 2:
		return nil
	case code/100 == 3:
		f.fix = "write the URL that it redirects to, as with https for http"
	case code == http.StatusUnauthorized || code == http.StatusForbidden:
		f.fix = "check its token_file"
	case code/100 == 4 && code != http.StatusTooManyRequests:
		f.fix = "check the URL and its format"
	}
	seconds, _ := strconv.Atoi(response.Header.Get("Retry-After"))
	f.pause = time.Duration(min(max(seconds, 0), int(longestWait.Seconds()))) * time.Second
	f.fix = cmp.Or(f.fix, "if that lasts, ask the server's operator")
	return f
}
