package guard

import (
	"bufio"
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/credential"
)

const (
	// tlsHandshake is the first byte of every TLS connection, and of no HTTP request.
	tlsHandshake = 0x16
	// renewalLook is how often the files are read again, so that a renewed certificate needs no restart.
	renewalLook = time.Minute
)

// HTTPS serves TLS and plain HTTP on one port, so that the addresses on screens and in bookmarks keep working.
// Other machines are sent from the one to the other. This machine's kiosk and proxies need no certificate.
type HTTPS struct {
	cfg config.Web

	mu       sync.Mutex
	pair     *tls.Certificate
	read     time.Time
	unusable error // the files, when they were last read
}

// NewHTTPS reads the certificate. It returns nil if the config names none.
func NewHTTPS(cfg config.Web) (*HTTPS, error) {
	if cfg.CertFile == "" {
		return nil, nil
	}
	h := &HTTPS{cfg: cfg}
	if _, err := h.certificate(nil); err != nil {
		return nil, err
	}
	return h, nil
}

// Expires returns the end of the certificate's validity.
func (h *HTTPS) Expires() time.Time {
	pair, _ := h.certificate(nil) // it has been read once, so there is one
	return pair.Leaf.NotAfter
}

// Fault says why browsers will refuse the certificate, or why the next start would fail. It takes a nil HTTPS too.
func (h *HTTPS) Fault() error {
	if h == nil {
		return nil
	}
	expires := h.Expires()
	h.mu.Lock()
	defer h.mu.Unlock()
	switch {
	case h.unusable != nil:
		return fmt.Errorf("web.cert_file, web.key_file: %w. The earlier certificate is in use, but fmsd would not start again", h.unusable)
	case expires.Before(clock.Now()):
		return fmt.Errorf("the certificate has expired on %s: renew it", expires.Format(time.DateOnly))
	}
	return nil
}

// certificate keeps the last good one while the files are unusable, as they are halfway through a renewal.
func (h *HTTPS) certificate(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.pair != nil && time.Since(h.read) < renewalLook {
		return h.pair, nil
	}
	h.read = time.Now()
	pair, err := credential.KeyPair(h.cfg.CertFile, h.cfg.KeyFile)
	h.unusable = err
	if err == nil {
		h.pair = &pair
	} else if h.pair == nil {
		return nil, fmt.Errorf("web.cert_file, web.key_file: %w", err)
	}
	return h.pair, nil
}

// Wrap sets a server up for both protocols, and returns the listener to serve.
func (h *HTTPS) Wrap(server *http.Server, listener net.Listener) net.Listener {
	type key struct{}
	server.ConnContext = func(ctx context.Context, c net.Conn) context.Context { return context.WithValue(ctx, key{}, c) }
	next := server.Handler
	server.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c := r.Context().Value(key{}).(*eitherConn)
		from, _ := c.RemoteAddr().(*net.TCPAddr)
		switch {
		case c.secure.Load() != nil:
			r.TLS = new(c.secure.Load().ConnectionState())
			next.ServeHTTP(w, r)
		case from.IP.IsLoopback():
			next.ServeHTTP(w, r)
		case r.Method == http.MethodGet || r.Method == http.MethodHead:
			http.Redirect(w, r, "https://"+withPort(r.Host)+r.URL.RequestURI(), http.StatusTemporaryRedirect)
		default:
			w.Header().Set("Connection", "close")
			http.Error(w, "this would cross the network in the clear: use https://", http.StatusForbidden)
		}
	})
	return eitherListener{listener, &tls.Config{GetCertificate: h.certificate, MinVersion: tls.VersionTLS12}}
}

// withPort names port 80, where https:// would else mean 443.
func withPort(host string) string {
	if _, _, err := net.SplitHostPort(host); err != nil {
		return host + ":80"
	}
	return host
}

type eitherListener struct {
	net.Listener
	config *tls.Config
}

func (l eitherListener) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &eitherConn{Conn: c, plain: peekedConn{c, bufio.NewReader(c)}, config: l.config}, nil
}

// An eitherConn looks at the client's first byte in its first Read, under the server's deadline.
type eitherConn struct {
	net.Conn
	plain  peekedConn
	config *tls.Config
	decide sync.Once
	secure atomic.Pointer[tls.Conn]
}

func (c *eitherConn) Read(p []byte) (int, error) {
	c.decide.Do(func() {
		if first, err := c.plain.reader.Peek(1); err == nil && first[0] == tlsHandshake {
			c.secure.Store(tls.Server(c.plain, c.config))
		}
	})
	return c.inner().Read(p)
}

func (c *eitherConn) Write(p []byte) (int, error) { return c.inner().Write(p) }

func (c *eitherConn) inner() net.Conn {
	if secure := c.secure.Load(); secure != nil {
		return secure
	}
	return c.plain
}

type peekedConn struct {
	net.Conn
	reader *bufio.Reader
}

func (c peekedConn) Read(p []byte) (int, error) { return c.reader.Read(p) }
