package daemon

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"fmsd/config"
	"fmsd/internal/health"
	"fmsd/internal/output"
	"fmsd/internal/output/mqtt"
	"fmsd/internal/output/webhook"
)

const (
	// At the end of an input, an output that sends nothing for this long is given up.
	// It outlasts the reboot of a broker's machine.
	endPatience = 3 * time.Minute
	// A stop must be over well before systemd loses patience. What is left stays in the log.
	stopPatience = 3 * time.Second
	// How far a recording may run ahead of the outputs that work.
	maxLead = 1000
)

func (d *daemon) openOutputs() error {
	d.Health.Add(func(r *health.Report) { r.AddOutputs(d.outputStatus()) })
	return d.setOutputs(d.Config)
}

// setOutputs makes the outputs match cfg, from any goroutine. Unchanged ones go on undisturbed, and a changed one
// goes on at its place in the log. One that is gone loses its place. If cfg has a mistake, all stay as they are.
func (d *daemon) setOutputs(cfg config.Config) error {
	var plans []outputPlan
	if cfg.MQTT.URL != "" {
		if err := mqtt.Validate(cfg.MQTT, cfg.Receiver); err != nil {
			return err
		}
		plans = append(plans, outputPlan{[2]any{cfg.MQTT, cfg.Receiver}, func() ([]output.Outlet, error) {
			publisher, err := mqtt.New(mqtt.Options{
				Config: cfg.MQTT, Receiver: cfg.Receiver, Station: d.Station, Health: d.Health, Logger: d.Logger,
			})
			return []output.Outlet{publisher}, err
		}})
	}
	hooks, err := webhook.Hooks(cfg.Webhooks, d.Log)
	if err != nil {
		return err
	}
	options := webhook.Options{Receiver: cfg.Receiver, Log: d.Log, Station: d.Station, Clips: d.Clips, Health: d.Health, Logger: d.Logger}
	for _, hook := range hooks {
		plans = append(plans, outputPlan{[2]any{hook.Key(), cfg.Receiver}, func() ([]output.Outlet, error) { return hook.Open(options) }})
	}
	if cfg.Heartbeat.URL != "" {
		beat, err := webhook.Heartbeat(cfg.Heartbeat, options)
		if err != nil {
			return err
		}
		plans = append(plans, outputPlan{[2]any{cfg.Heartbeat, cfg.Receiver}, func() ([]output.Outlet, error) { return []output.Outlet{beat}, nil }})
	}
	if err := d.outputs.match(plans); err != nil {
		return err
	}
	// At the start, a service may only be missing because the settings could not be read.
	if d.outputs.isRunning() || d.settings.Fault() == nil {
		d.Log.ForgetClosed()
	}
	return nil
}

// runOutputs delivers until ctx ends.
func (d *daemon) runOutputs(ctx context.Context) { d.outputs.run(ctx) }

func (d *daemon) outputStatus() (all []health.Output) {
	for _, o := range d.outputs.all() {
		all = append(all, o.Status())
	}
	return all
}

// pace holds a recording back while those who read the log catch up, so that memory stays flat.
func (d *daemon) pace(ctx context.Context, mayWait func() bool) {
	_ = d.Log.Sync(ctx) // a fault shows in health
	for ctx.Err() == nil && d.lead() > maxLead && mayWait() {
		time.Sleep(10 * time.Millisecond)
	}
}

// lead counts only outputs that need the wait: a log on disk keeps any backlog.
func (d *daemon) lead() (events int64) {
	if d.printer != nil {
		events = d.printer.Cursor.Backlog()
	}
	if d.Config.DataDir == "" {
		for _, o := range d.outputStatus() {
			if o.OK {
				events = max(events, o.Backlog)
			}
		}
	}
	return events
}

// deliver waits for the outputs after the source has ended: for as long as they
// get on, or only briefly once ctx has ended or the source has failed.
func (d *daemon) deliver(ctx context.Context, failed bool) error {
	drainCtx, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	drained := make(chan struct{})
	go func() {
		defer close(drained)
		_ = d.Log.Sync(drainCtx)
		for _, o := range d.outputs.all() {
			o.Drain(drainCtx)
		}
		if d.printer != nil {
			d.printer.Drain(drainCtx)
		}
	}()

	patience, stopped := endPatience, ctx.Done()
	if failed {
		patience = stopPatience
	}
	slow := time.After(5 * time.Second)
	for left, waiting := d.pending(), true; waiting; {
		select {
		case <-drained:
			waiting = false
		case <-slow:
			d.Logger.Info("the input has ended; waiting for the outputs, unless you press Ctrl-C", "events", d.pending())
		case <-stopped:
			patience, stopped, slow = stopPatience, nil, nil
		case <-time.After(patience):
			now := d.pending()
			// Whoever reads stdout, a pager perhaps, may take their time.
			printing := !failed && d.printer != nil && d.printer.Cursor.Backlog() > 0
			waiting, left = ctx.Err() == nil && (now < left || printing), now
		}
	}
	giveUp()
	<-drained

	err := d.undelivered()
	if err != nil && ctx.Err() != nil {
		d.Logger.Warn(err.Error())
		return nil
	}
	if err == nil && d.printer != nil {
		return d.printer.Fault()
	}
	return err
}

func (d *daemon) pending() (events int64) {
	for _, o := range d.outputStatus() {
		events += o.Backlog
	}
	return events
}

func (d *daemon) undelivered() error {
	var left []string
	for _, o := range d.outputStatus() {
		if o.Backlog > 0 {
			left = append(left, fmt.Sprintf("%s (%d)", o.Name, o.Backlog))
		}
	}
	if left == nil {
		return nil
	}
	fate := "they are in the log, and go out at the next start"
	if d.Config.DataDir == "" {
		fate = "give --data-dir to keep them for the next start"
	}
	return errors.New("events are still waiting for " + strings.Join(left, ", ") + ": " + fate)
}
