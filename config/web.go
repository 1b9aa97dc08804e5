package config

// Web sets up the pages and the HTTP interface.
type Web struct {
	Listen string `toml:"listen"`
}

func defaultWeb() Web { return Web{Listen: "127.0.0.1:8080"} }

func (Web) check() error { return nil }

func (*Web) complete(string) {}
