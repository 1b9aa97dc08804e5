package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/input/receiver"
	"fmsd/internal/naming/names"
	"fmsd/internal/store"
	"fmsd/internal/when"
)

func init() { register(newImportCommand) }

// importBatch spares the disk a write for each event.
const importBatch = 200

func newImportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import --start TIME FILE...|-",
		Short: "Read recordings into the log",
		Long: `Read recordings into the log, for "fmsd history" and the review page. It works while the daemon runs.

Nothing is published, and the wall display does not change. Importing a recording again with the
same start adds nothing. Give one --start for each file, in the same order.`,
		Example: `  fmsd import --start "21.12.2026 14:05:00" einsatz.wav
  fmsd import --start "21.12. 14:00" teil1.wav --start "21.12. 14:30" teil2.wav`,
		Args: func(_ *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return errors.New("name a recording, or - for standard input")
			}
			return nil
		},
	}
	addFlags(cmd, "data-dir", "fleet", "receiver", "rate", "channels")
	startTexts := cmd.Flags().StringArray("start", nil, "the local `TIME` at which the recording begins, such as \"21.12.2026 14:05:00\"")
	cmd.RunE = func(cmd *cobra.Command, paths []string) error {
		starts, err := parseStarts(*startTexts, len(paths))
		if err != nil {
			return err
		}
		return importFiles(cmd, paths, starts)
	}
	return cmd
}

// parseStarts guesses nothing, since the times stay in the log for good.
func parseStarts(texts []string, files int) ([]time.Time, error) {
	if len(texts) != files {
		return nil, usagef(`each recording needs the time at which it begins: give one --start for each file, such as --start "21.12.2026 14:05:00"`)
	}
	var starts []time.Time
	for _, text := range texts {
		span, err := when.Parse(text, clock.Now())
		switch {
		case err != nil:
			return nil, usagef("--start: %w", err)
		case span.Whole:
			return nil, usagef(`--start: %q has no time of day: write it as "21.12.2026 14:05:00"`, text)
		case span.Relative: // a second run would add all events again
			return nil, usagef("--start: %q moves with the clock: write it as %q", text, span.Start.Format("02.01.2006 15:04:05"))
		case !span.End.Equal(span.Start):
			return nil, usagef("--start: %q came twice, as summer time ended: write %s or %s", text, span.Start.Format(time.RFC3339), span.End.Format(time.RFC3339))
		}
		starts = append(starts, span.Start.Local())
	}
	return starts, nil
}

func importFiles(cmd *cobra.Command, paths []string, starts []time.Time) error {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	book, err := names.Open(cfg.Resolve, newLogger(cmd))
	if err != nil {
		return err
	}
	dir, err := existingDataDir(cfg)
	if err != nil {
		return err
	}
	importer, err := store.OpenImporter(dir, cfg.Log)
	if err != nil {
		return err
	}
	var result error
	for i, path := range paths {
		if age, keep := clock.Now().Sub(starts[i]), cfg.Log.Keep.For; age < 0 {
			fmt.Fprintf(os.Stderr, "Warning: the start of %s lies in the future.\n", event.Printable(path))
		} else if keep > 0 && age > keep {
			fmt.Fprintf(os.Stderr, "Warning: %s is older than log.keep, so the daemon will soon prune its events.\n", event.Printable(path))
		}
		err := importFile(cmd, importer, receiver.Decoding{
			Path:    path,
			Raw:     receiver.RawFormat(cfg.Audio),
			Options: pipeline.Options{Receiver: cfg.Receiver, Decode: cfg.Decode, Names: book.Current, Start: starts[i]},
		})
		if err != nil {
			report(err) // and on to the next file
			result = errReported
		}
		if cmd.Context().Err() != nil {
			result = errors.New("interrupted: run the same command again to add the rest")
			break
		}
	}
	return cmp.Or(result, importer.Close())
}

// importFile keeps what came before an error, such as the end of a cut-off file.
func importFile(cmd *cobra.Command, importer *store.Importer, decoding receiver.Decoding) error {
	var (
		batch        []event.Event
		added, known int
	)
	flush := func() error {
		n, err := importer.Add(batch)
		added += n
		if err == nil {
			known += len(batch) - n
		}
		batch = nil
		return err
	}
	bar := newProgress(decoding.Path)
	decoding.Progress = bar.update
	decoding.Emit = func(e event.Event) error {
		if e.Incomplete && cmd.Context().Err() != nil {
			return nil // cut by the interrupt; the next run gets it whole
		}
		batch = append(batch, e)
		if len(batch) < importBatch {
			return nil
		}
		return flush()
	}
	err := cmp.Or(decoding.Run(cmd.Context()), flush())
	bar.clear()
	if err == nil || added+known > 0 {
		fmt.Printf("%s from %s: %d added, %d already in the log\n",
			event.Printable(decoding.Path), decoding.Options.Start.Format(time.DateTime), added, known)
	}
	return err
}
