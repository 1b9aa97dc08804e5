package main

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"net/url"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strings"
	"time"

	"fmsd/internal/problem"
	"fmsd/internal/settings/kiosk"
)

// kioskChoice is what "fmsd setup" is to do about the screen on this machine.
type kioskChoice struct {
	wanted        bool
	user, address string

	home       kiosk.Home // empty if there is no desktop user
	parameters url.Values
}

func (s *setup) askKiosk() (err error) {
	k, told := &s.kiosk, s.cmd.Flags().Changed("kiosk")
	if own, err := user.Current(); err == nil {
		k.user = cmp.Or(k.user, os.Getenv("SUDO_USER"), own.Username)
	}
	k.wanted = k.wanted || !told && k.address != ""
	if k.user != "root" { // Chromium does not run as root
		k.home = s.homeOf(k.user)
	}
	if k.home == "" {
		if k.wanted {
			return problem.Newf("Der Benutzer %q hat keinen Desktop. Nennen Sie den richtigen mit --kiosk-user.", "the user %q has no desktop: name the right one with --kiosk-user", k.user)
		}
		return nil
	}
	k.parameters = k.home.Parameters()
	if k.address != "" {
		_, query, _ := strings.Cut(k.address, "?")
		if k.parameters, err = url.ParseQuery(query); err != nil {
			return usagef("--kiosk-address: %v: copy it from the settings page, in quotes", err)
		}
	}
	if told || k.wanted {
		return nil
	}
	k.wanted = k.home.Installed()
	if s.asks {
		fmt.Println()
		k.wanted, err = s.confirm("Soll dieser Rechner beim Start den Desktop ohne Anmeldung öffnen und die Wandanzeige zeigen?",
			"Should this machine open its desktop without a login when it starts, and show the wall display?", k.wanted)
	}
	return err
}

func (s *setup) homeOf(name string) kiosk.Home {
	home := filepath.Join(s.root, "home", filepath.Base(name))
	if account, err := user.Lookup(name); err == nil && s.root == "/" {
		home = account.HomeDir
	}
	if info, err := os.Stat(home); err != nil || !info.IsDir() || name == "" {
		return ""
	}
	return kiosk.Home(home)
}

func installed(program string) bool {
	_, err := exec.LookPath(program)
	return err == nil
}

// installKiosk writes an installed one anew, since port or token may have changed.
func (s *setup) installKiosk(listen, token string) error {
	k := s.kiosk
	if k.home == "" {
		return nil
	}
	before := k.home.Installed()
	if !k.wanted {
		if before {
			s.say("Die Wandanzeige startet hier nicht mehr von selbst.", "The wall display no longer starts by itself here.")
		}
		return k.home.Remove()
	}
	host, port, err := net.SplitHostPort(listen)
	if err != nil {
		return problem.Newf("Ohne web.listen gibt es keine Wandanzeige.", "there is no wall display without web.listen")
	}
	if address, _ := netip.ParseAddr(host); host == "" || address.IsUnspecified() {
		host = "127.0.0.1"
	}
	if err := k.home.Install(wallAddress(net.JoinHostPort(host, port), k.parameters, token)); err != nil {
		return err
	}
	s.say("Die Wandanzeige öffnet sich auf dem Desktop von %s, ab dem nächsten Start: sudo reboot", "The wall display opens on the desktop of %s, from the next start: sudo reboot", k.user)
	switch {
	case s.root == "/" && installed("raspi-config") && !installed("lightdm") && !installed("/usr/sbin/lightdm"):
		// raspi-config would say so in a dialog that nobody sees, and wait for a key.
		s.say("Dieser Pi hat keinen Desktop. Die Wandanzeige braucht Raspberry Pi OS mit Desktop, oder einen anderen Rechner am Bildschirm.",
			"This Pi has no desktop. The wall display needs Raspberry Pi OS with the desktop, or another machine at the screen.")
	case !before && !s.preparePi():
		s.say("Stellen Sie noch ein, dass sich %s von selbst anmeldet und der Bildschirm an bleibt.", "Still to do: let %s log in automatically, and keep the screen from blanking.", k.user)
	}
	if !installed("chromium") && !installed("chromium-browser") {
		s.say("Dafür fehlt noch der Browser: sudo apt install chromium", "It still needs the browser: sudo apt install chromium")
	}
	if k.home.StartedByHand() {
		s.say("In ~/%s steht schon ein Kiosk. Entfernen Sie ihn dort, sonst starten zwei.", "~/%s has a kiosk already: remove it there, or two will start.", kiosk.ByHandName)
	}
	return nil
}

// preparePi has a Raspberry Pi log in to the desktop by itself, and keep its screen on.
func (s *setup) preparePi() (done bool) {
	if s.root != "/" { // raspi-config would change this system, not the mounted one
		return false
	}
	ctx, cancel := context.WithTimeout(s.ctx, time.Minute) // in case it waits in some other dialog
	defer cancel()
	for _, setting := range [][]string{{"do_boot_behaviour", "B4"}, {"do_blanking", "1"}} {
		cmd := exec.CommandContext(ctx, "raspi-config", append([]string{"nonint"}, setting...)...)
		cmd.Env = append(os.Environ(), "SUDO_USER="+s.kiosk.user)
		if cmd.Run() != nil {
			return false
		}
	}
	return true
}

func wallAddress(host string, parameters url.Values, token string) url.URL {
	query := url.Values{}
	maps.Copy(query, parameters)
	if query.Del("token"); token != "" {
		query.Set("token", token)
	}
	return url.URL{Scheme: "http", Host: host, Path: "/", RawQuery: query.Encode()}
}
