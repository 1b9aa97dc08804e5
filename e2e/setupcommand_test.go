package e2e

import (
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"fmsd/internal/lab/testkit"
	"fmsd/internal/settings"
)

// system is a directory that looks like a Pi with the package, and a systemctl that only takes notes.
type system struct {
	t          *testing.T
	root, path string
}

func newSystem(t *testing.T, config string) system {
	s := system{t: t, root: t.TempDir()}
	for _, dir := range []string{"etc/fmsd", "home/wache"} {
		if err := os.MkdirAll(s.file(dir), 0o750); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.WriteFile(s.file("etc/fmsd/fmsd.toml"), []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	s.path = standIn(t, "systemctl", fmt.Sprintf(`echo "$@" >>%q; ! [ -e %q ]`, s.file("calls"), s.file("broken")))
	return s
}

func (s system) file(name string) string { return filepath.Join(s.root, name) }

func (s system) read(name string) string {
	content, _ := os.ReadFile(s.file(name))
	return string(content)
}

func (s system) command(locale string, args ...string) *exec.Cmd {
	cmd := testkit.Command(s.t, append([]string{"setup", "--root", s.root}, args...)...)
	cmd.Env = append(cmd.Env, s.path, "SUDO_USER=wache", "LC_ALL="+locale)
	return cmd
}

func (s system) setup(wantCode int, stdin string, args ...string) string {
	s.t.Helper()
	cmd := s.command("C", args...)
	cmd.Stdin = strings.NewReader(stdin)
	out, _ := cmd.CombinedOutput()
	if code := cmd.ProcessState.ExitCode(); code != wantCode {
		s.t.Fatalf("setup %v: exit status %d\n%s", args, code, out)
	}
	return string(out)
}

var printedToken = regexp.MustCompile(`token=(\w+)`)

func TestSetupInAScript(t *testing.T) {
	t.Parallel()
	const config = "[audio]\ndevice = 'no such card'\n"
	s := newSystem(t, config)
	_, port, _ := net.SplitHostPort(testkit.FreePort(t))
	s.setup(2, "")
	s.setup(1, "kurz\n", "--password-file", "-")
	if s.read("calls") != "" {
		t.Error("a refused set-up has restarted the service")
	}
	out := s.setup(0, "erstes Passwort\r\n", "--password-file", "-", "--network", "token", "--port", port, "--kiosk-address", "http://wache1.local:8080/?group=O'Nord&sound=1")
	token := printedToken.FindStringSubmatch(out)[1]
	if !strings.Contains(out, ":"+port+"/settings") || s.read("calls") != "restart fmsd.service\n" || s.read("etc/fmsd/fmsd.toml") != config {
		t.Errorf("systemctl got %q; printed:\n%s", s.read("calls"), out)
	}

	cmd := testkit.Command(t, "run", "--config", s.file("etc/fmsd/fmsd.toml"))
	cmd.Env = append(cmd.Env, "STATE_DIRECTORY="+s.file("var/lib/fmsd"))
	testkit.StartCommand(t, cmd)
	waitForPort(t, "127.0.0.1:"+port)
	stranger := editor{t, "http://127.0.0.1:" + port, http.DefaultClient}
	if status, _ := stranger.ask("/api/vehicles", ""); status != http.StatusUnauthorized {
		t.Errorf("without the token: %d", status)
	}
	stranger.change("/api/vehicles?token="+token, "")

	t.Log("the kiosk, with a browser that takes notes")
	if entry := s.read("home/wache/.config/autostart/fmsd-kiosk.desktop"); !strings.Contains(entry, "~/.config/fmsd/kiosk") {
		t.Errorf("the desktop starts %q", entry)
	}
	desktop := exec.Command(s.file("home/wache/.config/fmsd/kiosk"))
	desktop.Env = []string{"HOME=" + s.file("home/wache"), standIn(t, "chromium", fmt.Sprintf(`echo "$@" >%q; kill 0`, s.file("browser")))}
	desktop.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // "kill 0" must end only the script and its children
	testkit.StartCommand(t, desktop).Wait()
	for _, part := range []string{"--kiosk", "--password-store=basic", "--no-memcheck", "Translate", "http://127.0.0.1:" + port + "/?group=O%27Nord&sound=1&token=" + token} {
		if !strings.Contains(s.read("browser"), part) {
			t.Errorf("the browser lacks %s: %s", part, s.read("browser"))
		}
	}

	t.Log("the password is lost")
	old := logIn(t, stranger.url, "erstes Passwort")
	if out := s.setup(0, "zweites Passwort", "--password-file", "-"); !strings.Contains(out, token) || !strings.Contains(s.read("home/wache/.config/fmsd/kiosk"), "O%27Nord") {
		t.Errorf("network or kiosk have changed with it:\n%s", out)
	}
	if status, _ := old.ask("/ui/settings", ""); status != http.StatusUnauthorized {
		t.Errorf("the old session gets %d", status)
	}
	logIn(t, stranger.url, "zweites Passwort")

	fresh := printedToken.FindStringSubmatch(s.setup(0, "", "--new-token"))[1]
	if fresh == token || !strings.Contains(s.read("home/wache/.config/fmsd/kiosk"), fresh) {
		t.Error("the kiosk has no new token")
	}
	if err := os.WriteFile(s.file("broken"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	out = s.setup(1, "", "--network", "off", "--kiosk=false")
	if !strings.Contains(out, "journalctl") || !strings.Contains(out, "http://127.0.0.1:"+port+"/\n") || s.read("home/wache/.config/autostart/fmsd-kiosk.desktop") != "" {
		t.Errorf("after closing all again:\n%s", out)
	}
}

func TestSetupLeavesToTheFileWhatItSets(t *testing.T) {
	t.Parallel()
	s := newSystem(t, "data_dir = '/srv/fmsd'\n[web]\nlisten = ':8099'\ntoken = 'inventedkiosktoken'\n")
	s.setup(1, editPassword, "--password-file", "-", "--network", "open")
	if out := s.setup(0, editPassword, "--password-file", "-"); !strings.Contains(out, ":8099/?token=inventedkiosktoken") || s.read("srv/fmsd/password") == "" {
		t.Errorf("printed:\n%s", out)
	}
}

func TestSetupAsksInGerman(t *testing.T) {
	t.Parallel()
	s := newSystem(t, "")
	talk := func(answers ...string) *testkit.Process {
		cmd := s.command("de_DE.UTF-8")
		terminal := exec.Command("script", "-qec", "exec '"+strings.Join(cmd.Args, "' '")+"'", "/dev/null")
		terminal.Env = append(cmd.Env, "SHELL=/bin/sh")
		p, seen := testkit.StartCommand(t, terminal), 0
		for i := 0; i < len(answers); i += 2 {
			testkit.Eventually(t, answers[i], func() bool { return strings.Contains(p.Stdout()[seen:], answers[i]) })
			seen = len(p.Stdout())
			fmt.Fprint(p.Stdin, answers[i+1])
		}
		return p
	}
	p := talk("Passwort: ", "kurz\n", "Passwort: ", editPassword+"\n", "Noch einmal", "vertippt\n", "Passwort: ", editPassword+"\n", "Noch einmal", editPassword+"\n",
		"[J/n]", "\n", "Zugangsschlüssel", "vielleicht\n", "Zugangsschlüssel", "n\n", "[j/N]", "ja\n")
	code := p.Wait()
	network, _ := settings.ReadNetwork(s.file("var/lib/fmsd"))
	if code != 0 || network != (settings.Network{Listen: ":8080", Open: true}) || !strings.Contains(p.Stdout(), "Weiter geht es im Browser") || s.read("home/wache/.config/fmsd/kiosk") == "" {
		t.Errorf("exit status %d, %+v:\n%s", code, network, p.Stdout())
	}

	p = talk("das alte bleibt", "anderes Passwort\n", "Noch einmal", "anderes Passwort\n", "[J/n]", "\x03")
	if code := p.Wait(); code == 0 || code == 128+int(syscall.SIGINT) || !settings.ReadPassword(s.file("var/lib/fmsd")).Matches(editPassword) {
		t.Errorf("Ctrl-C should change nothing; exit status %d:\n%s", code, p.Stdout())
	}
}
