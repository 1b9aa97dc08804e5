package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/cobra"

	"fmsd/internal/naming/learn"
	"fmsd/resolve"
)

func init() { register(newLearnCommand) }

func newLearnCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "learn",
		Short: "Find the rules that name a district, from a few of its vehicles",
		Long: `Find place, layout, spelling and catalog from a list of two or three vehicles with their
call signs. The region rules go to standard output, as TOML that works as a config. What they
rest on, their exceptions, and which further vehicle would help go to standard error.`,
		Example: "  fmsd learn --fleet fahrzeuge.csv >> fmsd.toml",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return learnDistrict(cmd) },
	}
	addFlags(cmd, "fleet")
	return cmd
}

func learnDistrict(cmd *cobra.Command) error {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	opts := cfg.Resolve.Options()
	if len(opts.Lists)+len(opts.Rows) == 0 {
		return usagef("give a list of vehicles with their call signs: --fleet FILE")
	}
	names, err := openResolver(cmd, opts)
	if err != nil {
		return err
	}
	if len(names.VehicleIDs()) == 0 {
		return errors.New("the list has no vehicle to learn from: add rows such as 67990146;Florian Musterdorf 1/46")
	}
	result, err := learn.District(opts, nil)
	if err != nil {
		return err
	}
	printReasons(cmd.ErrOrStderr(), result)
	if _, err := io.WriteString(cmd.OutOrStdout(), regionsTOML(result.Regions())); err != nil {
		return fmt.Errorf("cannot print the rules: %w", err)
	}
	return nil
}

// regionsTOML starts with an empty line, so that it can be appended to a config whose last line is not ended.
func regionsTOML(regions []resolve.Region) string {
	var out strings.Builder
	for _, r := range regions {
		out.WriteString("\n[[resolve.region]]\n")
		for _, key := range [][2]string{
			{"prefix", r.Prefix}, {"place", r.Place}, {"catalog", r.Catalog}, {"layout", r.Layout}, {"spelling", r.Spelling}, {"kennwort", r.Kennwort},
		} {
			if key[1] != "" {
				line, _ := toml.Marshal(map[string]string{key[0]: key[1]}) // any text can be written
				out.WriteString(doubleQuoted(string(line)))
			}
		}
	}
	return out.String()
}

// doubleQuoted writes a plain text as the manual does.
func doubleQuoted(line string) string {
	if strings.ContainsAny(line, `"\`) || strings.Count(line, "'") != 2 {
		return line
	}
	return strings.ReplaceAll(line, "'", `"`)
}

func printReasons(w io.Writer, result learn.Result) {
	for _, rule := range result.Rules {
		first := rule.Explains[0]
		fmt.Fprintf(w, "The rule for %s explains %d of the vehicles, such as %s, %s.\n", rule.Region.Prefix, len(rule.Explains), first.ID, first.Name)
		if rule.Region.Catalog == "" {
			fmt.Fprintln(w, "  No catalog was recognised in them.")
		}
	}
	for _, e := range result.Exceptions {
		switch e.Reason {
		case learn.Differs:
			fmt.Fprintf(w, "Exception: %s is %s, where the rule gives %s. Check the row, and keep it in the list.\n", e.ID, e.Name, e.Gives)
		case learn.NoLayout:
			fmt.Fprintf(w, "No rule for %s, %s: its numbers are not in its digits in a way that the other vehicles bear out.\n", e.ID, e.Name)
		default:
			fmt.Fprintf(w, "Nothing to learn from %s, %s: that is no call sign with numbers.\n", e.ID, e.Name)
		}
	}
	for _, q := range result.Questions {
		switch q.Kind {
		case learn.WhichLayout:
			fmt.Fprintf(w, "Several layouts fit. A vehicle such as %s would decide: it is %s.\n", q.ID, strings.Join(q.Names, " or "))
		case learn.OtherStation:
			fmt.Fprintf(w, "All vehicles are from one Standort. One from another would decide whether the rule holds there: is %s %s?\n", q.ID, q.Names[0])
		default:
			fmt.Fprintf(w, "The stations under %s have places of their own. For each further one, add a vehicle or a station's row.\n", q.ID)
		}
	}
	if len(result.Rules) == 0 {
		fmt.Fprintln(w, "No layout fits, so there is no rule. Some districts pack the call sign or number their vehicles freely: there, each needs its row in a list.")
	}
}
