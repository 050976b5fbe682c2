package bugreport

import (
	"encoding/base64"
	"net"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/sidsd/sidsd/internal/support/secret"
)

const withheld = "[withheld]"

const (
	// shortest is the length from which a withheld word is looked for. Less would strike out half the log.
	shortest = 4
	// distinct is the length from which a word is no accident, even inside another.
	distinct = 8
	// recognisable is enough of a secret's start to find it where a message has cut it short.
	recognisable = 16
)

// A censor knows the words of a station that must not be published. Its maps are in lower case.
type censor struct {
	secrets, public map[string]bool
	folder, home    string // the config's, and the user's
}

func newCensor() *censor {
	home, _ := os.UserHomeDir() // Without one there is none to hide.
	c := &censor{secrets: map[string]bool{}, public: map[string]bool{}, home: home}
	for _, key := range harmless {
		c.public[key] = true
	}
	// A script names these, and the log is of no use without them.
	for _, program := range []string{"sidsd", "direwolf", "gr_satellites", "rtl_tcp", "rtl_fm", "rigctld", "rotctld"} {
		c.public[program] = true
	}
	return c
}

// lower keeps each byte in its place, which strings.ToLower does not.
func lower(text string) string {
	bytes := []byte(text)
	for i, b := range bytes {
		if 'A' <= b && b <= 'Z' {
			bytes[i] += 'a' - 'A'
		}
	}
	return string(bytes)
}

func words(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || strings.ContainsRune("\"'`=:,;&|<>()[]{}", r)
	})
}

// allow notes a value that is shown. A short word of it, such as a port, stays if a command has it too.
func (c *censor) allow(value string) {
	for _, word := range words(lower(value)) {
		if len(word) < distinct || net.ParseIP(word) != nil {
			c.public[word] = true
		}
	}
}

func (c *censor) withhold(text string) {
	if text = strings.TrimSpace(text); len(text) >= shortest {
		c.secrets[lower(text)], c.secrets[lower(url.QueryEscape(text))] = true, true
	}
}

var placeholder = regexp.MustCompile(`\{(norad|name|frequency|mode|baud|aos|los|satyaml|port|rate)\}`)

// withholdWords is for a value that may be repeated in part, as a script or a URL is.
func (c *censor) withholdWords(text string) {
	for _, address := range urlForm.FindAllString(text, -1) {
		c.withholdURL(address, true)
	}
	text = placeholder.ReplaceAllString(urlForm.ReplaceAllString(text, " "), " ")
	c.withhold(text)
	for _, word := range words(text) {
		c.withhold(word)
		if len(word) > 2 && word[0] == '-' && word[1] != '-' { // -pSECRET
			c.withhold(word[2:])
		}
	}
}

// publicHosts have the same paths for everybody.
var publicHosts = []string{
	"db.satnogs.org", "celestrak.org", "www.ne.jp", "www.amsat.org", "retrieve.pskreporter.info",
}

// withholdURL learns the parts that showURL leaves out. An alert's URL is secret as a whole, with its host.
func (c *censor) withholdURL(address string, whole bool) {
	u, err := url.Parse(address)
	if err != nil {
		parts := strings.FieldsFunc(address, func(r rune) bool { return strings.ContainsRune(":/@?&=", r) })
		for _, part := range parts[min(len(parts), 1):] {
			c.withhold(part)
		}
		return
	}
	if password, _ := u.User.Password(); u.User != nil {
		c.withhold(u.User.Username())
		c.withhold(password)
		c.withhold(base64.StdEncoding.EncodeToString([]byte(u.User.Username() + ":" + password)))
	}
	for _, value := range secret.QueryValues(u) {
		c.withhold(value)
	}
	c.withhold(u.Fragment)
	if slices.Contains(publicHosts, u.Hostname()) {
		return
	}
	if whole && !net.ParseIP(u.Hostname()).IsLoopback() {
		c.withhold(u.Hostname())
	}
	for part := range strings.SplitSeq(u.Path, "/") {
		if whole || len(part) >= distinct {
			c.withhold(part)
		}
	}
}

// showURL keeps the host. A path may be a secret, unless the host is a public one.
func showURL(address string) string {
	u, err := url.Parse(address)
	switch {
	case err != nil || u.User == nil && strings.Contains(address, "@"): // A / in a password makes a host of the user.
		return withheld
	case slices.Contains(publicHosts, u.Hostname()):
		return secret.ShowURL(u)
	case strings.Trim(u.RequestURI(), "/") == "":
		return u.Scheme + "://" + u.Host
	}
	return u.Scheme + "://" + u.Host + "/" + withheld
}

// hide makes text fit to be published.
func (c *censor) hide(text string) string {
	text = c.strike(hideByForm(text))
	if len(c.home) > len("/root") {
		text = strings.ReplaceAll(text, c.home+string(os.PathSeparator), "~"+string(os.PathSeparator))
	}
	return text
}

func isWordByte(text string, i int) bool {
	return i >= 0 && i < len(text) && (unicode.IsLetter(rune(text[i])) || unicode.IsDigit(rune(text[i])))
}

// strike marks all that is known to be secret before it replaces any, since secrets may overlap.
func (c *censor) strike(text string) string {
	folded, struck := lower(text), make([]bool, len(text))
	for word := range c.secrets {
		if c.public[word] {
			continue
		}
		head := word[:min(len(word), recognisable)]
		for start := 0; ; start++ {
			i := strings.Index(folded[start:], head)
			if i < 0 {
				break
			}
			start += i
			end := start
			for end < len(text) && end-start < len(word) && folded[end] == word[end-start] {
				end++
			}
			if len(word) >= distinct || !isWordByte(text, start-1) && !isWordByte(text, end) {
				for i := start; i < end; i++ {
					struck[i] = true
				}
			}
		}
	}
	var out strings.Builder
	for i := range len(text) {
		if !struck[i] {
			out.WriteByte(text[i])
		} else if i == 0 || !struck[i-1] {
			out.WriteString(withheld)
		}
	}
	return strings.ToValidUTF8(out.String(), "?")
}
