package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"
)

var commands []func() *cobra.Command

// register adds a command. Each command's file calls it from init.
func register(newCommand func() *cobra.Command) { commands = append(commands, newCommand) }

// usageError is a mistake on the command line: exit status 2 rather than 1.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// errReported ends a command with status 1 after it has said why by itself.
var errReported = errors.New("already reported")

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "fmsd",
		Short:         "Decode FMS statuses, and ZVEI and POCSAG alarms, from a BOS receiver",
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.PersistentFlags().String("config", "", "read settings from this TOML `FILE`; flags beat it")
	root.PersistentFlags().Bool("debug", false, "log details, the sound system's own messages included")
	for _, newCommand := range commands {
		root.AddCommand(newCommand())
	}
	return root
}

func execute(ctx context.Context, args []string) (exitCode int) {
	root := newRootCommand()
	root.SetArgs(args)
	// Cobra has no error type for wrong usage, but finds all of it before a command starts.
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := cmp.Or(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		started = err == nil
		return err
	}
	cmd, err := root.ExecuteContextC(ctx)
	_, wrongUsage := errors.AsType[usageError](err)
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errReported):
		return 1
	case wrongUsage || !started:
		fmt.Fprintf(os.Stderr, "fmsd: %s (see \"%s --help\")\n", strings.Join(strings.Fields(err.Error()), " "), cmd.CommandPath())
		return 2
	default:
		report(err)
		return 1
	}
}

func report(err error) { fmt.Fprintln(os.Stderr, "fmsd:", err) }

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return cmp.Or(info.Main.Version, "unknown")
	}
	return version
}
