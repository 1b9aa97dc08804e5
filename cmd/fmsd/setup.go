package main

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"fmsd/config"
	"fmsd/internal/credential"
	"fmsd/internal/problem"
	"fmsd/internal/settings"
	"fmsd/internal/web/guard"
)

func init() { register(newSetupCommand) }

func newSetupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "setup",
		Short: "Set the password, open the pages to the network, and install the kiosk",
		Long: `Set the password for the settings in the browser, open the pages to the station's network, and let this machine's
desktop show the wall. Then restart the service and print its address. Run it again when the password is lost.

At a terminal it asks what the flags leave open. In a script, that stays as it is. It never changes the config file.
With --data-dir, or without the package, it sets up a daemon that you start yourself.`,
		Example: "  sudo fmsd setup\n  sudo fmsd setup --password-file secret.txt --network token --kiosk",
		Args:    cobra.NoArgs,
	}
	addFlags(cmd, "data-dir")
	s, flags := &setup{cmd: cmd, access: choice{choices: []string{"token", "open", "off"}}}, cmd.Flags()
	flags.StringVar(&s.passwordFile, "password-file", "", "read the password from this `FILE`, or from standard input with -")
	flags.Var(&s.access, "network", "who on the network may look: those with a token, all, or nobody")
	flags.Uint16Var(&s.port, "port", 0, "serve the pages on this `PORT` (default 8080)")
	flags.BoolVar(&s.newToken, "new-token", false, "replace the token, which shuts out every screen that has the old one")
	flags.BoolVar(&s.kiosk.wanted, "kiosk", false, "show the wall when the desktop starts; --kiosk=false removes that")
	flags.StringVar(&s.kiosk.user, "kiosk-user", "", "the `USER` whose desktop that is (default: who ran sudo)")
	flags.StringVar(&s.kiosk.address, "kiosk-address", "", "take the kiosk's parameters from this `ADDRESS`, as the settings page makes it")
	flags.BoolVar(&s.hub, "hub", false, "set up the hub's service instead of the receiver's")
	flags.BoolVar(&s.noRestart, "no-restart", false, "leave the restart to you")
	flags.StringVar(&s.root, "root", "/", "work on the system that is mounted at this `DIR`; add --no-restart unless it is running")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		s.dialogue = newDialogue(cmd.Context())
		s.root, _ = filepath.Abs(s.root)
		err := s.run()
		if errors.Is(err, fs.ErrPermission) && os.Geteuid() != 0 {
			err = problem.Newf("%v: Bitte mit sudo aufrufen: sudo fmsd setup", "%v: run it with sudo: sudo fmsd setup", err)
		}
		return s.translate(err)
	}
	return cmd
}

// setup asks everything first, so that Ctrl-C leaves all as it was.
type setup struct {
	dialogue
	cmd                      *cobra.Command
	passwordFile, root       string
	access                   choice
	port                     uint16
	newToken, hub, noRestart bool
	kiosk                    kioskChoice

	unit     string // empty without the package
	dir      string
	base     settings.Base
	password string // empty keeps it
	network  settings.Network
}

func (s *setup) run() error {
	for _, step := range []func() error{s.locate, s.askPassword, s.askNetwork, s.askKiosk} {
		if err := step(); err != nil {
			return err
		}
	}
	served, err := s.base.WithNetwork(s.network)
	if err != nil {
		return err
	}
	token, err := guard.Token(served.Config.Web)
	if err != nil {
		return err
	}
	if err := s.store(); err != nil {
		return err
	}
	// Trouble with the desktop must not keep the rest from taking effect.
	err = cmp.Or(s.installKiosk(served.Config.Web.Listen, token), s.restart())
	s.tellAddresses(served.Config.Web.Listen, token)
	return err
}

// locate finds the config and the data directory that the daemon will use.
func (s *setup) locate() (err error) {
	packaged, flags := receiverService, s.cmd.Flags()
	given, _ := flags.GetString("config")
	if given != "" {
		given, _ = filepath.Abs(given)
	}
	if s.hub || given == filepath.Join(s.root, hubService.config) {
		packaged = hubService
	}
	packagedConfig := filepath.Join(s.root, packaged.config)
	_, missing := os.Stat(packagedConfig)
	hasOwnFiles := flags.Changed("data-dir") || given != "" && given != packagedConfig
	isUnpackaged := missing != nil && !s.hub && !flags.Changed("root")
	if hasOwnFiles || isUnpackaged {
		if s.base, err = loadBase(s.cmd); err == nil {
			s.dir, err = dataDir(s.base.Config)
		}
		return err
	}
	file, err := os.Open(packagedConfig)
	if err != nil {
		return err
	}
	_ = file.Close()
	if s.base.Config, s.base.Keys, err = config.LoadKeys(packagedConfig); err != nil {
		return err
	}
	s.unit, s.dir = packaged.unit, filepath.Join(s.root, cmp.Or(s.base.Config.DataDir, packaged.dataDir))
	if s.root == "/" && os.Geteuid() != 0 {
		return fmt.Errorf("%s: %w", s.dir, fs.ErrPermission)
	}
	return nil
}

func (s *setup) askPassword() (err error) {
	exists := settings.ReadPassword(s.dir) != ""
	switch {
	case s.passwordFile != "":
		path := s.passwordFile
		if path == "-" {
			path, s.asks = "/dev/stdin", false
		}
		if s.password, err = credential.Secret(path); err == nil {
			err = settings.CheckPassword(s.password)
		}
	case s.asks:
		s.password, err = s.newPassword(exists)
	case !exists:
		err = usagef("there is no terminal to ask for the password: give --password-file FILE, or - for standard input")
	}
	return err
}

