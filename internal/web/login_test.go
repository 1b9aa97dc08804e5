package web

import (
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/internal/settings"
)

const testPassword = "Löschzug erfunden"

// withPassword lets fixture.logIn succeed.
func withPassword(t *testing.T) func(*Options) {
	return func(o *Options) {
		if o.DataDir == "" {
			o.DataDir = t.TempDir()
		}
		must(t, settings.SetPassword(o.DataDir, testPassword))
	}
}

func (f *fixture) post(path, body string, headers ...string) answer {
	f.t.Helper()
	return f.do(http.MethodPost, path, strings.NewReader(body), headers...)
}

// logIn returns the value for a Cookie header.
func (f *fixture) logIn() string {
	f.t.Helper()
	a := f.post("/ui/login", `{"password": "`+testPassword+`"}`)
	if a.status != http.StatusOK {
		f.t.Fatalf("logging in: %d %s", a.status, a.body)
	}
	return cookiesOf(a)
}

func cookiesOf(a answer) string {
	var pairs []string
	for _, line := range a.header.Values("Set-Cookie") {
		pair, _, _ := strings.Cut(line, ";")
		pairs = append(pairs, pair)
	}
	return strings.Join(pairs, "; ")
}

// eachGuarded tries every route that changes something, or shows what only an editor may see.
func (f *fixture) eachGuarded(want int, who, query string, headers ...string) {
	f.t.Helper()
	logins := []string{"/ui/login", "/ui/logout", "/ui/enter"}
	for _, r := range f.server.routes() {
		var body io.Reader
		if r.method == http.MethodPost && !slices.Contains(logins, r.path) {
			body = strings.NewReader("{}")
		} else if r.access != editor {
			continue
		}
		if a := f.do(r.method, r.path+query, body, headers...); a.status != want {
			f.t.Errorf("%s: %s %s gives %d %s, want %d", who, r.method, r.path, a.status, a.body, want)
		}
	}
}

func TestNothingChangesWithoutAPassword(t *testing.T) {
	f := serve(t, func(o *Options) { o.Config.Open, o.DataDir = true, t.TempDir() })
	f.eachGuarded(http.StatusForbidden, "on an open server", "")
	for _, path := range []string{"/ui/login", "/ui/enter"} {
		if a := f.post(path, `{"password": ""}`); a.status == http.StatusOK {
			t.Errorf("%s takes the empty password", path)
		}
	}
}

func TestOnlyTheLoginChanges(t *testing.T) {
	f := serve(t, withToken, withPassword(t))
	f.eachGuarded(http.StatusUnauthorized, "a stranger", "")
	f.eachGuarded(http.StatusUnauthorized, "the token in a header", "", "Authorization", "Bearer "+testToken)
	f.eachGuarded(http.StatusUnauthorized, "the token in the address", "?token="+testToken)
	for _, secret := range []string{testToken, testPassword} {
		screen := cookiesOf(f.post("/ui/enter", `{"password": "`+secret+`"}`))
		if a := f.get("/api/vehicles", "Cookie", screen); a.status != http.StatusOK {
			t.Errorf("a screen that has entered gets %d", a.status)
		}
		f.eachGuarded(http.StatusUnauthorized, "a screen's cookie", "", "Cookie", screen)
	}
	if a := f.post("/ui/login", `{"password": "`+testToken+`"}`); a.status != http.StatusUnauthorized {
		t.Errorf("the token as a password gives %d", a.status)
	}

	cookie := f.logIn()
	if a := f.post("/ui/names/put", `{"id": "59904", "name": "Ost"}`, "Cookie", cookie, "Origin", "http://"+f.addr); a.status != http.StatusOK {
		t.Errorf("after logging in: %d %s", a.status, a.body)
	}
	for _, r := range slices.DeleteFunc(f.server.routes(), func(r route) bool { return r.method != http.MethodPost }) {
		for _, foreign := range [][]string{{"Origin", "http://other.example"}, {"Origin", "null"}, {"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"}} {
			if a := f.post(r.path, "{}", "Cookie", cookie, foreign[0], foreign[1]); a.status != http.StatusForbidden {
				t.Errorf("%s with %v gives %d", r.path, foreign, a.status)
			}
		}
	}
}

func TestLoggingOutOrANewPasswordEndsASession(t *testing.T) {
	f := serve(t, withPassword(t))
	for why, end := range map[string]func(cookie string){
		"logging out":    func(cookie string) { f.post("/ui/logout", "{}", "Cookie", cookie) },
		"a new password": func(string) { withPassword(t)(&f.Options) },
	} {
		cookie := f.logIn()
		before := f.get("/ui/settings", "Cookie", cookie)
		end(cookie)
		if after := f.get("/ui/settings", "Cookie", cookie); before.status != http.StatusOK || after.status != http.StatusUnauthorized {
			t.Errorf("%s: %d before, %d after", why, before.status, after.status)
		}
	}
}

func TestBodiesAreLimited(t *testing.T) {
	f := serve(t, withPassword(t))
	cookie, large := f.logIn(), `{"name": "`+strings.Repeat("a", maxChangeBytes)+`"}`
	for _, c := range []struct {
		body io.Reader
		want int
	}{
		{strings.NewReader(large), 413}, {io.MultiReader(strings.NewReader(large)), 413}, // the second states no length
		{strings.NewReader(`{"Other": 1}`), 400}, {strings.NewReader(`{`), 400},
	} {
		if a := f.do(http.MethodPost, "/ui/names/put", c.body, "Cookie", cookie); a.status != c.want {
			t.Errorf("got %d %s, want %d", a.status, a.body, c.want)
		}
	}
}

func TestGuessingIsSlowed(t *testing.T) {
	const freeGuesses = 5
	f := serve(t, withToken, withPassword(t))
	screen := cookiesOf(f.get("/?token=" + testToken))
	if a := f.get("/?token=wrong"); !strings.Contains(a.body, "stimmt nicht") || strings.Contains(f.get("/").body, "stimmt nicht") {
		t.Errorf("only a wrong token should be told so: %s", a.body)
	}
	for name, c := range map[string]struct {
		pause time.Duration
		guess func(string) answer
	}{
		"token":    {2 * time.Second, func(word string) answer { return f.get("/api/events?token=" + word) }},
		"password": {10 * time.Second, func(word string) answer { return f.post("/ui/login", `{"password": "`+word+`"}`) }},
	} {
		began, judged := time.Now(), 0
		for i := range 200 {
			if c.guess(fmt.Sprint("guess-", i)).status != http.StatusTooManyRequests {
				judged++
			}
		}
		if most := freeGuesses + int(time.Since(began)/c.pause); judged > most || judged < freeGuesses-1 {
			t.Errorf("%d of 200 guesses at the %s were judged, want about %d", judged, name, most)
		}
	}
	if a := f.get("/api/vehicles", "Cookie", screen); a.status != http.StatusOK {
		t.Errorf("a screen gets %d meanwhile", a.status)
	}
}
