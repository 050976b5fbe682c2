package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/internal/control/status"
	"github.com/sidsd/sidsd/kiss"
)

// healthy reports whether status finds no problem but the age of uwe3Elements.
func (s *site) healthy() bool {
	p := s.start("status", "--json")
	<-p.done
	return !slices.ContainsFunc(jsonLines[status.Report](p)[0].Problems, func(problem string) bool { return !strings.Contains(problem, "30 days old") })
}

func TestStatusSaysWhatNeedsAPerson(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "elements: {}\nstate_dir: "+strings.Repeat("too-long-for-a-socket/", 6))
	site.run(exitFailed, "status").says("not running")
	daemon := site.start("run")
	tnc.send(stamped(0))
	daemon.awaitLog("delivering", 1)
	site.run(0, "status").says("connected", "delivering", "Nothing needs")

	server.setFault(answer(400, "Error: \x1b[2Jno such satellite"))
	tnc.send(stamped(1))
	eventually(t, "the rejection", func() bool { return strings.Contains(site.run(0, "queue", "list").out.String(), "rejected") })
	site.run(0, "queue", "list").says("Error: ?[2Jno such satellite")
	report := jsonLines[status.Report](site.run(exitFailed, "status", "--json"))[0]
	if d := report.Destinations[0]; d.Rejected != 1 || d.Delivered != 1 || !d.Oldest.Equal(stamped(1).Time) || report.Sources[0].Frames != 2 || len(report.Problems) != 1 {
		t.Errorf("got %+v", report)
	}

	server.setFault(nil)
	site.run(0, "queue", "retry").says("1 frame will be tried again")
	server.expect(stamped(0), stamped(1))
	tnc.listener.Close()
	tnc.conn.Close()
	daemon.awaitLog("trying again", 1)
	site.run(exitFailed, "status").says("source tnc:")
}

func TestAssignAndDropHeldFrames(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "satellites: [{name: UWE-3, norad: 39446, match: {callsign: DP0UWX}}]")
	daemon := site.start("run")
	bare, local := kiss.Frame{Data: []byte("no header"), Time: duringPass}, kiss.Frame{Data: []byte(aprsHeader + ">hello")}
	tnc.send(stamped(1), bare, local)
	daemon.awaitLog("held (unidentified)", 3)

	site.configure("destinations: [{name: operator, url: %q}]", server.url)
	site.run(0, "queue", "assign").says("Assigned 1 frame; 2 still held")
	site.run(0, "queue", "assign", "--satellite", "uwe-3", "--until", "2020-05-01").says("Assigned 1 frame; 0 still held")
	server.expect(stamped(1), bare)
	site.run(exitUsage, "queue", "assign", "UWE-3").says("--satellite")

	drop := func(reply string, status int) *process {
		command := site.command("queue", "drop", "--state", "held")
		command.Stdin = strings.NewReader(reply)
		p := launch(t, command)
		p.expectExit(status)
		return p
	}
	drop("", exitFailed).says("Drop 1 frame (1 held)?", "nothing was dropped")
	drop("n\n", exitFailed)
	drop("y\n", 0).says("Dropped 1 frame")
	if left := site.records(queue.Filter{}); len(left) != 2 {
		t.Errorf("%d frames are left, want the 2 that were sent", len(left))
	}
}
