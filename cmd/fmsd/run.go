package main

import (
	"os"

	"github.com/spf13/cobra"

	"fmsd/config"
	"fmsd/internal/daemon"
	"fmsd/internal/input/receiver"
	"fmsd/internal/settings"
)

func init() { register(newRunCommand) }

func newRunCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Listen to a receiver, keep the log, publish, and serve the wall display",
		Long: `Listen to a receiver, keep the log, publish, and serve the wall display. Events are printed too, without repeats.

A card or stick that is missing and a broker that is down are waited for. --input is read as fast as it comes, keeps
its log in memory unless a data directory is given, and ends the daemon once all is delivered.`,
		Example: "  fmsd run --device USB --mqtt tcp://localhost --fleet fahrzeuge.csv\n  fmsd run --tune 468 --tune 470\n  fmsd run --config /etc/fmsd/fmsd.toml",
		Args:    cobra.NoArgs,
	}
	addFlags(cmd, "device", "tune", "stick", "input", "rate", "channels", "mqtt", "listen", "data-dir", "receiver", "fleet")
	format := addFormatFlag(cmd, eventFormats...)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		base, err := loadRunBase(cmd)
		if err != nil {
			return err
		}
		if !hasSource(base.Config) && !cmd.Flags().Changed("config") && settings.ReadPassword(base.Config.DataDir) == "" {
			return usagef(`there is nothing to listen to: give --device with a name from "fmsd devices", --tune with a stick's channel, --input or --config, or run "fmsd setup" to choose in the browser`)
		}
		return daemon.Run(cmd.Context(), daemon.Options{
			Config:     base.Config,
			Keys:       base.Keys,
			ConfigFile: configFile(cmd),
			Logger:     newLogger(cmd),
			Print:      newPrinter(os.Stdout, *format, dateStamp),
			Reload:     func() (settings.Base, error) { return loadRunBase(cmd) },
		})
	}
	return cmd
}

func loadRunBase(cmd *cobra.Command) (settings.Base, error) {
	base, err := loadBase(cmd)
	if err == nil && !receiver.OnlyInputs(base.Config) {
		base.Config.DataDir, err = dataDir(base.Config)
	}
	return withNetwork(cmd, base, base.Config.DataDir), err
}

func hasSource(cfg config.Config) bool {
	return cfg.Audio.NamesSource() || len(cfg.Sources) > 0
}
