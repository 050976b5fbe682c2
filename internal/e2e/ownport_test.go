package e2e

import (
	"net"
	"os"
	"regexp"
	"strings"
	"testing"
)

// loopbackName returns a name of this computer that the config cannot know, and that needs no name server.
func loopbackName(t *testing.T) (name, ip string) {
	hosts, _ := os.ReadFile("/etc/hosts") // Without it the test is skipped.
	for _, entry := range regexp.MustCompile(`(?m)^(127\.[\d.]+)\s+(\S+)`).FindAllStringSubmatch(string(hosts), -1) {
		if entry[2] != "localhost" {
			return entry[2], entry[1]
		}
	}
	t.Skip("/etc/hosts has no second name for a loopback address")
	return "", ""
}

func TestASourceThatReachesOurKISSServerByNameIsToldSo(t *testing.T) {
	t.Parallel()
	name, ip := loopbackName(t)
	tnc, server := newTNC(t), newServer(t)
	_, port, _ := net.SplitHostPort(freeAddress(t))
	site := newSite(t, "sources: [{name: tnc, tcp: %q}, {name: loop, tcp: '%s:%s'}]\n"+
		"kiss_server: {listen: '%s:%[3]s'}\ndestinations: [{name: operator, url: %[5]q}]",
		tnc.address, name, port, ip, server.url)
	daemon := site.start("run")
	eventually(t, "the reason in the status", func() bool {
		out, _ := site.command("status").Output() // A problem sets the exit status.
		return strings.Contains(string(out), "own kiss_server")
	})
	tnc.send(stamped(0))
	server.expect(stamped(0))
	daemon.stop()
	daemon.says("own kiss_server", "move kiss_server.listen")
}
