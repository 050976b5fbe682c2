package queue

import (
	"fmt"
	"os"
	"testing"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

// bytesRead counts what work reads from files. Each query has a new connection
// with an empty cache, so that is the pages which it touches.
func bytesRead(t *testing.T, work func() error) int {
	t.Helper()
	soFar := func() (bytes int) {
		text, err := os.ReadFile("/proc/self/io")
		if err != nil {
			t.Skipf("this kernel does not count reads: %v", err)
		}
		_, err = fmt.Sscanf(string(text), "rchar: %d", &bytes)
		must(t, err)
		return bytes
	}
	before := soFar()
	must(t, work())
	return soFar() - before
}

func TestNoQueryOfAPageReadsMoreAsHistoryGrows(t *testing.T) {
	testenv.Slow(t)
	costs := func(days int) map[string]int {
		q := open(t, t.TempDir(), Options{})
		grow(t, q, 1000*days, days)
		queries, bytes := pageQueries(q, days), map[string]int{}
		for name, query := range queries {
			bytes[name] = bytesRead(t, query)
		}
		bytes["a thousand of a whole list"] = bytesRead(t, func() error {
			list(t, q, Filter{Held: HoldUnidentified})
			return nil
		}) / days
		must(t, q.write(func(c *conn) error {
			return c.script(`UPDATE deliveries SET state = 'delivered', due = NULL
					WHERE frame < (SELECT max(id) - 20 FROM frames)`)
		}))
		bytes["the few that are owed"] = bytesRead(t, func() error {
			return first(q.List(Filter{States: []State{Waiting, Rejected}}))
		})
		return bytes
	}
	small, large := costs(4), costs(24)
	for name := range small {
		if large[name] > small[name]*3/2 {
			t.Errorf("%s reads %d bytes, and %d with six times the history", name, small[name], large[name])
		}
	}
}
