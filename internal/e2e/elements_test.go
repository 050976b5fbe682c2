package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sidsd/sidsd/kiss"
)

// uwe3Later is uwe3Elements moved on 100 days, too late for duringPass.
var uwe3Later = strings.NewReplacer("20103.", "20203.", "9990", "9991").Replace(uwe3Elements)

// newDownloadingRelay is a relay with no elements but those of the last server.
func newDownloadingRelay(t *testing.T) (s *site, tnc *fakeTNC, operator, publisher *fakeServer) {
	publisher = newServer(t)
	s, tnc, operator = newRelay(t, "elements: {urls: ['"+publisher.url+"?CATNR={norad}']}")
	return s, tnc, operator, publisher
}

func (s *site) elementRecords() []string { return s.glob("state/elements/url-*.json") }

func (s *site) glob(pattern string) []string {
	paths, _ := filepath.Glob(s.path(pattern))
	return paths
}

func TestBadDownloadsLeaveOldElementsInUse(t *testing.T) {
	t.Parallel()
	for complaint, fault := range map[string]func(http.ResponseWriter, *http.Request) bool{
		"403 Forbidden":    answer(http.StatusForbidden, ""),
		"No GP data found": answer(http.StatusOK, "No GP data found"),
		"web page":         answer(http.StatusOK, "<!DOCTYPE html><html><body>Log in</body></html>"),
		"cut short":        answer(http.StatusOK, uwe3Later+uwe3Later[:len(uwe3Later)*2/3]),
	} {
		t.Run(complaint, func(t *testing.T) {
			t.Parallel()
			site, tnc, operator, publisher := newDownloadingRelay(t)
			publisher.setFault(answer(http.StatusOK, uwe3Elements))
			daemon := site.start("run")
			daemon.awaitLog("elements: up to date", 1)
			tnc.send(stamped(0))
			want := operator.await(1)[0].Get("fDown")
			daemon.stop()

			// Without its record the URL is due, as it would be 12 hours on.
			if err := os.Remove(site.elementRecords()[0]); err != nil {
				t.Fatal(err)
			}
			publisher.setFault(fault)
			daemon = site.start("run")
			daemon.awaitLog(complaint, 1)
			tnc.accept()
			tnc.send(kiss.Frame{Data: beacon(1).Data, Time: duringPass})
			if got := operator.await(2); want == "" || got[len(got)-1].Get("fDown") != want {
				t.Errorf("want fDown %q in %v", want, got)
			}
			daemon.stop()

			for range 20 {
				daemon = site.start("run")
				daemon.awaitLog("started as", 1)
				tnc.accept()
				daemon.stop()
			}
			if n := publisher.asked(); n != 2 {
				t.Errorf("%d requests, want the good one and the bad one", n)
			}
		})
	}
}

func TestCrashInMidDownloadCountsAsARequest(t *testing.T) {
	t.Parallel()
	site, tnc, operator, publisher := newDownloadingRelay(t)
	publisher.setFault(func(_ http.ResponseWriter, r *http.Request) bool {
		<-r.Context().Done()
		return true
	})
	daemon := site.start("run")
	eventually(t, "the request", func() bool { return publisher.asked() == 1 })
	tnc.send(stamped(0))
	operator.await(1) // The hanging download holds up no frame.
	daemon.kill()

	site.start("run")
	tnc.accept()
	tnc.send(stamped(1))
	operator.await(2)
	if n := publisher.asked(); n != 1 {
		t.Errorf("%d requests", n)
	}
}

func TestChangedElementFileIsPickedUpAndRemembered(t *testing.T) {
	t.Parallel()
	site, tnc, server := newRelay(t, "")
	site.write("elements.txt", uwe3Later)
	daemon := site.start("run")
	tnc.send(stamped(0))
	if form := server.await(1)[0]; form.Has("fDown") {
		t.Fatalf("a prediction from elements 80 days away: %v", form)
	}
	site.write("elements.txt", uwe3Elements)
	daemon.awaitLog("elements.txt again", 1)
	tnc.send(stamped(1))
	want := server.await(2)[1].Get("fDown")
	daemon.stop()

	site.write("elements.txt", uwe3Later)
	site.run(0, "replay", site.write("old.kss", encode(kiss.Frame{Data: beacon(2).Data, Time: stamped(1).Time})))
	if got := server.await(3)[2].Get("fDown"); want == "" || got != want {
		t.Errorf("the replay has fDown %q, and the daemon had %q", got, want)
	}
}
