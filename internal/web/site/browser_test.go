package site

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/sidsd/sidsd/internal/dev/browsertest"
	"github.com/sidsd/sidsd/internal/receiver/store"
)

func TestPageInChromium(t *testing.T) {
	db := stored(t)
	base := serve(t, db)
	page := browsertest.Open(t, base)
	page.AwaitText("#welcome", base+"sids")
	page.CheckLayouts("receiver-empty")
	page.Eval("window.notReloaded = true")

	fill(t, db, 600, func(i int) store.Frame {
		random := rand.New(rand.NewPCG(1, uint64(i)))
		return heard(39446, fmt.Sprintf("DL%dTST", random.IntN(1+random.IntN(9))), time.Duration(random.IntN(20)+random.IntN(20))*day+time.Duration(i)*time.Second)
	})
	const markup = `<img src=x onerror=alert(1)><b>HI</b>`
	hostile, decodable := heard(7, markup, 39*day), heard(39446, "DL1TST", 40*day)
	hostile.Version, hostile.Data = markup, []byte(markup)
	decodable.Azimuth, decodable.Frequency = new(62.5), new(int64(437384270))
	add(t, db, hostile, decodable)

	page.AwaitText("#totals", "602")
	page.AwaitText("#frames", markup)
	page.AwaitText("#stations", markup)
	page.AwaitText("#stations li", "DL0TST")
	page.AwaitText("#timeline", "per day · 2020-04-25 to 2020-06-08")
	if page.Eval(`window.notReloaded && !document.querySelector("main img, main b")`) != "true" {
		t.Error("the page was reloaded, or a callsign became markup")
	}
	page.Eval(`document.querySelector("summary").click()`)
	page.AwaitText("details[open] .values", "Uptime")
	page.CheckLayouts("receiver")

	// A script that runs while the tab navigates fails, so the address goes to another.
	page.Eval(`navigation.onnavigate = (event) => { window.next = event.destination.url; event.preventDefault() }; true`)
	page.Eval(`{ const menu = document.querySelector("select"); menu.value = 7; menu.dispatchEvent(new Event("change", {bubbles: true})) }`)
	page = browsertest.Open(t, page.Eval("window.next"))
	page.AwaitText("#totals", "NORAD 7")
	page.AwaitText("select", "NORAD 39446")
	if got, want := page.Eval(`document.querySelectorAll("details").length + " " + document.querySelector("#export a").href`), "1 "+base+"api/export?norad=7&format=csv"; got != want {
		t.Errorf("one satellite shows %q, want %q", got, want)
	}
}
