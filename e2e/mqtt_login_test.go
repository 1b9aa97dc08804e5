package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"fmsd/internal/lab/testkit"
)

type loginCertificate struct {
	certFile, keyFile string
	cert              *x509.Certificate
	key               *ecdsa.PrivateKey
}

// newLoginCertificate makes an authority if there is no issuer.
func newLoginCertificate(t *testing.T, issuer *loginCertificate, ip string, validFor time.Duration) *loginCertificate {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	c := &loginCertificate{key: key, cert: &x509.Certificate{
		Subject: pkix.Name{CommonName: rand.Text()}, IPAddresses: []net.IP{net.ParseIP(ip)},
		NotBefore: time.Now().Add(-2 * time.Hour), NotAfter: time.Now().Add(validFor),
		IsCA: issuer == nil, BasicConstraintsValid: true,
	}}
	if issuer == nil {
		issuer = c
	}
	cert, err := x509.CreateCertificate(rand.Reader, c.cert, issuer.cert, key.Public(), issuer.key)
	if err != nil {
		t.Fatal(err)
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		t.Fatal(err)
	}
	c.certFile = testkit.WriteFile(t, "cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert})))
	c.keyFile = testkit.WriteFile(t, "key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private})))
	return c
}

// loginListener returns a free address, and the lines of mosquitto.conf that serve it.
func loginListener(t *testing.T, lines ...string) (address, conf string) {
	address = testkit.FreePort(t)
	host, port, _ := net.SplitHostPort(address)
	return address, fmt.Sprintf("listener %s %s\n%s", port, host, strings.Join(lines, "\n"))
}

func loginPasswords(t *testing.T, user, password string) string {
	path := filepath.Join(t.TempDir(), "passwords")
	testkit.Need(t, "mosquitto")
	if out, err := exec.Command("mosquitto_passwd", "-b", "-c", path, user, password).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return "password_file " + path
}

func TestMQTTLogins(t *testing.T) {
	t.Parallel()
	ca, otherCA := newLoginCertificate(t, nil, "127.0.0.1", time.Hour), newLoginCertificate(t, nil, "127.0.0.1", time.Hour)
	client, stranger := newLoginCertificate(t, ca, "127.0.0.1", time.Hour), newLoginCertificate(t, otherCA, "127.0.0.1", time.Hour)
	serve := func(ip string, validFor time.Duration) string {
		c := newLoginCertificate(t, ca, ip, validFor)
		return fmt.Sprintf("cafile %s\ncertfile %s\nkeyfile %s", ca.certFile, c.certFile, c.keyFile)
	}
	passwords := loginPasswords(t, "uwe", "geheim/#1")
	plain, conf1 := loginListener(t, passwords)
	secure, conf2 := loginListener(t, passwords, serve("127.0.0.1", time.Hour))
	mutual, conf3 := loginListener(t, "allow_anonymous true", "require_certificate true", serve("127.0.0.1", time.Hour))
	expired, conf4 := loginListener(t, serve("127.0.0.1", -time.Hour))
	misnamed, conf5 := loginListener(t, serve("192.0.2.1", time.Hour))
	websocket, conf6 := loginListener(t, "protocol websockets", "socket_domain ipv4", passwords)
	secureWebsocket, conf7 := loginListener(t, "protocol websockets", "socket_domain ipv4", passwords, serve("127.0.0.1", time.Hour))
	broker := testkit.Mosquitto(t, conf1, conf2, conf3, conf4, conf5, conf6, conf7)
	sub := broker.Subscribe("fmsd/+/event/#")

	trust := func(c *loginCertificate) string { return fmt.Sprintf("ca_file = %q\n", c.certFile) }
	show := func(c *loginCertificate) string {
		return fmt.Sprintf("cert_file = %q\nkey_file = %q\n", c.certFile, c.keyFile)
	}
	const login = "user = 'uwe'\npassword = 'geheim/#1'\n"
	for name, c := range map[string]struct{ url, settings, fault string }{
		"password":           {"tcp://" + plain, login, ""},
		"password in URL":    {"tcp://uwe:geheim/#1@" + plain, "", ""},
		"TLS":                {"mqtts://" + secure, login + trust(ca), ""},
		"client certificate": {"mqtts://" + mutual, trust(ca) + show(client), ""},
		"websocket":          {"ws://" + websocket + "/mqtt", login, ""},
		"TLS websocket":      {"wss://" + secureWebsocket + "/mqtt", login + trust(ca), ""},
		"wrong CA websocket": {"wss://" + secureWebsocket + "/mqtt", login + trust(otherCA), "set mqtt.ca_file"},
		"wrong password":     {"tcp://uwe:geheim2@" + plain, "", "wrong user or password"},
		"no login":           {"tcp://" + plain, "", "set mqtt.user"},
		"wrong CA":           {"mqtts://" + secure, login + trust(otherCA), "set mqtt.ca_file"},
		"expired":            {"mqtts://" + expired, trust(ca), "expired"},
		"other name":         {"mqtts://" + misnamed, trust(ca), "not made out to 127.0.0.1"},
		"no certificate":     {"mqtts://" + mutual, trust(ca), "client certificate"},
		"foreign client":     {"mqtts://" + mutual, trust(ca) + show(stranger), "client certificate"},
		"plain to TLS":       {"tcp://" + secure, login, "mqtts://"},
		"TLS to plain":       {"mqtts://" + plain, login, "port"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			settings := testkit.WriteFile(t, "fmsd.toml", fmt.Sprintf("receiver = %q\n[mqtt]\nurl = %q\n%s", name, c.url, c.settings))
			stdout, stderr, code := testkit.Run(t, "check", "--config", settings, "--no-audio", "--send-test")
			if (code == 0) != (c.fault == "") || !strings.Contains(stdout, c.fault) || strings.Contains(stdout+stderr, "geheim") {
				t.Fatalf("exit status %d, want %q in:\n%s", code, c.fault, stdout)
			}
			if c.fault == "" {
				sub.WaitLatest("fmsd/"+name+"/", `"test":true`)
			}
		})
	}
}

func TestMQTTWrongPasswordIsSaidOnceAndCostsNoEvent(t *testing.T) {
	t.Parallel()
	address, conf := loginListener(t, loginPasswords(t, "uwe", "geheim1"))
	broker := testkit.Mosquitto(t, conf)
	sub := broker.Subscribe("fmsd/#")
	credential := testkit.WriteFile(t, "secrets_mqtt", "geheim2\n")
	settings := fmt.Sprintf("[mqtt]\nurl = %q\nuser = 'uwe'\npassword_file = 'secrets/mqtt'", address)
	cmd := testkit.Command(t, "run", "--config", testkit.WriteFile(t, "fmsd.toml", settings), "--debug",
		"--input", "-", "--rate", fmt.Sprint(stationRateHz), "--listen", "", "--format", "json")
	cmd.Env = append(cmd.Env, "CREDENTIALS_DIRECTORY="+filepath.Dir(credential))
	s := station{testkit.StartCommand(t, cmd), t}
	s.hear("51234 alarm")
	testkit.Eventually(t, "four attempts", func() bool { return strings.Count(broker.Process.Stderr(), "not authorised") >= 4 })
	if n := strings.Count(s.Stderr(), "wrong user or password"); n != 1 {
		t.Errorf("said %d times", n)
	}
	if err := os.Rename(testkit.WriteFile(t, "mended", "geheim1\n"), credential); err != nil {
		t.Fatal(err)
	}
	s.expectDelivered(sub)
	s.finish()
	if told := s.Stderr() + fmt.Sprint(sub.Messages("")); strings.Contains(told, "geheim") {
		t.Errorf("the password got out: %s", told)
	}
}
