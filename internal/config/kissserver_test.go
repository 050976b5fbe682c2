package config

import (
	"fmt"
	"strings"
	"testing"
)

func TestASourceMayNotReachTheKISSServer(t *testing.T) {
	for _, c := range []struct {
		listen, source string
		refused        bool
	}{
		{"127.0.0.1:8439", "0.0.0.0:8439", true},
		{"127.0.0.1:8439", "[::ffff:127.0.0.1]:8439", true},
		{"127.0.1.1:8439", "[::ffff:7f00:101]:8439", true},
		{"[::1]:8439", "[0:0:0:0:0:0:0:1]:8439", true},
		{":8439", "127.0.1.1:8439", true},
		{"0.0.0.0:8439", "127.0.1.1:08439", true},
		{"[::]:8439", "[::ffff:127.0.1.1]:8439", true},
		{":8439", "127.0.1.1:8001", false},
		{":8439", "modem.test:8439", false},
		{"127.0.0.1:8439", "127.0.1.1:8439", false},
	} {
		for _, key := range []string{"tcp", "agwpe"} {
			const text = "kiss_server: {listen: %q}\nsources: [{name: a, %s: %q}]"
			_, err := ParseAlone("config.yaml", fmt.Appendf(nil, text, c.listen, key, c.source))
			if (err != nil) != c.refused || c.refused && !strings.Contains(err.Error(), "address of source a") {
				t.Errorf("%s, %+v: got %v", key, c, err)
			}
		}
	}
}
