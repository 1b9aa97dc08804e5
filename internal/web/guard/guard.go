// Package guard decides who gets an answer: looking may need the token, and changing needs the password.
package guard

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"

	"fmsd/config"
	"fmsd/internal/credential"
	"fmsd/internal/settings"
	"fmsd/internal/web/reply"
)

const (
	minTokenLength = 12
	maxTokenLength = 256
	bodyTimeout    = 30 * time.Second
	tokenPause     = 2 * time.Second
	// cookieSeconds is the most that browsers allow. Every request renews it.
	cookieSeconds = 400 * 24 * 60 * 60

	securityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; media-src 'self'; connect-src 'self'; " +
		"form-action 'self'; base-uri 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)

// homeDomains are what routers and mDNS append to a machine's name.
var homeDomains = []string{"", ".local", ".lan", ".home", ".home.arpa", ".internal", ".fritz.box", ".speedport.ip"}

// A Guard stands before all routes.
type Guard struct {
	errors   reply.Errors
	sessions sessions
	// Sandbox lets all who may look change things too, since nothing of it lasts.
	Sandbox bool

	hosts  []string
	token  string // empty: none is needed
	cookie http.Cookie
	// cardToken, if not empty, is as good as token.
	cardToken string
	// login answers with the page that asks for the token.
	login func(w http.ResponseWriter, status int, wrongToken bool)
	posts []string // the paths that take a body

	// Guessing the token must not shut out the screens that have their cookie.
	tokenGuesses, cookieGuesses throttle
}

// New reads the token, and fails if it is unusable. dataDir may hold the password.
func New(cfg config.Web, dataDir string, errors reply.Errors, login func(http.ResponseWriter, int, bool)) (*Guard, error) {
	token, err := Token(cfg)
	if err != nil {
		return nil, err
	}
	g := &Guard{errors: errors, token: token, login: login, cookie: cookieFor(token)}
	if network, _ := settings.ReadNetwork(dataDir); token != "" && token == network.Token { // its fault was told at the start
		g.cardToken = network.CardToken
	}
	g.tokenGuesses.pause, g.cookieGuesses.pause = tokenPause, tokenPause
	g.sessions = sessions{dataDir: dataDir, guesses: throttle{pause: passwordPause}, open: map[[sha256.Size]byte]*session{}}

	own, _ := os.Hostname()
	short, _, _ := strings.Cut(own, ".")
	hosts := append([]string{"localhost", own, cfg.Listen}, cfg.Hosts...)
	for _, domain := range homeDomains {
		hosts = append(hosts, short+domain)
	}
	for _, host := range hosts {
		g.hosts = append(g.hosts, hostName(host))
	}
	return g, nil
}

// cookieFor does not hold the token itself, since browsers send a cookie to every port of a host.
// Two daemons with different tokens use different names.
func cookieFor(token string) http.Cookie {
	digest := fmt.Sprintf("%x", sha256.Sum256([]byte("fmsd cookie "+token)))
	return http.Cookie{Name: "fmsd_" + digest[:4], Value: digest[4:], Path: "/", MaxAge: cookieSeconds, HttpOnly: true, SameSite: http.SameSiteLaxMode}
}

// Token returns the access token, read from its file if need be, or "" if there is none.
func Token(cfg config.Web) (string, error) {
	token, key := cfg.Token, "web.token"
	if cfg.TokenFile != "" {
		key = "web.token_file " + cfg.TokenFile
		secret, err := credential.Secret(cfg.TokenFile)
		if err != nil {
			return "", fmt.Errorf("web.token_file: %w", err)
		}
		token = strings.TrimSpace(secret)
	} else if token == "" {
		return "", nil
	}
	if len(token) < minTokenLength || len(token) > maxTokenLength || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", fmt.Errorf(`%s: a token has %d to %d ASCII characters and no spaces: make one with "openssl rand -hex 16"`, key, minTokenLength, maxTokenLength)
	}
	return token, nil
}

// NeedsToken reports whether looking needs the token.
func (g *Guard) NeedsToken() bool { return g.token != "" }

func hostName(hostPort string) string {
	if host, _, err := net.SplitHostPort(hostPort); err == nil {
		hostPort = host
	}
	return strings.ToLower(strings.TrimSuffix(strings.Trim(hostPort, "[]"), "."))
}

