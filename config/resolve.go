package config

import (
	"fmt"
	"slices"
	"strings"

	"fmsd/resolve"
)

// Resolve says where names come from.
type Resolve struct {
	Fleet       []string             `toml:"fleet"`
	Catalogs    []string             `toml:"catalogs"`
	Regions     []resolve.Region     `toml:"region"`
	StatusTexts []resolve.StatusText `toml:"status_text"`

	// From the data directory. Rows beat the lists; a rule gives way to one of the config that has its prefix.
	Rows        []resolve.Row    `toml:"-"`
	MoreRegions []resolve.Region `toml:"-"`
	Order       []string         `toml:"-"`
}

// Options returns the section as resolve.New takes it.
func (r Resolve) Options() resolve.Options {
	regions := slices.Concat(r.Regions, slices.DeleteFunc(slices.Clone(r.MoreRegions), r.hasPrefixOf))
	return resolve.Options{Lists: r.Fleet, Catalogs: r.Catalogs, Regions: regions, StatusTexts: r.StatusTexts, Rows: r.Rows, Order: r.Order}
}

func (r Resolve) hasPrefixOf(region resolve.Region) bool {
	digits := func(region resolve.Region) string { return strings.TrimRight(strings.TrimSpace(region.Prefix), "?") }
	return slices.ContainsFunc(r.Regions, func(own resolve.Region) bool { return strings.EqualFold(digits(own), digits(region)) })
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
