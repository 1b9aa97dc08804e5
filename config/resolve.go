package config

import (
	"fmt"

	"fmsd/resolve"
)

// Resolve says where names come from.
type Resolve struct {
	Fleet       []string             `toml:"fleet"`
	Catalogs    []string             `toml:"catalogs"`
	Regions     []resolve.Region     `toml:"region"`
	StatusTexts []resolve.StatusText `toml:"status_text"`
}

// Options returns the section as resolve.New takes it.
func (r Resolve) Options() resolve.Options {
	return resolve.Options{Lists: r.Fleet, Catalogs: r.Catalogs, Regions: r.Regions, StatusTexts: r.StatusTexts}
}

func defaultResolve() Resolve { return Resolve{} }

func (r Resolve) check() error {
	if err := r.Options().Check(); err != nil {
		return fmt.Errorf("resolve.%w", err)
	}
	return nil
}

func (r *Resolve) complete(dir string) {
	for i := range r.Fleet {
		anchor(dir, &r.Fleet[i])
	}
	for i := range r.Catalogs {
		anchor(dir, &r.Catalogs[i])
	}
}