func (s *setup) askNetwork() (err error) {
	old, _ := settings.ReadNetwork(s.dir) // a damaged one is written anew
	s.network = old
	if s.base.Sets("web.listen") {
		if s.access.value != "" || s.port != 0 || s.newToken {
			return problem.Newf("Die Konfigurationsdatei setzt web.listen, und das geht vor. Ändern oder entfernen Sie es dort.", "the config file sets web.listen, and that wins: change or remove it there")
		}
		s.say("Wo die Seiten erreichbar sind, bestimmt web.listen in der Konfigurationsdatei.", "web.listen in the config file says where the pages are served.")
		return nil
	}
	host, port, _ := net.SplitHostPort(cmp.Or(old.Listen, s.base.Config.Web.Listen))
	access := "off"
	if host == "" {
		access = map[bool]string{true: "open", false: "token"}[old.Open]
	}
	if s.access.value == "" && s.asks {
		if access, err = s.askAccess(access, old.Listen == ""); err != nil {
			return err
		}
	}
	if s.port != 0 {
		port = strconv.Itoa(int(s.port))
	}
	contradictsFile := s.access.value == "open" && !s.base.Config.Web.Open || s.access.value == "token" && s.base.Config.Web.Open
	if s.base.ChoosesAccess() && (s.newToken || contradictsFile) {
		return problem.Newf("Wer zusehen darf, steht unter [web] in der Konfigurationsdatei, und das geht vor.", "[web] in the config file says who may look, and that wins")
	}
	switch s.network = (settings.Network{Listen: ":" + port}); cmp.Or(s.access.value, access) {
	case "off":
		s.network.Listen = "127.0.0.1:" + port
	case "open":
		s.network.Open = true
	default:
		s.network.Token, s.network.CardToken = old.Token, old.CardToken
		if old.Token == "" || s.newToken {
			s.network.Token, s.network.CardToken = strings.ToLower(rand.Text()[:20]), "" // 100 bits that can still be typed
		}
	}
	return nil
}

func (s *setup) askAccess(now string, first bool) (string, error) {
	fmt.Println()
	open, err := s.confirm("Sollen Handys und Bildschirme im Netz der Wache die Seiten öffnen können?",
		"Should phones and screens on the station's network be able to open the pages?", first || now != "off")
	if err != nil || !open {
		return "off", err
	}
	if s.base.ChoosesAccess() {
		return "token", nil
	}
	guarded, err := s.confirm("Nur mit Zugangsschlüssel? Sonst sieht jeder im Netz die Einsatzadressen.",
		"Only with an access token? Otherwise everybody on it sees the incidents' addresses.", now != "open")
	return map[bool]string{true: "token", false: "open"}[guarded], err
}

func (s *setup) store() error {
	// systemd gives a directory that root has made to the service's user.
	if err := os.MkdirAll(s.dir, 0o750); err != nil {
		return err
	}
	fmt.Println()
	if s.password != "" {
		if err := settings.SetPassword(s.dir, s.password); err != nil {
			return err
		}
		s.say("Das Passwort ist gesetzt.", "The password is set.")
	}
	return s.network.Write(s.dir)
}

func (s *setup) restart() error {
	switch {
	case s.unit == "":
		s.say("Starten Sie fmsd neu, mit: --data-dir %s", "Start fmsd anew, with: --data-dir %s", s.dir)
	case s.noRestart:
		s.say("Es fehlt noch: sudo systemctl restart %s", "Still to do: sudo systemctl restart %s", s.unit)
	default:
		if out, err := exec.CommandContext(s.ctx, "systemctl", "restart", s.unit).CombinedOutput(); err != nil {
			return problem.Newf("Alles ist gespeichert, aber der Dienst startet nicht (%s). Den Grund nennt: journalctl -u %s",
				"all is saved, but the service does not start (%s): \"journalctl -u %s\" says why", cmp.Or(strings.Join(strings.Fields(string(out)), " "), err.Error()), s.unit)
		}
		s.say("Der Dienst ist neu gestartet.", "The service has been restarted.")
	}
	return nil
}

func (s *setup) tellAddresses(listen, token string) {
	if fmt.Println(); listen == "" {
		s.say("Die Seiten sind abgeschaltet: web.listen ist leer.", "The pages are switched off: web.listen is empty.")
		return
	}
	hosts := hostsOf(listen)
	s.say("Weiter geht es im Browser:", "Go on in the browser:")
	for _, host := range hosts {
		fmt.Printf("  http://%s/settings\n", host)
	}
	s.say("Die Wandanzeige:", "The wall display:")
	wall := wallAddress(hosts[0], nil, token)
	fmt.Printf("  %s\n", &wall)
}

// hostsOf returns host and port for each way to reach a listener, the most lasting first.
func hostsOf(listen string) (hosts []string) {
	host, port, _ := net.SplitHostPort(listen)
	if address, _ := netip.ParseAddr(host); host != "" && !address.IsUnspecified() {
		return []string{listen}
	}
	name, _ := os.Hostname()
	name, _, _ = strings.Cut(name, ".")
	hosts = append(hosts, net.JoinHostPort(name+".local", port))
	own, _ := net.InterfaceAddrs()
	for _, a := range own {
		if prefix, err := netip.ParsePrefix(a.String()); err == nil && prefix.Addr().Is4() && prefix.Addr().IsGlobalUnicast() {
			hosts = append(hosts, net.JoinHostPort(prefix.Addr().String(), port))
		}
	}
	return hosts
}
