//go:build browser

package qc

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// tab is headless Chromium with one page open, and what that page has done that it should not.
type tab struct {
	t               *testing.T
	ctx             context.Context
	downloads, page string

	mu     sync.Mutex
	faults []error
}

func newTab(t *testing.T) *tab {
	t.Helper()
	names := []string{"chromium", "chromium-browser", "google-chrome"}
	found := slices.IndexFunc(names, func(name string) bool { _, err := exec.LookPath(name); return err == nil })
	if found < 0 {
		t.Fatal("these tests need chromium on the PATH; make browser installs it")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(names[found]), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	b := &tab{t: t, downloads: t.TempDir()}
	limited, stop := context.WithTimeout(context.WithoutCancel(t.Context()), 5*time.Minute)
	allocator, release := chromedp.NewExecAllocator(limited, options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	t.Cleanup(func() { closeTab(); release(); stop() })
	b.ctx = ctx
	must(t, chromedp.Listen(ctx, b.hear))
	_, err := chromedp.CallBrowser(ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: b.downloads})
	must(t, err)
	b.do(chromedp.EmulateViewport(1300, 900))
	return b
}

func (b *tab) hear(event any) {
	b.mu.Lock()
	defer b.mu.Unlock()
	switch e := event.(type) {
	case *runtime.EventConsoleAPICalled:
		b.faults = append(b.faults, fmt.Errorf("console: a call of %s", e.Type))
	case *runtime.EventExceptionThrown:
		b.faults = append(b.faults, fmt.Errorf("console: %s %s", e.ExceptionDetails.Text, e.ExceptionDetails.Exception.Description))
	case *log.EventEntryAdded:
		b.faults = append(b.faults, fmt.Errorf("console: %s", e.Entry.Text))
	case *network.EventRequestWillBeSent:
		if address := e.Request.URL; address != b.page && !strings.HasPrefix(address, "data:") {
			b.faults = append(b.faults, fmt.Errorf("request: %s", address))
		}
	}
}

// quiet returns the console's messages and the requests since the page was opened.
func (b *tab) quiet() error {
	b.settle()
	b.mu.Lock()
	defer b.mu.Unlock()
	return errors.Join(b.faults...)
}

func (b *tab) open(html string) {
	b.t.Helper()
	path := filepath.Join(b.t.TempDir(), "report.html")
	must(b.t, os.WriteFile(path, []byte(html), 0o600))
	address := (&url.URL{Scheme: "file", Path: path}).String()
	b.mu.Lock()
	b.page, b.faults = address, nil
	b.mu.Unlock()
	b.do(chromedp.Navigate(address))
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, steps...))
}

// ask returns the value of some JavaScript in the page.
func ask[T any](b *tab, format string, args ...any) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...), chromedp.EvalAwaitPromise))
	must(b.t, err)
	return value
}

// settle waits until the page has painted what it was given.
func (b *tab) settle() {
	ask[bool](b, `new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => done(true))))`)
}

// text returns what the reader sees in the elements that a selector finds, a line for each.
func (b *tab) text(selector string) string {
	b.t.Helper()
	return ask[string](b, `[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.textContent).join("\n")`, selector)
}

// eventually says whether something comes true within a few seconds.
func eventually(holds func() bool) bool {
	for range 250 {
		if holds() {
			return true
		}
		time.Sleep(20 * time.Millisecond)
	}
	return false
}

// shows waits for some words to be seen in the elements that a selector finds.
func (b *tab) shows(selector, words string) error {
	b.t.Helper()
	if !eventually(func() bool { return strings.Contains(b.text(selector), words) }) {
		return fmt.Errorf("%s shows %q, and not %q", selector, b.text(selector), words)
	}
	return nil
}

// clickAt clicks the first picture on show that a selector finds, where a reader would: in line with the labels of a tick
// on each axis. It takes their places from the picture, and nothing from the page's own account of it.
func (b *tab) clickAt(selector, xLabel, yLabel string) {
	b.t.Helper()
	at := ask[[]float64](b, `{
		const image = [...document.querySelectorAll(%q)].find(e => e.checkVisibility());
		image.scrollIntoView();
		scrollBy(0, -60);
		const copy = document.body.appendChild(new DOMParser().parseFromString(
			new TextDecoder().decode(Uint8Array.from(atob(image.src.split(",")[1]), c => c.charCodeAt(0))), "image/svg+xml").documentElement);
		const label = words => [...copy.querySelectorAll("text")].find(e => e.textContent.trim() === words).getBoundingClientRect();
		const x = label(%q), y = label(%q), whole = copy.getBoundingClientRect(), shown = image.getBoundingClientRect();
		copy.remove();
		[shown.left + (x.left + x.width/2 - whole.left) / whole.width * shown.width,
			shown.top + (y.top + y.height/2 - whole.top) / whole.height * shown.height]
	}`, selector, xLabel, yLabel)
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

// save clicks a button, and returns the file that the browser then writes.
func (b *tab) save(button, name string) []byte {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(button)))
	var saved []byte
	if !eventually(func() bool { saved, _ = os.ReadFile(filepath.Join(b.downloads, name)); return len(saved) > 0 }) {
		files, _ := os.ReadDir(b.downloads)
		b.t.Fatalf("%s was not saved, but only %v", name, files)
	}
	return saved
}
