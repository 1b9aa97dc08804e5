package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/output/export"
	"fmsd/internal/store"
	"fmsd/internal/when"
	"fmsd/resolve"
)

func init() { register(newHistoryCommand) }

var statusPattern = regexp.MustCompile(`^[0-9A-F]$`)

func newHistoryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "history",
		Short: "Print events from the log",
		Long: `Print events from the log, in the order heard. It works while the daemon runs.

Times are local: ` + when.Examples + `.
A day given to --to counts in full.`,
		Example: `  fmsd history --last 20
  fmsd history --from "gestern 18:00" --to 23:00 --id 97569083
  fmsd history --from 2026 --type alarm --no-repeats --format csv > alarme.csv`,
		Args: cobra.NoArgs,
	}
	addFlags(cmd, "data-dir", "fleet")
	addPeriodFlags(cmd)
	format := addFormatFlag(cmd, "text", "json", "csv")
	var filter store.Filter
	flags := cmd.Flags()
	flags.StringSliceVar(&filter.IDs, "id", nil, "only this vehicle or loop, by `ID` or name (repeatable, or with commas)")
	flags.StringSliceVar(&filter.Kinds, "kind", nil, "only this `KIND`: "+strings.Join(event.KindNames(), ", "))
	flags.StringSliceVar(&filter.Types, "type", nil, "only this `TYPE`: "+strings.Join(event.Types.Names(), ", "))
	flags.StringSliceVar(&filter.Statuses, "status", nil, "only this `STATUS`, 0 to 9 or A to F")
	flags.StringVar(&filter.Text, "text", "", "only Kurztexte that hold this `TEXT`, in any case")
	flags.IntVar(&filter.Limit, "last", 0, "only the last `N` events that match")
	noRepeats := flags.Bool("no-repeats", false, "leave out repeated transmissions")

	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		filter.Repeats = !*noRepeats
		if filter.From, filter.To, err = readPeriod(cmd); err != nil {
			return err
		}
		if flags.Changed("last") && (filter.Limit < 1 || filter.Limit > maxLast) {
			return usagef("--last takes 1 to %d; for more, use --from", maxLast)
		}
		if err := cmp.Or(cleanStatuses(filter.Statuses), cleanWords("kind", filter.Kinds, event.KindNames()), cleanWords("type", filter.Types, event.Types.Names())); err != nil {
			return err
		}
		cfg, err := loadConfig(cmd)
		if err != nil {
			return err
		}
		if err := cleanIDs(filter.IDs, cfg); err != nil {
			return err
		}
		log, err := openHistory(cfg)
		if err != nil {
			return err
		}
		defer log.Close()
		return printHistory(queryInOrder(cmd.Context(), log, filter), *format)
	}
	return cmd
}

func openHistory(cfg config.Config) (*store.Log, error) {
	dir, err := existingDataDir(cfg)
	if err != nil {
		return nil, err
	}
	return store.OpenReadOnly(dir)
}

func addPeriodFlags(cmd *cobra.Command) {
	cmd.Flags().String("from", "", "only what was heard from this `TIME` on")
	cmd.Flags().String("to", "", "only what was heard before this `TIME`, or by the end of this day")
}

// readPeriod returns a zero time for a flag that was not given.
func readPeriod(cmd *cobra.Command) (from, to time.Time, err error) {
	now := clock.Now()
	if text, _ := cmd.Flags().GetString("from"); text != "" {
		span, err := when.Parse(text, now)
		if err != nil {
			return from, to, usagef("--from: %w", err)
		}
		from = span.Start
	}
	if text, _ := cmd.Flags().GetString("to"); text != "" {
		span, err := when.ParseEnd(text, from, now)
		if err != nil {
			return from, to, usagef("--to: %w", err)
		}
		to = span.End
		if !to.After(from) {
			return from, to, usagef("--to (%s) is not after --from (%s)", to.Local().Format(time.DateTime), from.Local().Format(time.DateTime))
		}
	}
	return from, to, nil
}

// cleanIDs spells identifiers as the log does, and looks names up.
func cleanIDs(ids []string, cfg config.Config) error {
	openNames := sync.OnceValues(func() (*resolve.Resolver, error) { return resolve.New(cfg.Resolve.Options()) })
	for i, given := range ids {
		ids[i] = strings.ToUpper(strings.NewReplacer(" ", "", "-", "").Replace(given))
		if _, ok := event.KindOfID(ids[i]); ok {
			continue
		}
		resolver, err := openNames()
		if err != nil {
			return err
		}
		e, err := resolver.Explain(given)
		ids[i] = e.ID
		if err != nil || e.ID == "" {
			return usagef(`--id: %q is neither %s, nor a name that your lists or rules give to one; try "fmsd resolve"`, given, event.IDHint())
		}
	}
	return nil
}

func cleanStatuses(statuses []string) error {
	for i, status := range statuses {
		statuses[i] = strings.ToUpper(strings.TrimSpace(status))
		if !statusPattern.MatchString(statuses[i]) {
			return usagef("--status: %q is no status: use 0 to 9 or A to F", status)
		}
	}
	return nil
}

func cleanWords(flag string, words, choices []string) error {
	for i, word := range words {
		words[i] = strings.ToLower(strings.TrimSpace(word))
		if !slices.Contains(choices, words[i]) {
			return usagef("--%s: %q is unknown: use %s", flag, word, strings.Join(choices, ", "))
		}
	}
	return nil
}

// maxLast bounds the one form of the query that is not streamed.
const maxLast = 100_000

// queryInOrder takes a limit to mean the newest events, and still yields the oldest first.
func queryInOrder(ctx context.Context, log *store.Log, filter store.Filter) iter.Seq2[event.Event, error] {
	filter.Newest = filter.Limit > 0
	if !filter.Newest {
		return log.Query(ctx, filter)
	}
	return func(yield func(event.Event, error) bool) {
		var newest []event.Event
		for e, err := range log.Query(ctx, filter) {
			if err != nil {
				yield(e, err)
				return
			}
			newest = append(newest, e)
		}
		for _, e := range slices.Backward(newest) {
			if !yield(e, nil) {
				return
			}
		}
	}
}

// printHistory prints what came before an error too.
func printHistory(events iter.Seq2[event.Event, error], format string) error {
	out := bufio.NewWriter(os.Stdout)
	write, flush := newPrinter(out, format, dateStamp), out.Flush
	if format == "csv" {
		table := export.NewCSV(os.Stdout)
		write, flush = table.Write, table.Flush
	}
	var failed error
	found := false
	for e, err := range events {
		failed = err
		if failed == nil {
			failed, found = write(e), true
		}
		if failed != nil {
			break
		}
	}
	if err := flush(); err != nil {
		return fmt.Errorf("cannot print: %w", err)
	}
	if errors.Is(failed, context.Canceled) {
		return errors.New("interrupted: the output is not complete")
	}
	if failed == nil && !found && format == "text" {
		fmt.Fprintln(os.Stderr, "No events match.")
	}
	return failed
}
