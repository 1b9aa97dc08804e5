package kiosk

import (
	"context"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// The stand-in for sleep returns at once, and ends the script after 20 looks, which are over three minutes.
func TestOnlyAStuckBrowserIsStartedAnew(t *testing.T) {
	if testing.Short() {
		t.Skip("runs sh and awk")
	}
	for _, c := range []struct {
		name      string
		connected bool
		curl      string
		starts    int
	}{
		{"white page", false, "true", 2},
		{"wall", true, "true", 1},
		{"daemon away", false, "mkdir answered 2>/dev/null", 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			listener, err := net.Listen("tcp", "127.0.0.1:0")
			if err != nil {
				t.Fatal(err)
			}
			defer listener.Close()
			if c.connected {
				wall, err := net.Dial("tcp", listener.Addr().String())
				if err != nil {
					t.Fatal(err)
				}
				defer wall.Close()
			}
			home := t.TempDir()
			for program, line := range map[string]string{
				"chromium": "exec /bin/sleep 60",
				"curl":     c.curl,
				"rm":       "echo start >>starts", // the script runs it before each browser
				"sleep":    `echo >>looks; [ "$(wc -l <looks)" -lt 20 ] || kill 0`,
			} {
				if err := os.WriteFile(filepath.Join(home, program), fmt.Appendf(nil, "#!/bin/sh\n%s\n", line), 0o700); err != nil {
					t.Fatal(err)
				}
			}
			if err := Home(home).Install(url.URL{Scheme: "http", Host: listener.Addr().String(), Path: "/", RawQuery: "sound=1"}); err != nil {
				t.Fatal(err)
			}
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			desktop := exec.CommandContext(ctx, "sh", scriptName)
			desktop.Dir, desktop.Env = home, []string{"HOME=" + home, "PATH=" + home + ":" + os.Getenv("PATH")}
			desktop.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // "kill 0" must end only the script and its children
			out, _ := desktop.CombinedOutput()
			if starts := strings.Count(Home(home).read("starts"), "start"); starts != c.starts || ctx.Err() != nil {
				t.Errorf("%d starts, not %d (%v): %s", starts, c.starts, ctx.Err(), out)
			}
		})
	}
}
