package daemon

import (
	"context"

	"fmsd/internal/daemon/health"
	"fmsd/internal/daemon/metrics"
	"fmsd/internal/input/hub"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/input/receiver"
)

// A Source appends events to the log.
type Source interface {
	// Run returns when the input or ctx ends.
	Run(ctx context.Context) error
	// Report adds the source's condition.
	Report(*health.Report)
	// Alive reports whether it has done its work since it was last asked. systemd's watchdog rests on that.
	Alive(ctx context.Context) bool
}

// Listen makes the source that decodes the configured audio.
func Listen(core Core) (Source, error) { return NewReceiver(core), nil }

// NewReceiver is Listen for a caller that brings the samples itself.
func NewReceiver(core Core) *receiver.Receiver {
	r := receiver.New(receiver.Options{
		Audio:    core.Config.Audio,
		Pipeline: pipeline.Options{Receiver: core.Config.Receiver, Decode: core.Config.Decode, Names: core.Names.Current, Test: core.Demo},
		Emit:     core.Log.Append,
		Pace:     core.Pace,
		Patient:  isService(),
		Logger:   core.Logger,
	})
	core.Health.SetScope(r.Scope)
	core.Metrics.MustRegister(metrics.Decoders(r.Counts))
	return r
}

// Gather makes the source that takes in what other receivers publish.
func Gather(core Core) (Source, error) {
	return hub.New(hub.Options{
		Config: core.Config.Hub, MQTT: core.Config.MQTT, Log: core.Log, Names: core.Names, Metrics: core.Metrics, Logger: core.Logger,
	})
}
