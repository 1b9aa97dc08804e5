// Package review serves what lies in the past: incidents, reports, turnouts and the year.
package review

import (
	"log/slog"

	"fmsd/config"
	"fmsd/internal/station"
	"fmsd/internal/station/year"
)

// Routes answers the review's pages, and the routes under /api that give the same to programs.
type Routes struct {
	*station.Station
	Config config.Web
	Logger *slog.Logger
	Demo   bool

	years year.Cache
}
