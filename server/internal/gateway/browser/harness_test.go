package browser

import (
	"bufio"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
)

var (
	binary      = flag.String("permopt", "../../../../permopt", "the command to test")
	screenshots = flag.String("screenshots", "", "a folder to save pictures of the page in")
)

// patience is for what should happen at once, on a machine under any load.
const patience = time.Minute

// chromium is the one browser of all tests.
var chromium context.Context

func TestMain(m *testing.M) {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.NoSandbox, // which needs more rights than a container has
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("no-proxy-server", true),
	)
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	defer stop()
	var quit context.CancelFunc
	chromium, quit = chromedp.NewContext(allocator)
	defer quit()
	if err := chromedp.Do(chromium); err != nil {
		panic(fmt.Errorf("these tests need Chromium: %w", err))
	}
	m.Run()
}

// serve runs the command until stop or the end of the test, and returns the address of its page.
func serve(t *testing.T, data string, flags ...string) (url string, stop func()) {
	t.Helper()
	arguments := []string{"serve", "--listen=127.0.0.1:0", "--http-listen=127.0.0.1:0", "--max-threads=1", "--data=" + data}
	server := exec.Command(*binary, append(arguments, flags...)...)
	server.Env = []string{} // none of the developer's settings
	log, err := server.StderrPipe()
	check(t, err)
	check(t, server.Start())
	stop = func() {
		_ = server.Process.Signal(syscall.SIGTERM) // both fail if it is stopped already
		_ = server.Wait()
	}
	t.Cleanup(stop)
	for lines := bufio.NewScanner(log); lines.Scan(); {
		var entry struct{ Msg, HTTP string }
		if json.Unmarshal(lines.Bytes(), &entry) == nil && entry.Msg == "serving" {
			go func() { _, _ = io.Copy(io.Discard, log) }() // a full pipe would stop the server
			return entry.HTTP, stop
		}
	}
	t.Fatal("the server did not start")
	return "", nil
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A tab shows the page. An uncaught exception, or anything that its content policy blocks, fails the test.
type tab struct {
	t   *testing.T
	ctx context.Context
}

func open(t *testing.T, url string) *tab {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(chromium)
	console := chromedp.Console(ctx)
	read := make(chan struct{})
	go func() {
		defer close(read)
		for message, err := range console {
			if err == nil && (message.Type == chromedp.ConsoleException || message.Source == "security") {
				t.Errorf("the console says: %s", message.Text)
			}
		}
	}()
	t.Cleanup(func() {
		closeTab()
		<-read
	})
	p := &tab{t: t, ctx: ctx}
	p.do(chromedp.EmulateViewport(1180, 820), chromedp.Navigate(url))
	return p
}

// openNew shows the page of a server of its own.
func openNew(t *testing.T, flags ...string) *tab {
	t.Helper()
	url, _ := serve(t, t.TempDir(), flags...)
	return open(t, url)
}

func (p *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	check(p.t, chromedp.Do(ctx, steps...))
}

func evaluate[T any](p *tab, expression string) T {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](expression))
	check(p.t, err)
	return value
}

// text returns what a person can read in an element, with single spaces between its words.
func (p *tab) text(selector string) string {
	const visibleText = `[...document.querySelectorAll(%q)].filter(e => e.checkVisibility()).map(e => e.value || e.innerText).join(" ")`
	text, _ := chromedp.Run(p.ctx, chromedp.Evaluate[string](fmt.Sprintf(visibleText, selector))) // fails while the page loads
	return strings.Join(strings.Fields(text), " ")
}

func (p *tab) eventually(what string, holds func() bool) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			p.t.Fatalf("waited in vain for %s; the page says: %.1000s", what, p.text("body"))
		}
	}
}

func (p *tab) await(selector, text string) {
	p.t.Helper()
	p.eventually(fmt.Sprintf("%q in %s", text, selector), func() bool { return strings.Contains(p.text(selector), text) })
}

func (p *tab) click(selector string) {
	p.t.Helper()
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

func (p *tab) paste(selector, text string) {
	p.t.Helper()
	p.click(selector)
	evaluate[chromedp.Void](p, "document.activeElement.select()")
	_, err := chromedp.Call(p.ctx, input.InsertText, input.InsertTextParams{Text: text})
	check(p.t, err)
}

func (p *tab) choose(selector, value string) {
	p.t.Helper()
	const pick = `{ const e = document.querySelector(%q); e.value = %q; e.dispatchEvent(new Event("change")); }`
	evaluate[chromedp.Void](p, fmt.Sprintf(pick, selector, value))
}

// download returns the content of the CSV file, which must have that name.
func (p *tab) download(name string) string {
	p.t.Helper()
	folder := p.t.TempDir()
	_, err := chromedp.CallBrowser(p.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder})
	check(p.t, err)
	p.click("#download")
	var content []byte
	p.eventually(name, func() bool {
		content, _ = os.ReadFile(filepath.Join(folder, name)) // fails until the file is whole
		return len(content) > 0
	})
	return strings.ReplaceAll(strings.TrimPrefix(string(content), "\uFEFF"), "\r\n", "\n")
}

func (p *tab) screenshot(name string) {
	p.t.Helper()
	if *screenshots == "" {
		return
	}
	picture, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
	check(p.t, err)
	check(p.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o644))
}
