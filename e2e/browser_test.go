package e2e

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"fmsd/internal/lab/testkit"
)

// sharedBrowser is one Chromium for all tests that run at the same time.
var sharedBrowser struct {
	sync.Mutex
	ctx   context.Context
	stop  func()
	users int
}

func useBrowser(t testing.TB) context.Context {
	t.Helper()
	testkit.Need(t, "chromium")
	b := &sharedBrowser
	b.Lock()
	defer b.Unlock()
	if b.users == 0 {
		options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.DisableGPU, chromedp.Env("TZ=Europe/Berlin"),
			chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(testkit.Patience),
			// Each window would load the address bar's pages, at a second of processor time.
			chromedp.Flag("disable-features", "Translate,WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,WebUIReloadButton"))
		if os.Geteuid() == 0 {
			options = append(options, chromedp.NoSandbox) // Chromium does not start as root otherwise
		}
		allocator, stopAllocator := chromedp.NewExecAllocator(context.Background(), options...)
		ctx, stopBrowser := chromedp.NewContext(allocator)
		b.ctx, b.stop = ctx, func() { stopBrowser(); stopAllocator() }
		if err := chromedp.Do(ctx); err != nil {
			b.stop()
			t.Fatalf("starting Chromium: %v (scripts/test installs what the tests need)", err)
		}
	}
	b.users++
	t.Cleanup(func() {
		b.Lock()
		defer b.Unlock()
		if b.users--; b.users == 0 {
			b.stop()
		}
	})
	return b.ctx
}

// browserTab fails its test on any script error and any breach of the content security policy.
type browserTab struct {
	t   testing.TB
	ctx context.Context
	// foreign evaluates in another browser than Chromium. Only eval, waitFor and what is made of them work there.
	foreign func(expression string) (string, error)
}

// openTab opens a small window, which is cheaper to draw, unless pictures are wanted.
func openTab(t testing.TB, url string) *browserTab {
	t.Helper()
	width, height := int64(960), int64(540)
	if os.Getenv("FMSD_SCREENSHOTS") != "" {
		width, height = 1920, 1080
	}
	ctx, closeTab := chromedp.NewContext(useBrowser(t))
	tab := &browserTab{t: t, ctx: ctx}
	messages := chromedp.Console(ctx)
	var watching sync.WaitGroup
	watching.Go(func() {
		for m, err := range messages {
			if err == nil && (m.IsException() || m.Type == "error" && m.Source != "network") {
				t.Errorf("in the browser: %v", m)
			}
		}
	})
	t.Cleanup(func() {
		closeTab()
		watching.Wait()
	})
	tab.do(chromedp.EmulateViewport(width, height), chromedp.Navigate(url))
	return tab
}

func (b *browserTab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	tabRun(b, chromedp.Steps(steps...))
}

func tabRun[T any](b *browserTab, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, testkit.Patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		b.t.Fatal(err)
	}
	return result
}

func (b *browserTab) open(url string) {
	b.t.Helper()
	b.do(chromedp.Navigate(url))
}

// resize returns when the page has been drawn in the new size.
func (b *browserTab) resize(width, height int64) {
	b.t.Helper()
	b.do(chromedp.EmulateViewport(width, height))
	b.eval(`new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => done(""))))`)
}

func (b *browserTab) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

// eval returns the value of an expression or a promise as a string.
func (b *browserTab) eval(expression string) string {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, testkit.Patience)
	defer cancel()
	value, err := b.evaluate(ctx, "(async () => String(await ("+expression+")))()")
	if err != nil {
		b.t.Fatal(err)
	}
	return value
}

func (b *browserTab) evaluate(ctx context.Context, expression string) (string, error) {
	if b.foreign != nil {
		return b.foreign(expression)
	}
	return chromedp.Run(ctx, chromedp.Evaluate[string](expression, chromedp.EvalAwaitPromise))
}

// visibleText gives what a user can read in the matching elements, with " | " between them.
func visibleText(selector string) string {
	return fmt.Sprintf(`[...document.querySelectorAll(%q)].filter((n) => n.checkVisibility()).map((n) => n.innerText.replace(/\s+/g, " ").trim()).join(" | ")`, selector)
}

func (b *browserTab) text(selector string) string {
	b.t.Helper()
	return b.eval(visibleText(selector))
}

// waitFor polls an expression, also across a reload, until its value is accepted.
func (b *browserTab) waitFor(expression, wanted string, accept func(string) bool) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, testkit.Patience)
	defer cancel()
	var last string
	for pause := 20 * time.Millisecond; ctx.Err() == nil; pause = min(2*pause, 320*time.Millisecond) {
		if value, err := b.evaluate(ctx, "String("+expression+")"); err == nil {
			if last = value; accept(value) {
				return
			}
		}
		time.Sleep(pause)
	}
	b.t.Fatalf("waited for %s, but found %q", wanted, last)
}

// sees waits until the matching elements show all of the parts.
func (b *browserTab) sees(selector string, parts ...string) {
	b.t.Helper()
	b.waitFor(visibleText(selector), fmt.Sprintf("%q in %s", parts, selector), func(text string) bool {
		for _, part := range parts {
			if !strings.Contains(text, part) {
				return false
			}
		}
		return text != ""
	})
}

// counts waits until n elements match and are visible.
func (b *browserTab) counts(selector string, n int) {
	b.t.Helper()
	b.waitFor(fmt.Sprintf(`[...document.querySelectorAll(%q)].filter((n) => n.checkVisibility()).length`, selector),
		fmt.Sprintf("%d of %s", n, selector), func(count string) bool { return count == fmt.Sprint(n) })
}

// screenshot saves a picture if FMSD_SCREENSHOTS names a directory. No test can say whether a page looks good.
func (b *browserTab) screenshot(name string) {
	b.t.Helper()
	if os.Getenv("FMSD_SCREENSHOTS") != "" {
		b.keep(name+".png", tabRun(b, chromedp.FullScreenshot(100)))
	}
}

func (b *browserTab) keep(name string, content []byte) {
	b.t.Helper()
	if dir := os.Getenv("FMSD_SCREENSHOTS"); dir != "" {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			b.t.Fatal(err)
		}
	}
}
