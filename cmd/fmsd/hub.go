package main

import (
	"os"

	"github.com/spf13/cobra"

	"fmsd/internal/daemon"
	"fmsd/internal/settings"
)

func init() { register(newHubCommand) }

func newHubCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "hub",
		Short: "Keep one log and one wall display for several receivers",
		Long: `Keep one log, one wall display and one review for all receivers that publish to a broker.

A transmission that several of them hear becomes one event. The hub publishes these under its own name, and while it
is stopped the broker keeps what the receivers send. Beside a receiver, it needs its own --data-dir and --listen.`,
		Example: "  fmsd hub --mqtt tcp://localhost --listen :8080 --fleet fahrzeuge.csv",
		Args:    cobra.NoArgs,
	}
	addFlags(cmd, "mqtt", "listen", "data-dir", "receiver", "fleet")
	cmd.Flags().Lookup("receiver").Usage = `the hub's own ` + "`NAME`" + ` in topics (default: "hub")`
	format := addFormatFlag(cmd, eventFormats...)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		base, err := loadHubBase(cmd)
		if err != nil {
			return err
		}
		return daemon.Run(cmd.Context(), daemon.Options{
			Config:     base.Config,
			Keys:       base.Keys,
			ConfigFile: configFile(cmd),
			Logger:     newLogger(cmd),
			Source:     daemon.Gather,
			Print:      newPrinter(os.Stdout, *format, dateStamp),
			Reload:     func() (settings.Base, error) { return loadHubBase(cmd) },
		})
	}
	return cmd
}

func loadHubBase(cmd *cobra.Command) (settings.Base, error) {
	base, err := loadBase(cmd)
	cfg := &base.Config
	if err != nil {
		return base, err
	}
	if cfg.MQTT.URL == "" {
		return base, usagef("a hub needs the broker that its receivers publish to: give --mqtt, or set mqtt.url")
	}
	if cmd.Flags().Changed("receiver") {
		cfg.Hub.Name = cfg.Receiver
	}
	cfg.Receiver, base.Keys = cfg.Hub.Name, append(base.Keys, "source") // a hub has no audio to choose
	if err := cfg.Check(); err != nil {
		return base, usageError{err}
	}
	cfg.DataDir, err = dataDir(*cfg)
	return withNetwork(cmd, base, cfg.DataDir), err
}
