package webhook

import (
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/google/uuid"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/output"
	"fmsd/internal/remote"
)

const (
	heartbeatName = "heartbeat"
	// firstBeat gives faults the time to show, so that a daemon that keeps starting and dying does not look well.
	firstBeat = 30 * time.Second
)

type heartbeat struct {
	Options
	endpoint *endpoint
	every    time.Duration
	gauge    output.Gauge
}

func heartbeatHook(c config.Heartbeat) config.Webhook {
	return config.Webhook{URL: c.URL, Method: http.MethodGet, SecretFile: c.SecretFile, CAFile: c.CAFile}
}

// Heartbeat returns the outlet that calls a URL while all is well.
func Heartbeat(c config.Heartbeat, o Options) (output.Outlet, error) {
	hook, err := newHook(heartbeatHook(c), heartbeatName)
	if err != nil {
		return nil, err
	}
	return &heartbeat{Options: o, endpoint: hook.plain, every: c.Every.Duration}, nil
}

// TryHeartbeat is Try for a heartbeat.
func TryHeartbeat(ctx context.Context, c config.Heartbeat, e event.Event) (answer string, _ error) {
	return try(ctx, heartbeatHook(c), heartbeatName, e)
}

func (h *heartbeat) Run(ctx context.Context) {
	for output.Sleep(ctx, min(h.every, firstBeat)); ctx.Err() == nil; {
		pause := min(h.every, longestLook)
		if h.isWell() {
			pause = h.every
			beat := event.Event{UID: uuid.NewString(), Time: clock.Now(), Receiver: h.Receiver}
			if err := h.endpoint.post(ctx, beat.UID, valuesOf(beat)); err == nil {
				h.gauge.Note(h.Logger, heartbeatName, nil)
			} else if ctx.Err() == nil {
				pause = min(pause, firstBeat)
				h.gauge.Note(h.Logger, heartbeatName, remote.AsFailure(err))
			}
		}
		output.Sleep(ctx, pause)
	}
}

func (h *heartbeat) isWell() bool {
	report := h.Health.Report()
	down := slices.ContainsFunc(report.Outputs, func(o health.Output) bool { return !o.OK && o.Name != heartbeatName })
	return !down && len(faultsBut(report, heartbeatName)) == 0
}

func (*heartbeat) Drain(context.Context) {}

func (h *heartbeat) Status() health.Output { return h.gauge.Status(heartbeatName) }
