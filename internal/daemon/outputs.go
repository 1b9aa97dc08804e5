package daemon

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"fmsd/internal/daemon/health"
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

// An outlet is an output.Follower, perhaps with more around it.
type outlet interface {
	Run(ctx context.Context)
	Drain(ctx context.Context)
	Status() health.Output
}

type outputSet []outlet

// runOutputs delivers until ctx ends.
func (d *daemon) runOutputs(ctx context.Context) {
	var running sync.WaitGroup
	for _, o := range d.outputs {
		running.Go(func() { o.Run(ctx) })
	}
	running.Wait()
}

func (d *daemon) openOutputs() error {
	if d.Config.MQTT.URL != "" {
		publisher, err := mqtt.New(mqtt.Options{
			Config: d.Config.MQTT, Receiver: d.Config.Receiver, Station: d.Station, Health: d.Health, Logger: d.Logger,
		})
		if err != nil {
			return err
		}
		d.outputs = append(d.outputs, publisher)
	}
	hooks, err := webhook.New(webhook.Options{Hooks: d.Config.Webhooks, Log: d.Log, Logger: d.Logger})
	if err != nil {
		return err
	}
	for _, hook := range hooks {
		d.outputs = append(d.outputs, hook)
	}
	d.Health.Add(func(r *health.Report) { r.AddOutputs(d.outputStatus()) })
	return nil
}

func (d *daemon) outputStatus() (all []health.Output) {
	for _, o := range d.outputs {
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
		for _, o := range d.outputs {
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
