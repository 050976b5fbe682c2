package browsertest

import (
	"fmt"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// These do what a person does, by real input events.

// Go shows another address in the same tab.
func (p *Page) Go(url string) {
	p.t.Helper()
	p.Leave(func() { p.Eval(fmt.Sprintf("location.assign(%q)", url)) })
}

// Back is the browser's button.
func (p *Page) Back() {
	p.t.Helper()
	p.Leave(func() { p.Eval("history.back()") })
}

// Reload is the browser's button.
func (p *Page) Reload() {
	p.t.Helper()
	p.Leave(func() { p.Eval("location.reload()") })
}

// Leave does something that loads a page, and waits for that page.
func (p *Page) Leave(act func()) {
	p.t.Helper()
	p.Eval(`window.leaving = true; addEventListener("pagehide", () => { window.leaving = false })`)
	act()
	p.Await(`!window.leaving && document.readyState == "complete"`)
}

// find is JavaScript for the first element that a selector finds, and that shows some text.
func find(selector, text string) string {
	return fmt.Sprintf("[...document.querySelectorAll(%q)].find((e) => e.textContent.includes(%q))", selector, text)
}

// Follow activates the link or button that a selector and a text find, and waits for the page that it leads
// to. With Keyboard set, it gets there by Tab and presses Enter; otherwise it clicks.
func (p *Page) Follow(selector, text string) {
	p.t.Helper()
	if p.Keyboard {
		p.tabTo(find(selector, text))
		p.Leave(func() { p.Press(kb.Enter) })
		return
	}
	x, y := p.spot(find(selector, text), 0.5)
	p.Leave(func() { p.check(chromedp.Do(p.ctx, chromedp.MouseClickXY(x, y))) })
}

func (p *Page) tabTo(element string) {
	p.t.Helper()
	p.Await(element)
	for presses := 0; p.Eval("document.activeElement == "+element) != "true"; presses++ {
		if presses == 300 {
			p.t.Fatalf("Tab does not reach %s", element)
		}
		p.Press(kb.Tab)
	}
	if p.Eval(`getComputedStyle(document.activeElement).outlineStyle`) == "none" {
		p.t.Errorf("the focus does not show on %s", element)
	}
}

// spot scrolls to an element, and returns a place at some share of its width.
func (p *Page) spot(element string, share float64) (x, y float64) {
	p.t.Helper()
	p.Await(element)
	_, err := fmt.Sscan(p.Eval(fmt.Sprintf(`{ const e = %s; e.scrollIntoView({block: "center"});
		const box = e.getClientRects()[0];
		(box.left + %v * box.width) + " " + (box.top + box.height / 2) }`, element, share)), &x, &y)
	p.check(err)
	return x, y
}

// Focus moves to a field or a chart: by Tab if Keyboard is set.
func (p *Page) Focus(selector string) {
	p.t.Helper()
	if p.Keyboard {
		p.tabTo(find(selector, ""))
	} else {
		p.Await(find(selector, ""))
		p.Eval(find(selector, "") + ".focus()")
	}
}

// Type replaces what a field holds. In a menu it chooses the entry that starts so.
func (p *Page) Type(selector, text string) {
	p.t.Helper()
	p.Focus(selector)
	p.Eval("document.activeElement.select?.()")
	if text == "" {
		text = kb.Backspace
	}
	p.Press(text)
}

// Press sends keys to whatever has the focus.
func (p *Page) Press(keys string) {
	p.t.Helper()
	p.check(chromedp.Do(p.ctx, chromedp.KeyEvent(keys)))
}

// Drag pulls the mouse along an element, between two shares of its width, and waits for the page that this loads.
func (p *Page) Drag(selector string, from, to float64) {
	p.t.Helper()
	startX, y := p.spot(find(selector, ""), from)
	endX, _ := p.spot(find(selector, ""), to)
	p.Leave(func() {
		p.check(chromedp.Do(p.ctx,
			chromedp.MouseEvent(chromedp.MousePressed, startX, y, chromedp.ButtonLeft, chromedp.ClickCount(1)),
			chromedp.MouseEvent(chromedp.MouseMoved, endX, y, chromedp.ButtonLeft),
			chromedp.MouseEvent(chromedp.MouseReleased, endX, y, chromedp.ButtonLeft, chromedp.ClickCount(1))))
	})
}

// Shows waits for a change to reach the open page, and logs how long that took.
func (p *Page) Shows(selector, text string) {
	p.t.Helper()
	start := time.Now()
	p.Eval("window.sameLoad = true")
	p.AwaitText(selector, text)
	p.Await("window.sameLoad")
	p.t.Logf("%q showed after %.1f s", text, time.Since(start).Seconds())
}
