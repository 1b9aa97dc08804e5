package e2e

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"fmsd/internal/lab/testkit"
)

// unitSetting gives the value of a key in a shipped unit.
func unitSetting(t *testing.T, unit, key string) string {
	t.Helper()
	_, rest, found := strings.Cut(unitText(t, unit), "\n"+key+"=")
	if !found {
		t.Fatalf("%s does not set %s", unit, key)
	}
	value, _, _ := strings.Cut(rest, "\n")
	return value
}

func unitText(t *testing.T, unit string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testkit.Root(), "systemd", unit))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestUnitsAreValidAndHardened(t *testing.T) {
	testkit.Need(t, "systemd")
	t.Parallel()
	for _, unit := range []string{"fmsd.service", "fmsd-hub.service"} {
		path := testkit.WriteFile(t, unit, strings.ReplaceAll(unitText(t, unit), "/usr/bin/fmsd", testkit.Binary(t)))
		// An unknown key is only a warning, so any line about the unit counts.
		if out, err := exec.Command("systemd-analyze", "verify", "--man=no", path).CombinedOutput(); err != nil || strings.Contains(string(out), unit) {
			t.Errorf("verify %s: %v\n%s", unit, err, out)
		}
		if out, err := exec.Command("systemd-analyze", "security", "--offline=true", "--threshold=25", path).CombinedOutput(); err != nil {
			t.Errorf("security %s: %v\n%s", unit, err, out)
		}
	}
}

// Neither a missing card nor an absent broker may keep a service from being ready, or starve its watchdog.
func TestNotifyProtocol(t *testing.T) {
	t.Parallel()
	for unit, section := range map[string]string{"fmsd.service": "[audio]\ndevice = 'no such card'\n", "fmsd-hub.service": ""} {
		t.Run(unit, func(t *testing.T) {
			t.Parallel()
			address := &net.UnixAddr{Net: "unixgram", Name: filepath.Join(t.TempDir(), "n")}
			socket, err := net.ListenUnixgram(address.Net, address)
			if err != nil {
				t.Fatal(err)
			}
			defer socket.Close()
			expect := func(state string) {
				t.Helper()
				_ = socket.SetReadDeadline(time.Now().Add(testkit.Patience))
				for buf := make([]byte, 4096); ; {
					n, err := socket.Read(buf)
					if err != nil {
						t.Fatalf("waiting for %s: %v", state, err)
					}
					if strings.Contains(string(buf[:n]), state) {
						return
					}
				}
			}

			args := strings.Fields(unitSetting(t, unit, "ExecStart"))[1:]
			args[len(args)-1] = testkit.WriteFile(t, "fmsd.toml",
				section+"[web]\nlisten = '"+testkit.FreePort(t)+"'\n[mqtt]\nurl = 'tcp://"+testkit.FreePort(t)+"'\n")
			state := t.TempDir()
			cmd := testkit.Command(t, args...)
			cmd.Env = append(cmd.Env, "NOTIFY_SOCKET="+address.Name, "WATCHDOG_USEC=4000000", "STATE_DIRECTORY="+state)
			p := testkit.StartCommand(t, cmd)

			expect("READY=1")
			for range 4 {
				expect("WATCHDOG=1")
			}
			p.Signal(syscall.SIGHUP)
			expect("RELOADING=1")
			expect("READY=1")
			expect("WATCHDOG=1")
			p.Signal(syscall.SIGTERM)
			expect("STOPPING=1")
			if code := p.Wait(); code != 0 {
				t.Errorf("exit status %d", code)
			}
			if files, _ := os.ReadDir(state); len(files) == 0 {
				t.Error("the log is not in the state directory")
			}
		})
	}
}
