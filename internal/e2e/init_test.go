package e2e

import (
	"os"
	"strings"
	"testing"
)

func TestInitWritesAStationThatDelivers(t *testing.T) {
	s, tnc, server := newSite(t, ""), newTNC(t), newServer(t)
	s.env = []string{"SIDSD_CONFIG=new/config.yaml", "SIDSD_CLOCK=trust", "SIDSD_HTTP_LISTEN=" + freeAddress(t)}
	command := s.command("init", "--url", server.url, "--elements", "elements.txt", "--state-dir", "state")
	command.Stdin = strings.NewReader("dl0tst\njn49xs\n310\n" + tnc.address + "\nuwe 3\n")
	p := launch(t, command)
	p.expectExit(0)
	p.says("DL0TST at 49.771N 9.958E, 310 m", "UWE-3 (39446) on 437.385 MHz", "sidsd check\n")
	if s.exists("state") || server.asked() != 0 {
		t.Error("init did more than write a config")
	}
	s.start("run")
	tnc.send(stamped(1))
	server.expect(stamped(1))
	if server.holds()[0].Get("fDown") == "" {
		t.Error("the elements were not found from the config's folder")
	}
}

func TestInitNeverOverwritesUnasked(t *testing.T) {
	s := newSite(t, "")
	before, _ := os.ReadFile(s.path("config.yaml"))
	args := []string{"init", "-c", "config.yaml", "--callsign", "DL0TST", "--grid", "JN49", "--tcp", "127.0.0.1:1", "--satellite", "iss", "--url", "http://127.0.0.1:1/", "--elements", "elements.txt"}
	s.run(2, "init", "-c", "config.yaml").says("Replace it", "--force")
	s.run(2, append(args, "--yes")...).says("--force")
	s.run(2, append(args, "--force", "--altitude", "high", "--baud", "9600")...).says("--altitude:", "--baud has no effect")
	s.run(2, "init", "-c", "config.yaml", "--force", "--yes").says("--callsign is missing")
	s.run(0, append(args, "--force")...).says("config.yaml.bak")
	if kept, _ := os.ReadFile(s.path("config.yaml.bak")); string(kept) != string(before) {
		t.Errorf("kept %q", kept)
	}
}
