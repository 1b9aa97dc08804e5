package config

import (
	"errors"
	"fmt"
	"slices"
	"time"
)

// maxClockTolerance stays below the time in which the same content counts as a repeat.
const maxClockTolerance = 8 * time.Second

// Hub sets up fmsd hub, which reads from the broker named in MQTT.
type Hub struct {
	// Name takes the place of the receiver's name, so that a hub and a receiver can share a file.
	Name string `toml:"name"`
	// Receivers are the only ones listened to, and are missed when absent. Empty means all.
	Receivers      []string `toml:"receivers"`
	ClockTolerance Duration `toml:"clock_tolerance"`
}

func defaultHub() Hub { return Hub{Name: "hub", ClockTolerance: Duration{2 * time.Second}} }

func (h Hub) check() error {
	if err := checkReceiver(h.Name); err != nil {
		return fmt.Errorf("hub.name: %w", err)
	}
	for _, name := range h.Receivers {
		if err := checkReceiver(name); err != nil {
			return fmt.Errorf("hub.receivers: %w", err)
		}
	}
	if slices.Contains(h.Receivers, h.Name) {
		return fmt.Errorf("hub.receivers: %q is the hub's own name: give the hub another", h.Name)
	}
	if h.ClockTolerance.Duration <= 0 || h.ClockTolerance.Duration > maxClockTolerance {
		return errors.New(`hub.clock_tolerance: it is out of range: give more than "0s" and at most "8s"`)
	}
	return nil
}

func (*Hub) complete(string) {}
