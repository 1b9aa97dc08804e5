package guard

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/settings"
	"fmsd/internal/web/reply"
)

const testToken = "invented+token/123"

func TestToken(t *testing.T) {
	file := func(content string) config.Web { return config.Web{TokenFile: testkit.WriteFile(t, "token", content)} }
	for _, cfg := range []config.Web{{Token: testToken}, file(testToken), file("\uFEFF" + testToken + " \r\n")} {
		if got, err := Token(cfg); got != testToken || err != nil {
			t.Errorf("%+v: got %q, %v", cfg, got, err)
		}
	}
	for _, cfg := range []config.Web{{Token: "hush"}, {Token: "hush hush hush"}, file(""), file(" \n"), file("hush"), {TokenFile: t.TempDir() + "/missing"}} {
		if _, err := Token(cfg); err == nil || strings.Contains(err.Error(), "hush") {
			t.Errorf("%+v: got %v, want an error without the token", cfg, err)
		}
	}
}

func TestAThrottleRefusesEvenTheRightGuessUntilThePauseIsOver(t *testing.T) {
	guesses := throttle{pause: time.Hour}
	try := func(client int, guess string) (bool, time.Duration) {
		return guesses.try(&http.Request{RemoteAddr: fmt.Sprintf("192.0.2.%d:1", client)}, guess, func() bool { return guess == "right" })
	}
	judged := 0
	for i := range 250 * freeGuesses {
		if _, wait := try(i/freeGuesses, fmt.Sprint(i)); wait == 0 {
			judged++
		}
	}
	if right, wait := try(0, "right"); right || wait == 0 || judged != (maxGuessers+1)*freeGuesses {
		t.Errorf("right %v, wait %v; %d guesses from many addresses were judged", right, wait, judged)
	}
	guesses.clients["192.0.2.0"].paidUp = time.Now().Add((freeGuesses - 1) * time.Hour)
	if right, _ := try(0, "right"); !right {
		t.Error("the right guess is refused after the pause")
	}
}

func TestSessionsEnd(t *testing.T) {
	for why, age := range map[string]func(*session){
		"an idle hour": func(s *session) { s.used = time.Now().Add(-sessionIdle) },
		"half a day":   func(s *session) { s.began = time.Now().Add(-sessionLongest) },
	} {
		all, w, r := sessions{open: map[[sha256.Size]byte]*session{}}, httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/", nil)
		all.begin(w, r, "hash")
		r.Header.Set("Cookie", w.Header().Get("Set-Cookie"))
		before := all.has(r, "hash")
		age(all.open[all.key(r)])
		if !before || all.has(r, "hash") {
			t.Errorf("%s: the session was open before: %v, and must not be after", why, before)
		}
	}
}

func TestTheCardsTokenStaysGoodAfterARestore(t *testing.T) {
	const cardToken = "of-the-new-card"
	dir := t.TempDir()
	if err := (settings.Network{Token: testToken, CardToken: cardToken}).Write(dir); err != nil {
		t.Fatal(err)
	}
	for inForce, want := range map[string]bool{testToken: true, "from-the-config-file": false} {
		g, err := New(config.Web{Token: inForce}, dir, reply.Errors{}, nil)
		if err != nil {
			t.Fatal(err)
		}
		r := httptest.NewRequest(http.MethodGet, "/", nil)
		r.AddCookie(new(cookieFor(cardToken)))
		admitted := false
		g.login = func(http.ResponseWriter, int, bool) {}
		g.RequireToken(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { admitted = true })).ServeHTTP(httptest.NewRecorder(), r)
		if admitted != want || g.isToken(cardToken) != want || g.isToken("") {
			t.Errorf("beside %s: admitted %t", inForce, admitted)
		}
	}
}
