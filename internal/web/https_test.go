package web

import (
	"bufio"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"fmsd/internal/lab/testkit"
)

// fromTheNetwork makes connections on loopback look like another machine's.
type fromTheNetwork struct{ net.Listener }

func (l fromTheNetwork) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	return remoteConn{c}, err
}

type remoteConn struct{ net.Conn }

func (remoteConn) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.IPv4(192, 0, 2, 7), Port: 1} }

func TestWithACertificateThePasswordNeverCrossesTheNetworkInTheClear(t *testing.T) {
	lender := httptest.NewTLSServer(nil)
	lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	must(t, err)
	both := testkit.WriteFile(t, "both.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}))+
		string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	f := serve(t, withPassword(t), func(o *Options) { o.Config.CertFile, o.Config.KeyFile = both, both })
	if a := f.get("/api/vehicles"); a.status != http.StatusOK {
		t.Errorf("this machine's kiosk gets %d", a.status)
	}

	server, err := New(f.Options)
	must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error)
	go func() { served <- server.Serve(ctx, fromTheNetwork{listener}) }()
	defer func() { stop(); must(t, <-served) }()
	f.addr = listener.Addr().String()
	login := `{"password": "` + testPassword + `"}`
	if a := f.get("/?group=Nord"); a.header.Get("Location") != "https://"+f.addr+"/?group=Nord" {
		t.Errorf("a bookmark gives %d %v", a.status, a.header)
	}
	if a := f.post("/ui/login", login); a.status != http.StatusForbidden {
		t.Errorf("a login in the clear gives %d", a.status)
	}
	roots := x509.NewCertPool()
	roots.AddCert(lender.Certificate())
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}}
	for range 2 { // the second goes over the same connection
		a, err := client.Post("https://"+f.addr+"/ui/login", "application/json", strings.NewReader(login))
		must(t, err)
		_, _ = io.Copy(io.Discard, a.Body)
		must(t, a.Body.Close())
		if a.StatusCode != http.StatusOK || !a.Cookies()[0].Secure {
			t.Errorf("by HTTPS: %d %v", a.StatusCode, a.Header)
		}
	}

	f.Config.KeyFile = testkit.WriteFile(t, "key.pem", "no key")
	if _, err := New(f.Options); err == nil || !strings.Contains(err.Error(), "web.key_file") {
		t.Errorf("a wrong key gives %v", err)
	}
}

func TestIdleConnectionsHoldUpNobody(t *testing.T) {
	f := serve(t, func(o *Options) { o.Config.MaxClients = 1 })
	for i := range 2 * maxConnections(1) {
		conn, err := net.Dial("tcp", f.addr)
		must(t, err)
		defer conn.Close()
		must(t, conn.SetDeadline(time.Now().Add(idleTimeout/2)))
		_, err = io.WriteString(conn, "GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")
		must(t, err)
		if line, err := bufio.NewReader(conn).ReadString('\n'); !strings.Contains(line, "200") {
			t.Fatalf("client %d got %q, %v", i+1, line, err)
		}
	}
}

func TestUnfinishedRequestsHoldUpNobody(t *testing.T) {
	const head = "GET /healthz HTTP/1.1\r\nHost: localhost\r\n"
	for _, unfinished := range []string{"", head, head + "Content-Length: 9\r\n\r\n"} {
		f := serve(t, func(o *Options) { o.Config.MaxClients = 1 })
		send := func(text string) net.Conn {
			conn, err := net.Dial("tcp", f.addr)
			must(t, err)
			t.Cleanup(func() { _ = conn.Close() })
			_, err = io.WriteString(conn, text)
			must(t, err)
			return conn
		}
		for range maxConnections(1) + 5 {
			send(unfinished)
		}
		conn := send(head + "\r\n")
		must(t, conn.SetDeadline(time.Now().Add(headerTimeout/2)))
		if line, err := bufio.NewReader(conn).ReadString('\n'); !strings.Contains(line, "200") {
			t.Errorf("behind %q: %q, %v", unfinished, line, err)
		}
	}
}