// Screen sets the headers that every answer has, and turns away what no page of ours would send.
func (g *Guard) Screen(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", securityPolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "no-referrer")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")

		// A foreign site can point its own name at this machine, and then read the answers. An address it cannot.
		host := hostName(r.Host)
		_, notAnAddress := netip.ParseAddr(host)
		switch {
		case notAnAddress != nil && !slices.Contains(g.hosts, host):
			http.Error(w, fmt.Sprintf("fmsd does not know the host name %.80q: use its IP address, or add the name to web.hosts", host), http.StatusForbidden)
		case r.Method == http.MethodPost && slices.Contains(g.posts, r.URL.Path):
			next.ServeHTTP(w, r)
		case r.Method != http.MethodGet && r.Method != http.MethodHead:
			h.Set("Allow", "GET, HEAD")
			g.errors.SendUnread(w, r, reply.Errorf(http.StatusMethodNotAllowed, "this route is read-only: use GET"))
		case r.ContentLength != 0:
			g.errors.SendUnread(w, r, reply.Errorf(http.StatusRequestEntityTooLarge, "a request to fmsd has no body: leave it out"))
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// AllowPost is the only way past Screen for a request with a body. It checks where that comes from, and its size.
func (g *Guard) AllowPost(path string, maxBytes int64, next http.Handler) http.Handler {
	g.posts = append(g.posts, path)
	return http.NewCrossOriginProtection().Handler(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.ContentLength > maxBytes {
			g.errors.SendUnread(w, r, reply.TooLarge(maxBytes))
			return
		}
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(bodyTimeout))
		r.Body = http.MaxBytesReader(w, r.Body, maxBytes)
		next.ServeHTTP(w, r)
	}))
}

// RequireToken lets in those who have the token: in a header, in the address, or as the cookie that they got for it.
func (g *Guard) RequireToken(next http.Handler) http.Handler {
	if g.token == "" {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		query := r.URL.Query()
		isPage := slices.Contains([]string{"/", "/review", "/setup", "/report", "/year"}, r.URL.Path) || strings.Contains(r.Header.Get("Accept"), "text/html")
		hasCookie := g.hasCookie(r, g.cookie) || g.cardToken != "" && g.hasCookie(r, cookieFor(g.cardToken))
		if !hasCookie {
			guesses := offeredTokens(r)
			right, wait := false, time.Duration(0)
			if len(guesses) > 0 {
				right, wait = g.tokenGuesses.try(r, strings.Join(guesses, " "), func() bool { return slices.ContainsFunc(guesses, g.isToken) })
			}
			if !right {
				g.turnAway(w, isPage, len(guesses) > 0, wait)
				return
			}
		}
		if hasCookie || isPage {
			g.admit(w, r)
		}
		if isPage && query.Has("token") && strings.Contains(r.Header.Get("Accept"), "text/html") {
			// Out of the address bar, where every visitor could read it. Relative, for the sake of proxies.
			query.Del("token")
			w.Header().Set("Location", (&url.URL{Path: "." + r.URL.Path, RawQuery: query.Encode()}).String())
			w.WriteHeader(http.StatusSeeOther)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func (g *Guard) hasCookie(r *http.Request, want http.Cookie) (right bool) {
	if cookie, err := r.Cookie(want.Name); err == nil {
		right, _ = g.cookieGuesses.try(r, cookie.Value, func() bool { return same(cookie.Value, want.Value) })
	}
	return right
}

func offeredTokens(r *http.Request) (offered []string) {
	// A + that somebody pasted into the address arrives as a space.
	if token := r.URL.Query().Get("token"); token != "" {
		offered = append(offered, strings.ReplaceAll(token, " ", "+"))
	}
	if scheme, bearer, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") && bearer != "" {
		offered = append(offered, bearer)
	}
	return offered
}

func (g *Guard) isToken(given string) bool {
	return slices.ContainsFunc([]string{g.token, g.cardToken}, func(token string) bool { return token != "" && same(strings.TrimSpace(given), token) })
}

// admit gives a browser the cookie that stands for the token.
func (g *Guard) admit(w http.ResponseWriter, r *http.Request) {
	if g.token != "" {
		setCookie(w, r, g.cookie)
	}
}

// setCookie keeps a cookie that was given by HTTPS from being sent in the clear.
func setCookie(w http.ResponseWriter, r *http.Request, cookie http.Cookie) {
	cookie.Secure = r.TLS != nil
	http.SetCookie(w, &cookie)
}

func (g *Guard) turnAway(w http.ResponseWriter, isPage, guessed bool, wait time.Duration) {
	w.Header().Set("WWW-Authenticate", `Bearer realm="fmsd"`)
	status, message := http.StatusUnauthorized, `the access token is missing or wrong: send "Authorization: Bearer TOKEN", or add ?token=TOKEN`
	if wait > 0 {
		seconds := retryAfter(w, wait)
		status, message = http.StatusTooManyRequests, fmt.Sprintf("too many wrong tokens came from this address: try again in %d s", seconds)
	}
	if isPage {
		g.login(w, status, guessed)
	} else {
		http.Error(w, message, status)
	}
}

func same(given, secret string) bool {
	return subtle.ConstantTimeCompare([]byte(given), []byte(secret)) == 1
}
