package config

import (
	"fmt"
	"net/url"
)

// leastAnnouncementMB holds the longest clip.
const leastAnnouncementMB = 5

// Announcement sets up the recording of what the dispatcher says after a listed loop.
type Announcement struct {
	Enabled bool `toml:"enabled"`
	MaxMB   int  `toml:"max_mb"`
	// BaseURL is how others reach the pages. Empty means the address that they are served on.
	BaseURL string `toml:"base_url"`
}

func defaultAnnouncement() Announcement { return Announcement{MaxMB: 200} }

func (a Announcement) check() error {
	if a != (Announcement{}) && (a.MaxMB < leastAnnouncementMB || a.MaxMB > 1_000_000) {
		return fmt.Errorf("announcement.max_mb: %d is out of range: give %d to 1000000 megabytes; a minute takes about one", a.MaxMB, leastAnnouncementMB)
	}
	base, err := url.Parse(a.BaseURL)
	if a.BaseURL != "" && (err != nil || base.Scheme != "http" && base.Scheme != "https" || base.Host == "" || base.User != nil || base.RawQuery+base.Fragment != "") {
		return fmt.Errorf(`announcement.base_url: this is no plain web address: write it like %q, with no password or token`, "https://wache.example.org/")
	}
	return nil
}
