package daemon

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/journal"
	"fmsd/internal/settings"
)

const (
	stateReady    = systemd.SdNotifyReady
	stateStopping = systemd.SdNotifyStopping
)

func isService() bool { return os.Getenv("NOTIFY_SOCKET") != "" }

// notify does nothing outside systemd.
func notify(state string) { _, _ = systemd.SdNotify(false, state) }

// watchdog vouches for the daemon only while the source is alive. A lost card,
// a quiet channel or an absent broker is no reason to be restarted.
func (d *daemon) watchdog(ctx context.Context) {
	limit, err := systemd.SdWatchdogEnabled(false)
	if err != nil || limit == 0 {
		return
	}
	tick := time.NewTicker(max(limit/4, time.Millisecond))
	defer tick.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		}
		if d.source.Alive(ctx) {
			notify(systemd.SdNotifyWatchdog)
		}
	}
}

// reloader catches SIGHUP from now on, and returns the part that acts on it.
func (d *daemon) reloader() func(context.Context) {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	// With SIGPIPE caught, a reader of stdout that goes away is a fault rather than the end of all alarms.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	return func(ctx context.Context) {
		for {
			select {
			case <-ctx.Done():
				return
			case <-hangups:
			}
			notify(systemd.SdNotifyReloading + "\n" + systemd.SdNotifyMonotonicUsec())
			err := d.reload()
			d.reloaded.set(err)
			if err != nil {
				d.Logger.Warn(err.Error())
			}
			notify(stateReady)
		}
	}
}

// reload takes up [resolve], and owns up to whatever else has changed.
func (d *daemon) reload() error {
	base := settings.Base{Config: d.options.Config, Keys: d.options.Keys}
	if d.options.Reload != nil {
		var err error
		if base, err = d.options.Reload(); err != nil {
			return fmt.Errorf("the old settings stay in force: %w", err)
		}
	}
	stale := d.settings.Reread(base, func(names config.Resolve) { _ = d.Names.Reload(names) }) // logs and reports its own fault
	d.Logger.Info("reloaded")
	if stale {
		return errors.New("the config has changed outside [resolve], which a reload does not take up: restart fmsd")
	}
	return nil
}

// logFaults writes the faults that no other part logs to the journal, and keeps systemd's status line current.
func (d *daemon) logFaults(ctx context.Context) {
	var quiet journal.Quiet // a level at the edge can come and go all day
	for {
		changed, status := d.Health.Changed(), "no faults"
		report := d.Health.Report()
		if len(report.Faults) > 0 {
			status = event.Printable(report.Faults[0].Message)
		}
		for _, fault := range report.Unlogged() {
			if quiet.Due(fault.Code+fault.Source, time.Now()) {
				d.Logger.Warn(fault.Message)
			}
		}
		notify("STATUS=" + status)
		select {
		case <-ctx.Done():
			return
		case <-changed:
		}
	}
}
