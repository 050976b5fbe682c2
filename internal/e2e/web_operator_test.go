package e2e

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"github.com/sidsd/sidsd/internal/dev/browsertest"
	"github.com/sidsd/sidsd/internal/dev/packet"
	"github.com/sidsd/sidsd/internal/receiver/store"
)

// crowdedReceiver has more stations and satellites than a page or a ranking. UWE-3 has the fewest
// frames of all, until its beacons come.
func crowdedReceiver(t *testing.T, path string) {
	db := orFatal(store.Open(t.Context(), path))(t)
	defer db.Close()
	var adding sync.WaitGroup
	for i := range 720 {
		adding.Go(func() {
			station := i % 130 * (i % 7) / 6
			_, err := db.Add(t.Context(), store.Frame{
				NORAD: 41000 + i%120, Station: fmt.Sprintf("DL%dTST", station),
				Data:     packet.New("DP0SAT>CQ", fmt.Sprint("hello ", i)),
				Time:     duringPass.Add(-time.Duration(i*i%311) * time.Hour),
				Latitude: float64(35 + station*7%25), Longitude: float64(station*13%45 - 8),
			})
			if err != nil {
				t.Error(err)
			}
		})
	}
	adding.Wait()
}

func TestAnOperatorsWorkBehindAProxy(t *testing.T) {
	t.Parallel()
	receiving := &site{t: t, dir: t.TempDir()}
	crowdedReceiver(t, receiving.path("received.db"))
	receiving.write("list.csv",
		"<b>UWE-3</b> with a name that is longer than any badge;39446;;437.385;;9k6 FSK;DP0UWG;active\n")
	receiving.run(2, "serve", "--directory", receiving.write("bad.csv", "<html>")).says("--directory", "web page")
	server := awaitServe(receiving.start("serve", "--listen", "0", "--database", "received.db", "--directory",
		"list.csv",
		"--alias", "99001=39446", "--decoder", "39446="+receiving.write("own.ksy", ownDefinition)), "")
	base := behindProxy(t, "http://"+server.address, "/telemetry")
	page := browsertest.Open(t, base)
	page.AwaitText("#totals", "720")
	page.AwaitText("#timeline", "per 6 hours")
	page.Await(`document.querySelectorAll("#map .place").length > 50`)
	page.CheckLayouts("receiver")

	// Names that would pass for DL0TST.
	const markup = `<img src=x onerror=ran=1>/P`
	for _, name := range []string{"DL0\u200bTST", "\u202eTST0LD", "DL0\u0422ST", markup} {
		server.submit(200, "OK", conventionForm("source", name, "noradID", "99001", "frame",
			fmt.Sprintf("%X", realBeacon(0)),
			"timestamp", "2014-05-01T10:21:33.560Z", "version", markup))
	}
	page.Shows("#frames", "DL0‹U+200B›TST")
	page.AwaitText("#frames", "‹U+202E›TST0LD")
	page.AwaitText("#frames", "DL0‹U+0422›ST")

	page.Keyboard = true
	page.Follow("nav a", "Stations")
	page.Follow(".pager a", "Next")
	page.AwaitText(".pager", "Page 2 of 3")
	page.Type("[name=q]", "onerror")
	page.Follow(".filters button", "Search")
	page.Follow(".row", markup)
	page.Await(fmt.Sprintf(`document.title.startsWith(%q)`, markup))
	page.Await(`!window.ran && !document.querySelector("main img, main b")`)
	page.CheckLayouts("receiver-station")
	if table := textAt(t, "http://"+server.address+
		strings.TrimPrefix(page.Eval(`document.querySelector("#export a").href`),
			strings.TrimSuffix(base, "/"))); strings.Count(table, "\n") != 2 {
		t.Errorf("the station's export is\n%s", table)
	}

	// A satellite outside the top 100 has its own telemetry, and the lines that bring it more.
	page.Keyboard = false
	page.Resize(browsertest.Phone)
	page.Follow("nav a", "Satellites")
	page.Type("[name=q]", "uwe")
	page.Follow(".filters button", "Search")
	page.Follow(".row", "<b>UWE-3</b>")
	page.AwaitText(".series output", "4.216")
	page.AwaitText("#forward pre", "url: "+base+"sids\n")
	lines := strings.Replace(page.Eval(`document.querySelector("#forward pre").innerText`), base,
		"http://"+server.address+"/", 1)
	forwarding := newSite(t, "%s", lines+"    horizon: ignore\n")
	forwarding.run(0, "replay", "--satellite", "39446", forwarding.write("passes.kss", encode(beaconsWithMarkup()...)))
	page.Shows("#telemetry .foot", "95 frames")
	page.AwaitText("#forward pre", `match: {callsign: "DP0UWG"}`)
	page.AwaitText("#telemetry .foot", "Also show 4 values from long before")
	page.CheckLayouts("receiver-satellite")
	page.Resize(browsertest.Desktop)
	useTheCharts(t, page, func(link string) string {
		return textAt(t, strings.Replace(link, base, "http://"+server.address+"/", 1))
	})

	page.Follow("#frames .row", "DP0UWG")
	page.AwaitText("#values", "4.216")
	page.CheckLayouts("receiver-frame")
	for address, title := range map[string]string{
		"?norad=99001": "<b>UWE-3</b>", "stations/dl0tst": "DL0TST", "stations/NOBODY": "Not found",
		"no/such/page":           "Not found",
		"api/export?since=never": "This address has a mistake",
	} {
		page.Go(base + address)
		page.AwaitText("h1", title)
	}
}

// useTheCharts starts on the page of a satellite that has beaconsWithMarkup and ownDefinition.
func useTheCharts(t *testing.T, page *browsertest.Page, download func(link string) string) {
	const name, value = "<img src=x onerror=ran=1>", "<b onclick=x>hi</b>"
	page.AwaitText(".series strong", name)
	page.AwaitText(".fields", value)
	page.Await(`document.querySelector(".trace").getAttribute("d").match(/M/g).length == 3`) // a line for each pass
	page.Focus(".series")
	page.Press(kb.ArrowLeft)
	page.AwaitText(".series output", "15:00:50")

	page.Drag(".series .chart", 0.01, 0.75)
	page.AwaitText("#telemetry .foot", "60 frames")
	show := func(from, to, want string) {
		t.Helper()
		page.Type("[name=from]", from)
		page.Type("[name=to]", to)
		page.Follow(".viewer button", "Show")
		page.AwaitText("#telemetry", want)
	}
	show("2020-04-29 13:00", "", "61 frames")
	page.Await(`document.querySelector("[name=to]").value == ""`)
	show("2020-04-29", "2020-04-29", "91 frames")
	show("2026-02-31", "", "no such date")
	page.Back()
	page.Follow(".ranges a", "Hour")
	page.AwaitText("#telemetry .foot", "31 frames")
	page.Type("[name=find]", "NOT")
	page.Follow(".picker button", "Find")
	page.Await(`document.querySelectorAll(".fields a").length == 1`)
	page.Follow(".fields a", "note")
	page.Reload()
	page.AwaitText("#telemetry", "None of these frames has a number for it")
	table := download(page.Eval(`document.querySelector("#telemetry a[href*=csv]").href`))
	if !strings.HasPrefix(table, "time,"+name+",note\n") || !strings.HasSuffix(table, ",4.216,"+value+"\n") ||
		strings.Count(table, "\n") != 32 {
		t.Errorf("the CSV is\n%s", table)
	}
	page.Await(`!window.ran && !document.querySelector("main img, main b")`)
}
