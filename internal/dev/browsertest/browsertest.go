// Package browsertest drives a page in headless Chromium, for tests.
package browsertest

import (
	"context"
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/sidsd/sidsd/internal/dev/testenv"
)

// patience only ends a test that would hang.
const patience = time.Minute

// A Page is a tab in a browser that ends with the test.
type Page struct {
	Keyboard bool // the person has no mouse

	t     testing.TB
	ctx   context.Context
	width int64

	mu         sync.Mutex
	complaints []string
}

// Open shows url. The test fails if anything reaches the console, such as an
// exception or a breach of the content security policy, unless it takes that
// with Complaints.
func Open(t testing.TB, url string) *Page {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Program(t, "chromium")), chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("hide-scrollbars", true),
		chromedp.IgnoreCertErrors, // of a test's own TLS proxy
		// A name that ends in .test is this computer too, but to the browser it is as any other on a network.
		chromedp.Flag("host-resolver-rules",
			"MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"))
	p := &Page{t: t}
	ctx, cancel := context.WithTimeout(context.Background(), 20*patience)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	p.ctx, cancel = chromedp.NewContext(ctx, chromedp.WithListener(p.note))
	t.Cleanup(func() {
		for _, complaint := range p.Complaints() {
			t.Errorf("the browser's console says: %s", complaint)
		}
		cancel()
	})
	p.Resize(Desktop)
	p.check(chromedp.Do(p.ctx, chromedp.Navigate(url)))
	return p
}

func (p *Page) note(event any) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch event := event.(type) {
	case *log.EventEntryAdded:
		// A page that refuses says so itself. Only its files must never be missing.
		if event.Entry.Source != "network" || strings.Contains(event.Entry.URL, "/assets/") {
			p.complaints = append(p.complaints, event.Entry.Text+" "+event.Entry.URL)
		}
	case *runtime.EventExceptionThrown:
		text := event.ExceptionDetails.Text
		if exception := event.ExceptionDetails.Exception; exception != nil {
			text += " " + exception.Description
		}
		p.complaints = append(p.complaints, text)
	case *runtime.EventConsoleAPICalled:
		p.complaints = append(p.complaints, fmt.Sprintf("console.%s was called", event.Type))
	}
}

// Complaints returns what reached the console since the last call.
func (p *Page) Complaints() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	complaints := slices.Clone(p.complaints)
	p.complaints = nil
	return complaints
}

func (p *Page) check(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

// Eval runs JavaScript, and returns the value of its last expression as text.
func (p *Page) Eval(script string) string {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[any](script))
	p.check(err)
	return fmt.Sprint(value)
}

// Await waits until a JavaScript expression is true.
func (p *Page) Await(condition string) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(25 * time.Millisecond) {
		// A script fails if the tab loads another page meanwhile.
		holds, err := chromedp.Run(p.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")"))
		if holds {
			return
		}
		if time.Now().After(deadline) {
			p.t.Fatalf("gave up waiting for %s (%v); the page says:\n%s", condition, err,
				p.Eval("document.body.innerText"))
		}
	}
}

// AwaitText waits until the first element that selector finds shows text.
func (p *Page) AwaitText(selector, text string) {
	p.t.Helper()
	p.Await(fmt.Sprintf("document.querySelector(%q)?.innerText.includes(%q)", selector, text))
}

// The widths of a window.
const (
	Desktop = 1200
	Phone   = 360
)

// Resize sets the window's width.
func (p *Page) Resize(width int64) {
	p.t.Helper()
	p.width = width
	p.check(chromedp.Do(p.ctx, chromedp.EmulateViewport(width, 800)))
}

//go:embed audit.js
var audit string

// CheckLayouts fails if the page, on a desktop or a phone, light or dark, scrolls sideways, cuts a name, splits
// a value or has too little contrast. If SIDSD_TEST_SHOTS names a folder, it leaves screenshots there.
func (p *Page) CheckLayouts(name string) {
	p.t.Helper()
	defer p.Resize(p.width)
	for device, width := range map[string]int64{"desktop": Desktop, "phone": Phone} {
		p.Resize(width)
		for _, scheme := range []string{"dark", "light"} {
			_, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
				Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
			})
			p.check(err)
			if faults := p.Eval(audit); faults != "" {
				p.t.Errorf("%s, %s on a %s:\n%s", name, scheme, device, faults)
			}
			if dir := os.Getenv("SIDSD_TEST_SHOTS"); dir != "" {
				image, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
				p.check(err)
				p.check(os.WriteFile(filepath.Join(dir, name+"-"+device+"-"+scheme+".png"), image, 0o644))
			}
		}
	}
}
