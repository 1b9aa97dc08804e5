package main

import (
	"cmp"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"fmsd/internal/naming/names"
	"fmsd/internal/output/export"
	"fmsd/internal/store"
	"fmsd/resolve"
)

func init() { register(newUnknownCommand) }

func newUnknownCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "unknown",
		Short: "List the vehicles and loops that were heard but have no name",
		Long: `List the vehicles and loops in the log that neither a list nor a region rule names.

The result is a CSV file for a spreadsheet. Fill in the column Funkrufname, and Gruppe and Typ if
you like, then use the file with --fleet. Rows without a name may stay.`,
		Example: "  fmsd unknown --fleet fahrzeuge.csv --from 30d > unbekannt.csv",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return listUnknown(cmd) },
	}
	addFlags(cmd, "data-dir", "fleet")
	addPeriodFlags(cmd)
	return cmd
}

func listUnknown(cmd *cobra.Command) error {
	from, to, err := readPeriod(cmd)
	if err != nil {
		return err
	}
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	book, err := names.Open(cfg.Resolve, newLogger(cmd))
	if err != nil {
		return err
	}
	log, err := openHistory(cfg)
	if err != nil {
		return err
	}
	defer log.Close()
	tallies, err := log.Tallies(cmd.Context(), from, to)
	if err != nil {
		return err
	}

	// Told of no names, go by those that the daemon had.
	daemonKnows := !cmd.Flags().Changed("fleet") && !cmd.Flags().Changed("config")
	table := export.NewTable(os.Stdout, "Kennung", "Funkrufname", "Gruppe", "Typ", "Anzahl", "Zuletzt gehört", "Vorschlag", "Vermutlich")
	listed := 0
	for _, tally := range tallies {
		name := book.Rule().Today(tally.Last)
		if names.IsCertain(name.Source) || daemonKnows && names.IsCertain(tally.Last.NameSource) || !tally.Last.IsKnown() {
			continue
		}
		listed++
		if err = table.Row(unknownRow(tally, name)...); err != nil {
			break
		}
	}
	if err := cmp.Or(err, table.Flush()); err != nil {
		return fmt.Errorf("cannot print: %w", err)
	}
	fmt.Fprintf(os.Stderr, "%d of %d identifiers heard have no name.\n", listed, len(tallies))
	return nil
}

// unknownRow keeps guesses out of the columns that a list is read from: there they would become facts.
func unknownRow(tally store.Tally, guess resolve.Name) []string {
	return []string{
		export.Code(tally.Last.ID), "", "", "", strconv.FormatInt(tally.Count, 10), export.Time(tally.Last.Time),
		export.Text(cmp.Or(strings.Join(guess.Candidates, " oder "), guess.Name)), export.Text(guess.VehicleType),
	}
}
