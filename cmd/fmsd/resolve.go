package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"fmsd/resolve"
)

func init() { register(newResolveCommand) }

func newResolveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "resolve QUERY...",
		Short: "Explain an identifier, loop, RIC, call sign or OPTA",
		Long: `Explain an FMS identifier, a ZVEI loop, a RIC, a call sign or an OPTA part by part,
with your lists, your region rules and the catalogs of Hessen, Saarland and Sachsen.`,
		Example: `  fmsd resolve 97569083
  fmsd resolve --fleet fahrzeuge.csv 51234 "florian baunatal 2 19 1"
  fmsd resolve --format json "HEDRKF  2..83RTW     .11"`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usagef("give an identifier, a loop, a call sign or an OPTA")
			}
			return nil
		},
	}
	addFlags(cmd, "fleet")
	format := addFormatFlag(cmd, "text", "json")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		cfg, err := loadConfig(cmd)
		if err != nil {
			return err
		}
		resolver, err := openResolver(cmd, cfg.Resolve.Options())
		if err != nil {
			return err
		}
		return explainAll(cmd.OutOrStdout(), resolver, joinUnquoted(resolver, args), *format == "json")
	}
	return cmd
}

// openResolver reads the lists, and prints their faults.
func openResolver(cmd *cobra.Command, opts resolve.Options) (*resolve.Resolver, error) {
	resolver, err := resolve.New(opts)
	if err != nil {
		return nil, err
	}
	for _, warning := range resolver.Warnings() {
		fmt.Fprintln(cmd.ErrOrStderr(), "fmsd:", warning)
	}
	return resolver, nil
}

// joinUnquoted makes one query of a call sign that was typed without quotation marks.
func joinUnquoted(resolver *resolve.Resolver, args []string) []string {
	if len(args) == 1 || slices.ContainsFunc(args, func(arg string) bool {
		e, err := resolver.Explain(arg)
		if err != nil {
			return strings.Contains(arg, " ")
		}
		isListedWord := e.Source == resolve.SourceList && !strings.ContainsAny(arg, "/-")
		return strings.Contains(arg, " ") || e.Kind != "callsign" || isListedWord
	}) {
		return args
	}
	joined := strings.Join(args, " ")
	if _, err := resolver.Explain(joined); err != nil {
		return args
	}
	return []string{joined}
}

func explainAll(w io.Writer, resolver *resolve.Resolver, queries []string, asJSON bool) (failure error) {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	gap := ""
	for _, query := range queries {
		e, err := resolver.Explain(query)
		if err != nil {
			report(err)
			failure = errReported
			continue
		}
		if asJSON {
			err = encoder.Encode(e)
		} else {
			_, err = io.WriteString(w, gap+explanationText(e))
			gap = "\n"
		}
		if err != nil {
			return fmt.Errorf("cannot print the result: %w", err)
		}
	}
	return failure
}

func explanationText(e resolve.Explanation) string {
	var table strings.Builder
	columns := tabwriter.NewWriter(&table, 0, 0, 2, ' ', 0)
	for _, p := range e.Parts {
		fmt.Fprintf(columns, "  %s\t%s\t%s\n", p.Label, p.Value, p.Meaning)
	}
	_ = columns.Flush() // into memory
	lines := []string{cmp.Or(e.Name.Name, strings.Join(strings.Fields(e.Query), " "))}
	if what := cmp.Or(e.VehicleType, e.Function); what != "" {
		lines[0] += ", " + what
	}
	for line := range strings.Lines(table.String()) {
		lines = append(lines, strings.TrimRight(line, " \n"))
	}
	add := func(label string, values ...string) {
		for _, value := range values {
			if value != "" {
				lines = append(lines, fmt.Sprintf("  %-11s %s", label+":", value))
			}
		}
	}
	add("identifier", e.ID)
	add("source", e.Source)
	add("catalog", e.Catalog)
	add("group", e.Group)
	add("OPTA", e.OPTA)
	add("candidate", e.Candidates...)
	add("note", e.Notes...)
	return strings.Join(lines, "\n") + "\n"
}
