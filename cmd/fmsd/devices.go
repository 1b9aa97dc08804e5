package main

import (
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"fmsd/internal/input/audio"
)

func init() { register(newDevicesCommand) }

func newDevicesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "devices",
		Short: "List the sound cards that can record",
		Long: `List the sound cards that can record, and the format in which each is read.

Give "fmsd run --device" any part of a name that only one of them has. Leave out
the numbers in "(hw:1,0)": they can change at the next boot. A card that is in
use, by the fmsd service for example, is not listed.`,
		Args: cobra.NoArgs,
	}
	format := addFormatFlag(cmd, "text", "json")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		slog.SetDefault(newLogger(cmd))
		devices, err := audio.Devices(cmd.Context())
		if err != nil {
			return err
		}
		if !slices.ContainsFunc(devices, audio.Device.Hardware) {
			fmt.Fprintf(cmd.ErrOrStderr(), "No free sound card was found: %s.\n", audio.NoCardAdvice)
		}
		if *format == "json" {
			return printDevicesJSON(cmd.OutOrStdout(), devices)
		}
		return printDevices(cmd.OutOrStdout(), devices)
	}
	return cmd
}

func printDevices(w io.Writer, devices []audio.Device) error {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	for _, d := range devices {
		kind := "virtual"
		if d.Hardware() {
			kind = "card"
		}
		fmt.Fprintf(table, "%s\t%v\t%s\n", d.Name, d.Format, kind)
	}
	return table.Flush()
}

func printDevicesJSON(w io.Writer, devices []audio.Device) error {
	type line struct {
		Name     string `json:"name"`
		Rate     int    `json:"rate"`
		Channels int    `json:"channels"`
		Hardware bool   `json:"hardware"`
	}
	for _, d := range devices {
		if err := json.NewEncoder(w).Encode(line{d.Name, d.Format.RateHz, d.Format.Channels, d.Hardware()}); err != nil {
			return err
		}
	}
	return nil
}
