package e2e

import (
	"testing"
	"time"

	"github.com/sidsd/sidsd/forward/queue"
	"github.com/sidsd/sidsd/kiss"
)

func TestAnExportFromBeforeACorrectionSendsNoSecondTime(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	atPass(site)
	daemon := site.start("run")
	tnc.send(kiss.Frame{Data: beacon(0).Data, Time: duringPass.Add(-50 * time.Minute)})
	daemon.awaitLog("held (implausible)", 1)
	files := []string{"out.kss", "out.txt", "out.csv", "out.jsonl"}
	for i, name := range files {
		if exported := site.run(0, "export", "-o", name); i < 2 {
			exported.says("another state folder")
		}
	}
	site.run(0, "queue", "assign", "1", "--arrival-time")
	server.await(1)
	for _, name := range files {
		site.run(0, "replay", "--as-mine", name)
	}
	if all := site.records(queue.Filter{}); len(all) != 1 || server.asked() != 1 {
		t.Errorf("%d requests, and %+v", server.asked(), all)
	}
}
