package receiver

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"strings"

	"github.com/sidsd/sidsd/internal/support/textfile"
)

// Tokens are kept as digests, so that comparing takes the same time whatever their length.
type Tokens [][sha256.Size]byte

// ReadTokens reads a file of one token a line, skipping blank lines and those
// that begin with "#". Its errors show no token.
func ReadTokens(path string) (Tokens, error) {
	content, err := textfile.ReadFile(path, 1<<20)
	if err != nil {
		return nil, err
	}
	var tokens Tokens
	for i, line := range strings.Split(string(textfile.Decode(content)), "\n") {
		switch line = strings.TrimSpace(line); {
		case line == "" || line[0] == '#':
		case strings.ContainsFunc(line, func(r rune) bool { return r <= ' ' || r > '~' }):
			return nil, fmt.Errorf("%s, line %d: a token is one word of ASCII; "+
				"put remarks on their own lines, after #", path, i+1)
		default:
			tokens = append(tokens, sha256.Sum256([]byte(line)))
		}
	}
	if tokens == nil {
		return nil, fmt.Errorf("%s has no token; write one a line", path)
	}
	return tokens, nil
}

func (t Tokens) allow(authorization string) bool {
	if len(t) == 0 {
		return true
	}
	scheme, key, _ := strings.Cut(authorization, " ")
	given, matches := sha256.Sum256([]byte(strings.TrimSpace(key))), 0
	for _, token := range t {
		matches |= subtle.ConstantTimeCompare(given[:], token[:])
	}
	return matches == 1 && (strings.EqualFold(scheme, "Token") || strings.EqualFold(scheme, "Bearer"))
}
