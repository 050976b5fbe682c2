package check

import (
	"context"
	"errors"
	"net"
	"testing"

	"github.com/sidsd/sidsd/internal/config"
)

func TestReporterIsOnlyLookedUp(t *testing.T) {
	c, d := checker(t), config.Reporter{Name: "psk", Address: "127.0.0.1:4739"}
	c.Resolver = &net.Resolver{PreferGo: true, Dial: func(context.Context, string, string) (net.Conn, error) { return nil, errors.New("offline") }}
	expect(t, c.reporter(t.Context(), d), Warning, "forward_to")
	c.Config.Satellites = []config.Satellite{{ReportTo: []string{"psk"}}}
	expect(t, c.reporter(t.Context(), d), OK, "nothing was sent")
	d.Address = "psk.invalid:4739"
	expect(t, c.reporter(t.Context(), d), Failed, "spelling")
}
