package config

// Station says which brigade this is.
type Station struct {
	// Groups are our own groups in the list.
	Groups []string `toml:"groups"`
}

func (Station) check() error { return nil }
