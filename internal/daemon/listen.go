package daemon

import (
	"context"

	"fmsd/internal/metrics"
	"fmsd/internal/pipeline"
	"fmsd/internal/receiver"
)

// listen is the usual Source.
func listen(ctx context.Context, core Core) error {
	return core.NewReceiver(ctx, false).Run(ctx)
}

// NewReceiver returns a receiver whose events go to the log, and whose condition shows in health and metrics.
func (c Core) NewReceiver(ctx context.Context, test bool) *receiver.Receiver {
	r := receiver.New(receiver.Options{
		Audio:    c.Config.Audio,
		Pipeline: pipeline.Options{Receiver: c.Config.Receiver, Decode: c.Config.Decode, Names: c.Names.Current, Test: test},
		Emit:     c.Log.Append,
		Pace:     func(live bool) { c.pace(ctx, live) },
		Alive:    c.Alive,
		Logger:   c.Logger,
	})
	c.Health.Add(r.Report)
	c.Health.SetScope(r.Scope)
	c.Metrics.MustRegister(metrics.Decoders(r.Counts))
	return r
}
