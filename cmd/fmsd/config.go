package main

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"fmsd/config"
	"fmsd/internal/settings"
)

// A service is one of the packaged units.
type service struct{ unit, config, dataDir string }

var (
	receiverService = service{"fmsd.service", "/etc/fmsd/fmsd.toml", "/var/lib/fmsd"}
	hubService      = service{"fmsd-hub.service", "/etc/fmsd/hub.toml", "/var/lib/fmsd-hub"}
)

// flagKeys are the keys that each flag sets, as far as the browser or "fmsd setup" could set them too.
var flagKeys = map[string]string{"device": "audio.device", "tune": "audio.tune", "input": "audio.input", "mode": "decode.modes", "mqtt": "mqtt.url", "listen": "web.listen"}

// loadBase returns the defaults, overridden by --config, overridden by the flags of addFlags.
func loadBase(cmd *cobra.Command) (base settings.Base, err error) {
	flags, cfg := cmd.Flags(), &base.Config
	*cfg = config.Default()
	if path, _ := flags.GetString("config"); path != "" {
		if *cfg, base.Keys, err = config.LoadKeys(path); err != nil {
			return base, err
		}
	}
	for name, key := range flagKeys {
		if flags.Changed(name) {
			base.Keys = append(base.Keys, key)
		}
	}
	if flags.Changed("device") || flags.Changed("input") {
		cfg.Audio.Device, cfg.Audio.Command, cfg.Audio.Input, cfg.Sources = "", nil, "", nil
	}
	for name, key := range map[string]*string{
		"data-dir": &cfg.DataDir, "receiver": &cfg.Receiver, "device": &cfg.Audio.Device,
		"input": &cfg.Audio.Input, "mqtt": &cfg.MQTT.URL, "listen": &cfg.Web.Listen,
	} {
		if flags.Changed(name) {
			*key, _ = flags.GetString(name)
		}
	}
	for name, key := range map[string]*int{"rate": &cfg.Audio.Rate, "channels": &cfg.Audio.Channels} {
		if flags.Changed(name) {
			*key, _ = flags.GetInt(name)
			if *key == 0 {
				return base, usagef("--%s 0 is out of range: give a positive number, or leave the flag out", name)
			}
		}
	}
	if err := applyTuning(cmd, cfg); err != nil {
		return base, err
	}
	if flags.Changed("input") || flags.Changed("tune") {
		cfg.Audio.Level = config.Level{} // it was the card's
	}
	if flags.Changed("mode") {
		cfg.Decode.Modes, _ = flags.GetStringSlice("mode")
	}
	if flags.Changed("fleet") {
		cfg.Resolve.Fleet, _ = flags.GetStringArray("fleet")
	}
	if err := cfg.Check(); err != nil {
		return base, usageError{err}
	}
	return base, nil
}

// withNetwork adds what "fmsd setup" has chosen. Trouble with that keeps the pages on this machine, and stops no alarm.
func withNetwork(cmd *cobra.Command, base settings.Base, dir string) settings.Base {
	network, err := settings.ReadNetwork(dir)
	if err == nil {
		base, err = base.WithNetwork(network)
	}
	if err != nil {
		newLogger(cmd).Warn(err.Error())
	}
	return base
}

// loadConfig is loadBase with what was set in the browser, for the commands that are no daemon.
func loadConfig(cmd *cobra.Command) (config.Config, error) {
	base, err := loadBase(cmd)
	if err != nil {
		return base.Config, err
	}
	dir, named := settingsDir(cmd, base.Config)
	stored, unread := settings.Read(dir)
	if errors.Is(unread, fs.ErrPermission) && !named {
		unread = nil // the service's, which this user has not asked for
	}
	if listens := cmd.Flags().Lookup("mode") != nil; !named || !listens {
		stored.Settings = stored.NamesOnly()
	} else if cmd.Name() == "check" {
		base = withNetwork(cmd, base, dir)
	}
	cfg, unfit := base.With(stored.Settings)
	if err := errors.Join(unread, unfit); err != nil && cmd.Name() == "check" {
		return cfg, err
	} else if err != nil {
		newLogger(cmd).Warn(err.Error())
	}
	return cfg, nil
}

// settingsDir returns the data directory whose settings count for a command, or "". One that the user has not
// named gives only names, so that trying something never reaches the station's broker by accident.
func settingsDir(cmd *cobra.Command, cfg config.Config) (dir string, named bool) {
	flags := cmd.Flags()
	path, _ := flags.GetString("config")
	path, _ = filepath.Abs(path)
	switch {
	case cmd.Name() == "demo", cmd.Name() == "generate", cmd.Name() == "learn" && flags.Changed("fleet"):
		return "", false
	case cfg.DataDir != "":
		return cfg.DataDir, true
	case path == receiverService.config:
		return receiverService.dataDir, true
	case path == hubService.config:
		return hubService.dataDir, true
	case flags.Changed("fleet") && flags.Lookup("data-dir") == nil:
		return "", false // asked for that list, about no log
	}
	own, _ := dataDir(cfg)
	dir, _ = existingDataDir(cfg)
	return dir, dir == own && cmd.Name() == "check" // check tests what "fmsd run" would do
}

// dataDir returns the directory of the log: the configured one, else systemd's, else the user's.
func dataDir(cfg config.Config) (string, error) {
	state, _, _ := strings.Cut(os.Getenv("STATE_DIRECTORY"), ":")
	if dir := cmp.Or(cfg.DataDir, state); dir != "" {
		return dir, nil
	}
	if dir := os.Getenv("XDG_STATE_HOME"); dir != "" {
		return filepath.Join(dir, "fmsd"), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", errors.New("there is no home directory to keep the log in: give --data-dir")
	}
	return filepath.Join(home, ".local", "state", "fmsd"), nil
}

// existingDataDir is dataDir for commands that read the log: where the user has none, they find the service's.
func existingDataDir(cfg config.Config) (string, error) {
	dir, err := dataDir(cfg)
	if _, missing := os.Stat(dir); cfg.DataDir == "" && missing != nil {
		if _, missing := os.Stat(receiverService.dataDir); missing == nil {
			return receiverService.dataDir, nil
		}
	}
	return dir, err
}
