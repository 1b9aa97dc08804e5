// Package edit serves the settings page: settings, names, rules and the backup. All of it needs the login.
package edit

import (
	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/settings"
	"fmsd/internal/station"
	"fmsd/internal/web/reply"
)

// Routes answers the settings page.
type Routes struct {
	*station.Station
	Config     config.Web
	Receiver   string
	Settings   *settings.Store
	Health     *health.Monitor
	Backups    Backups
	NeedsToken bool
	// TestEvent makes what a push service is tried with.
	TestEvent func(receiver string) event.Event
	// Queries are shared with the routes that read the log, since reading a list is as dear.
	Queries reply.Slots
}
