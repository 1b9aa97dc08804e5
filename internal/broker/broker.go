// Package broker has the connection to an MQTT broker and the rules for topics, which publisher and hub share.
package broker

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"

	"fmsd/config"
	"fmsd/internal/credential"
)

// A transport is what a URL's scheme stands for.
type transport struct {
	port           string
	tls, websocket bool
}

var transports = map[string]transport{
	"tcp":   {port: "1883"},
	"mqtt":  {port: "1883"},
	"mqtts": {port: "8883", tls: true},
	"ssl":   {port: "8883", tls: true},
	"tls":   {port: "8883", tls: true},
	"ws":    {port: "80", websocket: true},
	"wss":   {port: "443", websocket: true, tls: true},
}

// A Broker is a checked address with the means to log in there.
type Broker struct {
	config    config.MQTT // with the URL's user and password moved to their own fields
	url       *url.URL    // with a port, without user and password
	transport transport
}

// New checks the address and reads the files once, so that a typing error shows at the start.
func New(c config.MQTT) (*Broker, error) {
	b := &Broker{config: c}
	if err := b.parseURL(c.URL); err != nil {
		return nil, fmt.Errorf("mqtt.url: %w", err)
	}
	c = b.config
	switch {
	case c.Password != "" && c.PasswordFile != "":
		return nil, errors.New("mqtt.password_file: a password is given as well; keep one of them")
	case c.User == "" && c.Password+c.PasswordFile != "":
		return nil, errors.New("mqtt.user: missing, and MQTT sends no password without a user; set it")
	case (c.CertFile == "") != (c.KeyFile == ""):
		return nil, errors.New("mqtt.cert_file and mqtt.key_file: only one is set; a client certificate needs both")
	case !b.transport.tls && c.CAFile+c.CertFile != "":
		return nil, fmt.Errorf("mqtt.url: certificates are set, but %s is not encrypted; start it with mqtts://", b)
	}
	if _, err := b.password(); err != nil {
		return nil, err
	}
	if _, err := b.tlsConfig(); err != nil {
		return nil, err
	}
	return b, nil
}

// String is the address in a form that is safe to log.
func (b *Broker) String() string { return b.url.Scheme + "://" + b.url.Host }

// parseURL quotes nothing of the URL in its errors, since any part of a mistyped one may be the password.
func (b *Broker) parseURL(raw string) error {
	scheme, rest, ok := strings.Cut(strings.TrimSpace(raw), "://")
	if !ok {
		scheme, rest = "tcp", scheme
	}
	scheme = strings.ToLower(scheme)
	b.transport, ok = transports[scheme]
	if !ok {
		return errors.New("unknown scheme; start it with tcp://, mqtts://, ws:// or wss://")
	}
	// People paste passwords with / # ? unescaped, and url.Parse would take a piece of those for the host.
	if at := strings.LastIndex(rest, "@"); at >= 0 {
		user, password, _ := strings.Cut(rest[:at], ":")
		if b.config.User != "" && b.config.User != unescape(user) || password != "" && b.config.Password != "" {
			return errors.New("holds a login, and so do mqtt.user or mqtt.password; keep one of them")
		}
		b.config.User, rest = unescape(user), rest[at+1:]
		if password != "" {
			b.config.Password = unescape(password)
		}
	}
	u, err := url.Parse(scheme + "://" + rest)
	if err != nil || u.Hostname() == "" {
		return errors.New("not an address; write it like tcp://192.168.1.10:1883")
	}
	if !b.transport.websocket && strings.Trim(u.Path, "/")+u.RawQuery+u.Fragment != "" {
		return errors.New("goes on after host and port; remove that, and use mqtt.prefix to move the topics")
	}
	if u.Port() == "" {
		u.Host = net.JoinHostPort(u.Hostname(), b.transport.port)
	} else if port, err := strconv.ParseUint(u.Port(), 10, 16); err != nil || port == 0 {
		return errors.New("the port must be 1 to 65535; leave it out for the usual one")
	}
	b.url = u
	return nil
}

func unescape(s string) string {
	if plain, err := url.PathUnescape(s); err == nil {
		return plain
	}
	return s
}

// password and tlsConfig read their files at every attempt, so that renewed ones need no restart.
func (b *Broker) password() (string, error) {
	if b.config.PasswordFile == "" {
		return b.config.Password, nil
	}
	password, err := credential.Secret(b.config.PasswordFile)
	if err != nil {
		return "", fmt.Errorf("mqtt.password_file: %w", err)
	}
	return password, nil
}

func (b *Broker) tlsConfig() (*tls.Config, error) {
	roots, err := credential.Roots(b.config.CAFile)
	if err != nil {
		return nil, fmt.Errorf("mqtt.ca_file: %w", err)
	}
	c := &tls.Config{MinVersion: tls.VersionTLS12, ServerName: b.url.Hostname(), RootCAs: roots}
	if b.config.CertFile != "" {
		pair, err := credential.KeyPair(b.config.CertFile, b.config.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("mqtt.cert_file and mqtt.key_file: %w", err)
		}
		c.Certificates = []tls.Certificate{pair}
	}
	return c, nil
}
