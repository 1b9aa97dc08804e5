package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"fmsd/config"
	"fmsd/internal/backup"
	"fmsd/internal/health"
	"fmsd/internal/output/mqtt"
	"fmsd/internal/output/webhook"
	"fmsd/internal/web/edit"
	"fmsd/internal/web/guard"
)

// errRestore ends one run of the daemon, so that the next begins with a restored backup.
var errRestore = errors.New("a backup is being restored")

// Run returns when the source has ended or ctx has, after delivering what is pending.
func Run(ctx context.Context, options Options) error {
	for {
		running, stop := context.WithCancelCause(ctx)
		d := &daemon{options: options, restart: func() { stop(errRestore) }}
		d.finishRestore()
		options = d.options
		err := d.run(running)
		restores := errors.Is(context.Cause(running), errRestore) && ctx.Err() == nil
		if stop(nil); !restores {
			return err
		}
		if err != nil {
			options.Logger.Warn(err.Error())
		}
	}
}

// CheckStart reports what would stop the start of a service with a valid config, such as a secret's file that is missing.
func CheckStart(cfg config.Config) error {
	_, tokenErr := guard.Token(cfg.Web)
	_, httpsErr := guard.NewHTTPS(cfg.Web)
	errs := []error{tokenErr, httpsErr, webhook.Check(cfg.Webhooks)}
	if cfg.MQTT.URL != "" {
		errs = append(errs, mqtt.Validate(cfg.MQTT, cfg.Receiver))
	}
	if cfg.Heartbeat.URL != "" {
		_, err := webhook.Heartbeat(cfg.Heartbeat, webhook.Options{})
		errs = append(errs, err)
	}
	return cmp.Or(errs...)
}

func (d *daemon) keepsData() bool {
	return d.options.Config.DataDir != "" && !d.options.Demo && d.options.Sandbox == ""
}

// finishRestore never stops the start: alarms go out with whatever is in place.
func (d *daemon) finishRestore() {
	if !d.keepsData() {
		return
	}
	kept, err := backup.Finish(d.options.Config.DataDir)
	if err != nil {
		d.restored.set(fmt.Errorf("a backup could not be put in place: %w: check the disk, and restart fmsd", err))
		d.options.Logger.Error(d.restored.get().Error())
	}
	if kept == "" {
		return
	}
	d.options.Logger.Info("a backup was restored", "replaced", kept)
	if d.options.Reload == nil {
		return
	}
	// It may have brought the screens' token.
	if base, err := d.options.Reload(); err == nil {
		d.options.Config, d.options.Keys = base.Config, base.Keys
	}
}

// startBackups returns what the pages need. The copy is not waited for, since a stick can hang.
func (d *daemon) startBackups(ctx context.Context) edit.Backups {
	if !d.keepsData() {
		return edit.Backups{}
	}
	nightly := &backup.Nightly{Log: d.Log, Settings: d.settings, ConfigFile: d.options.ConfigFile, Logger: d.Logger}
	d.Health.Add(func(r *health.Report) { r.AddFault(health.FaultBackup, errors.Join(d.restored.get(), nightly.Fault())) })
	if dir := d.Config.DataDir; backup.ConfigWaits(dir, d.options.ConfigFile) {
		waits := fmt.Errorf(`the config of the restored backup is not in force: run "sudo fmsd restore --with-config", or delete %s and restart fmsd`, filepath.Join(dir, backup.ConfigDir))
		d.Logger.Warn(waits.Error())
		d.Health.Add(func(r *health.Report) { r.AddFault(health.FaultConfig, waits) })
	}
	go nightly.Run(ctx)
	return edit.Backups{Nightly: nightly, Restart: d.restart}
}
