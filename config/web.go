package config

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"
)

const maxWebClients = 1000

// Web sets up the pages and the HTTP interface.
type Web struct {
	Listen     string   `toml:"listen"` // empty: no web server
	Token      string   `toml:"token"`
	TokenFile  string   `toml:"token_file"`
	Open       bool     `toml:"open"`  // serve the network without a token
	Hosts      []string `toml:"hosts"` // further names under which this machine is reached
	MaxClients int      `toml:"max_clients"`
	// CertFile and KeyFile make the network use HTTPS.
	CertFile string `toml:"cert_file"`
	KeyFile  string `toml:"key_file"`

	Language         string   `toml:"language"`
	Title            string   `toml:"title"`
	AlarmFor         Duration `toml:"alarm_for"`
	StaleAfter       Duration `toml:"stale_after"`
	StaleParkedAfter Duration `toml:"stale_parked_after"` // for statuses 2 and 6
}

func defaultWeb() Web {
	return Web{
		Listen:           "127.0.0.1:8080",
		MaxClients:       50,
		Language:         "de",
		AlarmFor:         Duration{15 * time.Minute},
		StaleAfter:       Duration{12 * time.Hour},
		StaleParkedAfter: Duration{14 * 24 * time.Hour},
	}
}

func (w Web) check() error {
	switch {
	case w.Token != "" && w.TokenFile != "":
		return errors.New("web.token and web.token_file are both set: keep one")
	case w.Open && (w.Token != "" || w.TokenFile != ""):
		return errors.New("web.open serves everybody, but a token is set too: keep one")
	case (w.CertFile == "") != (w.KeyFile == ""):
		return errors.New("web.cert_file, web.key_file: HTTPS needs both: give the certificate and its key, which may be one file")
	case w.Language != "de" && w.Language != "en":
		return fmt.Errorf(`web.language: the pages are not available in %q: use "de" or "en"`, w.Language)
	case w.MaxClients < 1 || w.MaxClients > maxWebClients:
		return fmt.Errorf("web.max_clients: %d is out of range: use 1 to %d", w.MaxClients, maxWebClients)
	case w.AlarmFor.Duration <= 0:
		return errors.New(`web.alarm_for: 0 would hide every alarm: give a time such as "15m"`)
	case w.StaleAfter.Duration <= 0 || w.StaleParkedAfter.Duration <= 0:
		return errors.New(`web.stale_after, web.stale_parked_after: 0 would make every status stale: give a time such as "12h"`)
	}
	for _, host := range w.Hosts {
		if host == "" || strings.ContainsAny(host, "/:* ") {
			return fmt.Errorf(`web.hosts: %q is not a host name: write it without scheme, port or wildcard, such as "wache.example.org"`, host)
		}
	}
	return w.checkListen()
}

func (w Web) checkListen() error {
	if w.Listen == "" {
		return nil
	}
	host, port, err := net.SplitHostPort(w.Listen)
	if _, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil {
		return fmt.Errorf(`web.listen: %q is not an address with a port: write it like "127.0.0.1:8080"`, w.Listen)
	}
	addr, _ := netip.ParseAddr(host)
	isLocal := addr.IsLoopback() || strings.EqualFold(host, "localhost")
	hasChosenAccess := w.Open || w.Token != "" || w.TokenFile != ""
	if isLocal || hasChosenAccess {
		return nil
	}
	return fmt.Errorf("web.listen: %q would show radio traffic to the whole network: set web.token or web.token_file in the config file, or web.open = true if all on it may see it", w.Listen)
}

func (w *Web) complete(dir string) { anchorCredentials(dir, &w.TokenFile, &w.CertFile, &w.KeyFile) }
