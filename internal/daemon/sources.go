package daemon

import (
	"context"
	"slices"

	"fmsd/internal/daemon/metrics"
	"fmsd/internal/health"
	"fmsd/internal/input/hub"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/input/receiver"
	"fmsd/internal/input/stick"
	"fmsd/resolve"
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
func Listen(core Core) (Source, error) {
	return announcing(core, func(tap func() receiver.Tap) (Source, error) {
		var all []receiver.Options
		memory := &stick.Memory{Dir: core.Config.DataDir}
		for _, spec := range receiver.Plan(core.Config) {
			options := receiverOptions(core, spec, tap())
			options.Memory, options.IsOwn, options.Cards = memory, core.isOwnVehicle, core.Cards
			all = append(all, options)
		}
		group := receiver.NewGroup(all)
		core.Health.SetScope(group.Scope)
		core.Health.SetControls(group)
		core.Metrics.MustRegister(metrics.Decoders(group.Counts))
		return group, nil
	})
}

// NewReceiver makes the receiver of [audio], for a caller that may bring the samples itself.
func NewReceiver(core Core) *receiver.Receiver {
	r := receiver.New(receiverOptions(core, receiver.Spec{Audio: core.Config.Audio}, nil))
	core.Health.SetScope(r.Scope)
	core.Metrics.MustRegister(metrics.Decoders(r.Counts))
	return r
}

func receiverOptions(core Core, spec receiver.Spec, tap receiver.Tap) receiver.Options {
	return receiver.Options{
		Spec: spec,
		Pipeline: pipeline.Options{
			Receiver: core.Config.Receiver, Decode: *core.Decode(), Current: core.Decode, Names: core.Names.Current, Test: core.Demo,
		},
		Emit:    core.Log.AppendNew,
		Tap:     tap,
		Pace:    core.Pace,
		Changed: core.Health.Nudge,
		Patient: core.Patient,
		Logger:  core.Logger,
	}
}

// Gather makes the source that takes in what other receivers publish.
func Gather(core Core) (Source, error) {
	return hub.New(hub.Options{
		Config: core.Config.Hub, MQTT: core.Config.MQTT, Decode: core.Config.Decode, Log: core.Log, Names: core.Names, Metrics: core.Metrics, Logger: core.Logger,
	})
}

// isOwnVehicle goes by the lists: without groups of the own station, all that they name is ours.
func (c Core) isOwnVehicle(id string) bool {
	name, groups := c.Names.Rule().LookupID(id), c.Groups()
	return name.Source == resolve.SourceList && (len(groups) == 0 || slices.Contains(groups, name.Group))
}
