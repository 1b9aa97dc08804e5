package web

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"sync"
	"time"

	"fmsd/internal/settings"
)

const (
	sessionIdle     = time.Hour
	sessionLongest  = 12 * time.Hour
	maxSessions     = 50
	passwordPause   = 10 * time.Second
	maxPasswordBody = 4 << 10
)

// sessions knows who has given the password. They end with the daemon, and when the password changes.
type sessions struct {
	dataDir string
	guesses throttle

	mu   sync.Mutex
	open map[[sha256.Size]byte]*session // by the digest of the cookie, so that looking one up takes no telling time
}

type session struct {
	password    settings.Password
	began, used time.Time
}

func (s *session) valid(password settings.Password) bool {
	return s.password == password && time.Since(s.used) < sessionIdle && time.Since(s.began) < sessionLongest
}

// Browsers send a cookie to every port of a host, so a hub and a receiver need different names.
func (s *sessions) cookie(value string) *http.Cookie {
	name := fmt.Sprintf("fmsd_edit_%.3x", sha256.Sum256([]byte(s.dataDir)))
	return &http.Cookie{Name: name, Value: value, Path: "/", HttpOnly: true, SameSite: http.SameSiteStrictMode}
}

func (s *sessions) key(r *http.Request) (key [sha256.Size]byte) {
	if cookie, err := r.Cookie(s.cookie("").Name); err == nil {
		key = sha256.Sum256([]byte(cookie.Value))
	}
	return key
}

func (s *sessions) begin(w http.ResponseWriter, password settings.Password) {
	s.mu.Lock()
	defer s.mu.Unlock()
	maps.DeleteFunc(s.open, func(_ [sha256.Size]byte, old *session) bool { return !old.valid(password) })
	for key := range s.open {
		if len(s.open) >= maxSessions {
			delete(s.open, key)
		}
	}
	value := rand.Text()
	s.open[sha256.Sum256([]byte(value))] = &session{password, time.Now(), time.Now()}
	http.SetCookie(w, s.cookie(value))
}

// has reports whether the request belongs to a session, and counts that as use.
func (s *sessions) has(r *http.Request, password settings.Password) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	found := s.open[s.key(r)]
	if found == nil || !found.valid(password) {
		return false
	}
	found.used = time.Now()
	return true
}

func (s *Server) routeLogin() {
	s.public.HandleFunc("GET /ui/session", s.answer(func(_ http.ResponseWriter, r *http.Request) (any, error) {
		password := settings.ReadPassword(s.opts.DataDir)
		return map[string]bool{"has_password": password != "", "logged_in": s.sessions.has(r, password)}, nil
	}))
	s.post("/ui/login", maxPasswordBody, s.answer(s.logIn))
	s.post("/ui/enter", maxPasswordBody, s.answer(s.enter))
	s.post("/ui/logout", maxPasswordBody, s.answer(func(_ http.ResponseWriter, r *http.Request) (any, error) {
		s.sessions.mu.Lock()
		defer s.sessions.mu.Unlock()
		delete(s.sessions.open, s.sessions.key(r))
		return nil, nil
	}))
}

type credentials struct {
	Password string `json:"password"`
}

// logIn begins a session. Who may edit may also look.
func (s *Server) logIn(w http.ResponseWriter, r *http.Request) (any, error) {
	given, err := readJSON[credentials](r)
	if err != nil {
		return nil, err
	}
	password := settings.ReadPassword(s.opts.DataDir)
	if password == "" {
		return nil, s.noPassword()
	}
	if err := s.judge(w, r, given.Password, func() bool { return password.Matches(given.Password) },
		s.refuse(http.StatusUnauthorized, "Das Passwort stimmt nicht.", "The password is wrong.")); err != nil {
		return nil, err
	}
	s.sessions.begin(w, password)
	s.guard.admit(w)
	return nil, nil
}

// enter lets a screen look, for the token or the password. It never begins a session.
func (s *Server) enter(w http.ResponseWriter, r *http.Request) (any, error) {
	given, err := readJSON[credentials](r)
	if err != nil {
		return nil, err
	}
	isRight := func() bool {
		return s.guard.isToken(given.Password) || settings.ReadPassword(s.opts.DataDir).Matches(given.Password)
	}
	if err := s.judge(w, r, given.Password, isRight,
		s.refuse(http.StatusUnauthorized, "Der Zugangsschlüssel stimmt nicht.", "The access token is wrong.")); err != nil {
		return nil, err
	}
	s.guard.admit(w)
	return nil, nil
}

func (s *Server) judge(w http.ResponseWriter, r *http.Request, guess string, isRight func() bool, wrong error) error {
	switch right, wait := s.sessions.guesses.try(r, r.URL.Path+" "+guess, isRight); {
	case wait > 0:
		return s.refuse(http.StatusTooManyRequests, "Zu viele Versuche. Bitte %d Sekunden warten.", "Too many tries. Please wait %d seconds.", retryAfter(w, wait))
	case !right:
		s.opts.Logger.Warn("a wrong password or token was given", "from", r.RemoteAddr)
		return wrong
	}
	return nil
}

func (s *Server) noPassword() error {
	return s.refuse(http.StatusForbidden,
		"Ändern ist gesperrt, bis ein Passwort gesetzt ist. Dazu auf dem Rechner mit fmsd eingeben: sudo fmsd setup",
		"Nothing can be changed until a password is set. To set one, enter on the machine with fmsd: sudo fmsd setup")
}

// requireLogin lets in only those who have given the password. The token counts for nothing here.
func (s *Server) requireLogin(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch password := settings.ReadPassword(s.opts.DataDir); {
		case password == "":
			refuseUnread(w, s.noPassword().Error(), http.StatusForbidden)
		case !s.sessions.has(r, password):
			refuseUnread(w, s.refuse(0, "Bitte anmelden.", "Please log in.").Error(), http.StatusUnauthorized)
		default:
			next.ServeHTTP(w, r)
		}
	})
}
