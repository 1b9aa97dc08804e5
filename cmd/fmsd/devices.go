package main

import (
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"fmsd/internal/event"
	"fmsd/internal/input/audio"
	"fmsd/internal/rtlsdr"
)

func init() { register(newDevicesCommand) }

func newDevicesCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "devices",
		Short: "List the sound cards that can record, and RTL-SDR sticks",
		Long: `List the sound cards that can record, and the format in which each is read.

Give "fmsd run --device" any part of a name that only one of them has. Leave out
the numbers in "(hw:1,0)": they can change at the next boot. Of two cards of
one model, give the socket, such as "usb-1-1.2". A card that is in use, by the
fmsd service for example, is not listed.

Sticks follow, with the serial number by which --stick takes each. --format json has only the cards.`,
		Args: cobra.NoArgs,
	}
	format := addFormatFlag(cmd, "text", "json")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		slog.SetDefault(newLogger(cmd))
		devices, err := audio.Devices(cmd.Context())
		if err != nil {
			return err
		}
		sticks := rtlsdr.Find(cmd.Context())
		if !slices.ContainsFunc(devices, audio.Device.Hardware) && len(sticks) == 0 {
			fmt.Fprintf(cmd.ErrOrStderr(), "No free sound card was found: %s.\n", audio.NoCardAdvice)
		}
		if *format == "json" {
			return printDevicesJSON(cmd.OutOrStdout(), devices)
		}
		if len(sticks) > 1 && slices.ContainsFunc(sticks, func(s rtlsdr.Stick) bool { return s.Choice == "" }) {
			fmt.Fprintf(cmd.ErrOrStderr(), "These sticks cannot be told apart by their serial numbers: %s.\n", rtlsdr.SerialAdvice)
		}
		return printDevices(cmd.OutOrStdout(), devices, sticks)
	}
	return cmd
}

func printDevices(w io.Writer, devices []audio.Device, sticks []rtlsdr.Stick) error {
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	for _, d := range devices {
		kind := "virtual"
		if d.Hardware() {
			kind = "card"
		}
		if d.Socket != "" {
			kind += " in " + d.Socket
		}
		fmt.Fprintf(table, "%s\t%v\t%s\n", d.Name, d.Format, kind)
	}
	for _, s := range sticks {
		choice, note := "serial number "+s.Serial, ""
		if s.Choice != "" {
			choice = "--stick " + s.Choice
		}
		if s.Socket != "" {
			note = " in " + s.Socket
		}
		if s.TVDriver {
			note += ", held by the TV driver"
		}
		fmt.Fprintf(table, "%s\t%s\tstick%s\n", event.Printable(s.Name), event.Printable(choice), note)
	}
	return table.Flush()
}

func printDevicesJSON(w io.Writer, devices []audio.Device) error {
	type line struct {
		Name     string `json:"name"`
		Rate     int    `json:"rate"`
		Channels int    `json:"channels"`
		Hardware bool   `json:"hardware"`
		Socket   string `json:"socket,omitempty"`
	}
	for _, d := range devices {
		if err := json.NewEncoder(w).Encode(line{d.Name, d.Format.RateHz, d.Format.Channels, d.Hardware(), d.Socket}); err != nil {
			return err
		}
	}
	return nil
}
