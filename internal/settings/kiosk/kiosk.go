// Package kiosk makes a user's desktop open the wall display when it starts.
package kiosk

import (
	_ "embed"
	"errors"
	"io/fs"
	"net/url"
	"os"
	"regexp"
	"strings"

	"fmsd/internal/settings"
)

const (
	scriptName = ".config/fmsd/kiosk"
	// labwc, Wayfire and X11 on Raspberry Pi OS all start what lies here.
	entryName = ".config/autostart/fmsd-kiosk.desktop"
	// ByHandName is where the first release's manual had people put a line of their own.
	ByHandName = ".config/labwc/autostart"
)

//go:embed kiosk.sh
var script string

const entry = `[Desktop Entry]
Type=Application
Name=fmsd
Exec=sh -c "exec ~/` + scriptName + `"
`

var addressLine = regexp.MustCompile(`(?m)^address='(.*)'$`)

// Home is a user's home directory.
type Home string

func (h Home) read(name string) string {
	root, err := os.OpenRoot(string(h))
	if err != nil {
		return ""
	}
	defer root.Close()
	content, _ := root.ReadFile(name)
	return string(content)
}

// Installed reports whether the desktop starts the kiosk.
func (h Home) Installed() bool { return h.read(entryName) != "" }

// StartedByHand reports whether a line of the user's starts a second one.
func (h Home) StartedByHand() bool { return strings.Contains(h.read(ByHandName), "--kiosk") }

// Parameters returns those of the address so far. A new screen chimes.
func (h Home) Parameters() url.Values {
	if m := addressLine.FindStringSubmatch(h.read(scriptName)); m != nil {
		if address, err := url.Parse(m[1]); err == nil {
			return address.Query()
		}
	}
	return url.Values{"sound": {"1"}}
}

// Install writes the script, which only the user can read since the address may hold the token.
func (h Home) Install(address url.URL) error {
	quoted := strings.ReplaceAll(address.String(), "'", "%27")
	if err := settings.WriteFile(string(h), scriptName, []byte(addressLine.ReplaceAllLiteralString(script, "address='"+quoted+"'")), 0o700); err != nil {
		return err
	}
	return settings.WriteFile(string(h), entryName, []byte(entry), 0o644)
}

// Remove takes back what Install has written.
func (h Home) Remove() error {
	root, err := os.OpenRoot(string(h))
	if err != nil {
		return err
	}
	defer root.Close()
	for _, name := range []string{entryName, scriptName} {
		if err := root.Remove(name); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
