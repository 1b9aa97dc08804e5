package main

import (
	"fmsd/internal/clock"
	"fmsd/internal/daemon"
	"fmsd/internal/lab/demo"
	"fmsd/internal/naming/names"
	"fmsd/resolve"
)

// inventYear puts two years before the demo's past. Call it once Source and Past are set.
func inventYear(options *daemon.Options, resolver *resolve.Resolver) {
	events, watches := demo.Year(clock.Now(), options.Config.Receiver, names.Rule{Resolver: resolver})
	options.Past = append(events, options.Past...)
	source := options.Source
	options.Source = func(core daemon.Core) (daemon.Source, error) {
		// Unlike events, watches cannot be marked as tests, so they stay out of a log that is kept.
		if options.Sandbox != "" {
			for _, w := range watches {
				core.Log.SetWatch(w)
			}
		}
		return source(core)
	}
}
