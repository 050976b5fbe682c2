package tnc

import (
	"crypto/tls"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"regexp"
	"strings"
	"testing"
)

const forged = "\xC0\x00forged\xC0"

var requests = []string{
	"POST / HTTP/1.1\r\nContent-Length: 9\r\n\r\n" + forged,
	"GET / HTTP/1.1\r\nAccept: " + forged + "\r\n\r\n",
	"GET / HTTP/1.1\r\nConnection: keep-alive\r\n\r\nPOST / HTTP/1.1\r\n\r\n" + forged,
	"GET /ws HTTP/1.1\r\nUpgrade: websocket\r\n\r\n\x82\x09" + forged,
	"\r\nm-search.2 * HTTP/1.0\n\n" + forged,
	"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + forged,
	"PUT /" + forged + " HTTP/1.1\r\n\r\n",
	"POST /" + strings.Repeat("a", 10_000) + " HTTP/1.1\r\n\r\n" + forged,
	"\x16\x03\x01\x02\x00\x01" + forged,
}

var banners = []string{
	"", "\r\n", "READY", "Modem v1.2", "KISS ON\r\ncmd:", "GET READY\r\n", "POST passed OK", "TNC /dev/ttyS0 HTTP",
	"modem 1.0\r\nstatus on HTTP/1.1\r\n", "\x16", "\x00\xFF\xDB",
}

// pieces is a connection that gives its text in reads of random sizes.
type pieces struct {
	net.Conn
	text   string
	random *rand.Rand
}

func (p *pieces) Read(b []byte) (int, error) {
	if p.text == "" {
		return 0, io.EOF
	}
	n := copy(b, p.text[:1+p.random.IntN(min(len(p.text), 1<<p.random.IntN(12)))])
	p.text = p.text[n:]
	return n, nil
}

// browserOpening is the same rule, written another way.
var browserOpening = regexp.MustCompile("^[\r\n]*(\x16\x03|[-!#$%&'*+.^_`|~0-9A-Za-z]+ [^ \r\n\u00C0]+ HTTP/|" +
	"(" + strings.Join(usualMethods, "|") + ") [^ \r\n]*\u00C0)")

// checkOpening fails unless text passes whole, or is refused before any delimiter, as the rule says.
func checkOpening(t *testing.T, text string, random *rand.Rand) (refused bool) {
	t.Helper()
	got, err := io.ReadAll(&modemConn{Conn: &pieces{text: text, random: random}})
	var latin1 []rune
	for _, b := range []byte(text) {
		latin1 = append(latin1, rune(b))
	}
	refused = errors.Is(err, errBrowser)
	switch {
	case refused != browserOpening.MatchString(string(latin1)):
		t.Fatalf("%q: got %v", text, err)
	case refused && strings.Contains(string(got), "\xC0"), !refused && string(got) != text:
		t.Fatalf("%q: read %q, then %v", text, got, err)
	}
	return refused
}

func TestRequestsAreRefusedAndBannersPassHoweverTheyAreSplit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20 {
		for _, request := range requests {
			if !checkOpening(t, request, random) {
				t.Fatalf("took %q", request)
			}
		}
		for _, banner := range banners {
			if checkOpening(t, banner+"\xC0\x00GET / HTTP/1.1\r\n\xC0", random) {
				t.Fatalf("refused %q", banner)
			}
		}
	}
}

func TestRandomOpeningsFollowTheRule(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	words := []string{"GET", "OPTIONS", "x", " ", " ", "/", " HTTP/", "HTTP", "\r", "\n", "\xC0", "\x16", "\x03", "\xE9"}
	refused := 0
	for range 20_000 {
		text := ""
		for range random.IntN(8) {
			text += words[random.IntN(len(words))]
		}
		if checkOpening(t, text+forged, random) {
			refused++
		}
	}
	if refused < 100 {
		t.Errorf("only %d openings were a browser's", refused)
	}
}

func FuzzOpening(f *testing.F) {
	for _, text := range append(banners, requests...) {
		f.Add(text, uint64(0))
	}
	f.Fuzz(func(t *testing.T, text string, seed uint64) { checkOpening(t, text, rand.New(rand.NewPCG(seed, 0))) })
}

func TestListenTellsOfBrowsersOnceAndGoesOnHearingModems(t *testing.T) {
	free := listen(t)
	free.Close()
	events, _ := start(t, Listen{Address: free.Addr().String()})
	events.expect(t, "up")
	expectClosed := func(err error) {
		t.Helper()
		if failed, ok := errors.AsType[net.Error](err); err == nil || ok && failed.Timeout() {
			t.Fatalf("the connection was not closed: %v", err)
		}
	}
	for _, request := range requests {
		browser := connect(t, free.Addr())
		send(t, browser, request)
		_, err := browser.Read(make([]byte, 1))
		expectClosed(err)
	}
	expectClosed(tls.Client(connect(t, free.Addr()), &tls.Config{ServerName: "localhost"}).HandshakeContext(t.Context()))
	events.expect(t, "HTTP or TLS request")
	send(t, connect(t, free.Addr()), "Modem v1.2\r\n\xC0\x00A\xC0")
	events.expect(t, "frame A")
}
