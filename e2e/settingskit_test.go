package e2e

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/cookiejar"
	"os"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"fmsd/internal/lab/testkit"
	"fmsd/internal/settings"
)

const editPassword = "Löschzug erfunden"

// editable is a webStation with a password.
func editable(t testing.TB, list, config string) *webStation {
	t.Helper()
	s := newWebStation(t, list, config)
	if err := os.Mkdir(s.path("data"), 0o750); err != nil {
		t.Fatal(err)
	}
	if err := settings.SetPassword(s.path("data"), editPassword); err != nil {
		t.Fatal(err)
	}
	return s
}

// editor is a logged-in client without a browser.
type editor struct {
	t      testing.TB
	url    string
	client *http.Client
}

func logIn(t testing.TB, url, password string) editor {
	t.Helper()
	jar, _ := cookiejar.New(nil)
	e := editor{t, url, &http.Client{Jar: jar, Timeout: testkit.Patience}}
	e.change("/ui/login", fmt.Sprintf(`{"password": %q}`, password))
	return e
}

// ask posts the body, or gets the path if there is none.
func (e editor) ask(path, body string) (status int, answer string) {
	e.t.Helper()
	method := map[bool]string{true: http.MethodGet, false: http.MethodPost}[body == ""]
	request, _ := http.NewRequest(method, e.url+path, strings.NewReader(body))
	response, err := e.client.Do(request)
	if err != nil {
		e.t.Fatal(err)
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	if err != nil {
		e.t.Fatal(err)
	}
	return response.StatusCode, string(content)
}

func (e editor) change(path, body string) string {
	e.t.Helper()
	status, answer := e.ask(path, body)
	if status != http.StatusOK {
		e.t.Fatalf("%s %s: %d %s", path, body, status, answer)
	}
	return answer
}

func (e editor) waitFor(path, part string) {
	e.t.Helper()
	testkit.Eventually(e.t, fmt.Sprintf("%s in %s", part, path), func() bool {
		_, answer := e.ask(path, "")
		return strings.Contains(answer, part)
	})
}

func (e editor) undo() {
	e.t.Helper()
	var view struct{ Number int }
	if err := json.Unmarshal([]byte(e.change("/ui/settings", "")), &view); err != nil {
		e.t.Fatal(err)
	}
	e.change("/ui/undo", fmt.Sprintf(`{"number": %d}`, view.Number))
}

// enter waits for a control, and gives it a value as typing or choosing would.
func (b *browserTab) enter(selector, value string) {
	b.t.Helper()
	b.waitFor(fmt.Sprintf(`((n) => n?.checkVisibility() && !n.closest("[inert]") && (n.value = %q, ["input", "change"].map((e) => n.dispatchEvent(new Event(e, {bubbles: true}))), true))(document.querySelector(%q))`, value, selector),
		selector, func(done string) bool { return done == "true" })
}

// press waits for a button or link with these words, and clicks the last such.
func (b *browserTab) press(within, words string) {
	b.t.Helper()
	b.waitFor(fmt.Sprintf(`((n) => n && (n.click(), true))([...document.querySelectorAll(%q)].findLast((n) => n.checkVisibility() && !n.disabled && n.ariaDisabled != "true" && n.innerText.includes(%q)))`, within+" :is(button, a, summary, .check)", words),
		fmt.Sprintf("%q in %s", words, within), func(done string) bool { return done == "true" })
}

// agree presses a button, and then the same words in the dialog that shows the effects.
func (b *browserTab) agree(within, words string, effects ...string) {
	b.t.Helper()
	b.press(within, words)
	b.sees("#question", effects...)
	b.press("#question", words)
	b.counts("#question", 0)
}

func (b *browserTab) logIn(password string) {
	b.t.Helper()
	b.enter("#login [name=password]", password)
	b.press("#login", "Anmelden")
}

// picture keeps what the window shows, where screenshot keeps the whole page.
func (b *browserTab) picture(name string) {
	b.t.Helper()
	if os.Getenv("FMSD_SCREENSHOTS") != "" {
		b.keep(name+".png", tabRun(b, chromedp.CaptureScreenshot()))
	}
	if b.eval(`document.documentElement.scrollWidth > innerWidth`) != "false" {
		b.t.Errorf("%s scrolls sideways", name)
	}
}
