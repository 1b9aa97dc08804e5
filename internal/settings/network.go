package settings

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
)

const networkFile = "network.json"

// Network is how "fmsd setup" has opened the pages to other machines. Its zero value keeps them on this one.
type Network struct {
	Listen string `json:"listen,omitempty"`
	Token  string `json:"token,omitempty"`
	Open   bool   `json:"open,omitempty"`
	// CardToken was the Token until a restore brought the old card's. The kiosk has it, so it stays good.
	CardToken string `json:"card_token,omitempty"`
}

// ReadNetwork returns the zero value if the directory has none.
func ReadNetwork(dir string) (n Network, err error) {
	path := filepath.Join(dir, networkFile)
	content, err := os.ReadFile(path)
	if dir == "" || absent(err) {
		return n, nil
	}
	if err == nil && json.Unmarshal(content, &n) != nil {
		return Network{}, fmt.Errorf(`%s is damaged, so the pages stay on this machine: run "fmsd setup" again`, path)
	}
	return n, err
}

// Write replaces the directory's.
func (n Network) Write(dir string) error {
	content, _ := json.Marshal(n) // plain values always encode
	return WriteFile(dir, networkFile, append(content, '\n'), 0o640)
}

// ChoosesAccess reports whether the file says who may look.
func (b Base) ChoosesAccess() bool {
	return b.Config.Web.Token != "" || b.Config.Web.TokenFile != "" || b.Config.Web.Open
}

// WithNetwork lays n under the base.
func (b Base) WithNetwork(n Network) (Base, error) {
	if n.Listen == "" || b.Sets("web.listen") {
		return b, nil
	}
	opened := b
	opened.Config.Web.Listen = n.Listen
	if !b.ChoosesAccess() {
		opened.Config.Web.Token, opened.Config.Web.Open = n.Token, n.Open && !b.Sets("web.open")
	}
	if err := opened.Config.Check(); err != nil {
		return b, fmt.Errorf(`the pages stay on this machine until "fmsd setup" is run again: %w`, err)
	}
	return opened, nil
}
