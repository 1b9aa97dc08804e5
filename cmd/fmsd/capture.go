package main

import (
	"github.com/spf13/cobra"

	"fmsd/internal/input/audio"
)

func init() { register(newCaptureCommand) }

func newCaptureCommand() *cobra.Command {
	return &cobra.Command{
		Use:    audio.CaptureCommand,
		Short:  "The process that fmsd starts to read the sound card",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE:   func(*cobra.Command, []string) error { return audio.ServeCapture() },
	}
}
