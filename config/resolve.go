package config

// Resolve says where names come from.
type Resolve struct {
	Fleet []string `toml:"fleet"`
}

func defaultResolve() Resolve { return Resolve{} }

func (Resolve) check() error { return nil }

func (r *Resolve) complete(dir string) {
	for i := range r.Fleet {
		anchor(dir, &r.Fleet[i])
	}
}
