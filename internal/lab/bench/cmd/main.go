// Command cmd runs the receiver benchmark. Start it through scripts/bench,
// which builds fmsd and installs what is missing.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"os/signal"
	"path"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"fmsd/internal/lab/bench"
)

type options struct {
	bench.Bench
	quick, list, verbose, alone bool
	docs, resume                string
}

func main() {
	// Scenes are large and short-lived. Fewer collections let their memory be
	// used again, where it would go back and forth to the system.
	debug.SetGCPercent(-1)
	debug.SetMemoryLimit(int64(200+150*runtime.NumCPU()) << 20)

	var o options
	cmd := &cobra.Command{
		Use:   "scripts/bench [CASE|PATTERN]...",
		Short: "Measure fmsd's receiver beside multimon-ng",
		Long: "Measure fmsd's receiver beside multimon-ng.\n\nA run of all cases at full size rewrites docs/performance.md; " +
			"any other run only prints.\nPaths count from the top of the checkout.\n\"scripts/bench scale\" runs the benchmarks of docs/scale.md instead.",
		SilenceUsage: true,
		RunE:         func(cmd *cobra.Command, patterns []string) error { return o.run(cmd.Context(), patterns) },
	}
	flags := cmd.Flags()
	flags.BoolVar(&o.list, "list", false, "list the cases")
	flags.BoolVar(&o.quick, "quick", false, "the same as --size 0.1")
	flags.Float64Var(&o.Size, "size", 1, "share of the transmissions and hours to run")
	flags.Uint64Var(&o.Seed, "seed", 0, "another seed gives other traffic and noise")
	flags.IntVarP(&o.Jobs, "jobs", "j", runtime.NumCPU(), "cores to use")
	flags.BoolVar(&o.alone, "alone", false, "leave multimon-ng out")
	flags.BoolVarP(&o.verbose, "verbose", "v", false, "print every point, and every wrong event of fmsd")
	flags.StringVar(&o.KeepDir, "keep", "", "save the audio around each wrong event in this `folder`, for fmsd decode")
	flags.StringVar(&o.resume, "resume", "", "keep results in this `file`, and skip the unnamed cases that it holds")
	flags.StringVar(&o.docs, "docs", "", "write the report to this `folder`, whatever the size")
	flags.StringVar(&o.Fmsd, "fmsd", "fmsd", "the `binary` whose processor time and memory are measured")
	flags.StringVar(&o.Multimon, "multimon", "multimon-ng", "the `binary` to compare with")
	flags.StringVar(&o.Recordings, "recordings", bench.FindRecordings(), "the `folder` of off-air recordings")

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := cmd.ExecuteContext(ctx)
	stop()
	if err != nil {
		os.Exit(1)
	}
}

func (o *options) run(ctx context.Context, patterns []string) error {
	cases, err := choose(o.Cases(), patterns)
	if err != nil {
		return err
	}
	if o.list {
		for _, c := range cases {
			fmt.Println(c.Name)
		}
		return nil
	}
	report := bench.Report{Cases: cases, Results: map[string]bench.Result{}, Machine: machine()}
	if err := o.prepare(ctx, &report, len(patterns) == 0); err != nil {
		return err
	}
	for _, c := range cases {
		started := time.Now()
		if _, done := report.Results[c.Name]; !done || len(patterns) > 0 {
			if report.Results[c.Name], err = o.Run(ctx, c); err != nil {
				return fmt.Errorf("%s: %w", c.Name, err)
			}
			if err := o.save(report.Results); err != nil {
				return err
			}
		}
		printResult(c.Name, report.Results[c.Name], time.Since(started))
	}
	fmt.Println(report.Summary())
	if o.docs == "" {
		return nil
	}
	fmt.Fprintln(os.Stderr, "Writing performance.md and its pictures to", o.docs)
	return report.Write(o.docs)
}

// prepare settles the options, and fills in what the report knows beforehand.
func (o *options) prepare(ctx context.Context, report *bench.Report, allCases bool) (err error) {
	if o.quick {
		o.Size = 0.1
	}
	if !(o.Size > 0 && o.Size <= 100) {
		return fmt.Errorf("--size %g is out of range: give a share above 0 and up to 100", o.Size)
	}
	if o.docs != "" && (!allCases || o.alone) {
		return errors.New("--docs needs all cases and multimon-ng: name no case, and leave out --alone")
	}
	if o.docs == "" && allCases && !o.alone && o.Size >= 1 {
		o.docs = "docs"
	}
	if o.verbose {
		o.Trace = func(format string, args ...any) { fmt.Fprintf(os.Stderr, format+"\n", args...) }
	}
	if o.Recordings == "" {
		fmt.Fprintln(os.Stderr, "The off-air cases are left out: set FMSD_RECORDINGS to run them.")
	}
	if o.alone {
		o.Multimon = ""
	} else if report.MultimonVersion, err = multimonVersion(ctx, o.Multimon); err != nil {
		return err
	}
	if o.KeepDir != "" {
		if err := os.MkdirAll(o.KeepDir, 0o755); err != nil {
			return err
		}
	}
	return o.load(report.Results)
}

func choose(all []bench.Case, patterns []string) ([]bench.Case, error) {
	if len(patterns) == 0 {
		return all, nil
	}
	var chosen []bench.Case
	for _, pattern := range patterns {
		matches := slices.DeleteFunc(slices.Clone(all), func(c bench.Case) bool {
			ok, _ := path.Match(pattern, c.Name)
			return !ok
		})
		if len(matches) == 0 {
			return nil, fmt.Errorf("no case is called %q: --list shows them", pattern)
		}
		chosen = append(chosen, matches...)
	}
	return chosen, nil
}

func (o *options) load(results map[string]bench.Result) error {
	if o.resume == "" {
		return nil
	}
	data, err := os.ReadFile(o.resume)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		err = json.Unmarshal(data, &results)
	}
	if err != nil {
		return fmt.Errorf("%s holds no results (%w): name a new file", o.resume, err)
	}
	return nil
}

func (o *options) save(results map[string]bench.Result) error {
	if o.resume == "" {
		return nil
	}
	data, err := json.Marshal(results)
	if err != nil {
		return err
	}
	return os.WriteFile(o.resume, data, 0o644)
}

func printResult(name string, result bench.Result, took time.Duration) {
	for _, row := range result.Rows {
		text := fmt.Sprintf("%-22s %s", name, row.Fmsd)
		for _, part := range [][2]string{{"multimon-ng ", row.Multimon}, {"required ", row.Required}, {"aim ", row.Aim}, {"", string(row.Verdict)}} {
			if part[1] != "" {
				text += " | " + part[0] + part[1]
			}
		}
		fmt.Printf("%s (%v)\n", text, took.Round(time.Second))
	}
}

// multimonVersion also makes sure that the program is not fmsd under that name.
func multimonVersion(ctx context.Context, binary string) (string, error) {
	usage, _ := exec.CommandContext(ctx, binary, "-h").CombinedOutput() // it exits with 2
	version := regexp.MustCompile(`^multimon-ng +\d\S*`).Find(usage)
	if version == nil {
		return "", fmt.Errorf("%s is not the real multimon-ng: install it, name it with --multimon, or give --alone", binary)
	}
	return string(version), nil
}

func machine() string {
	processor := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo")
	if match := regexp.MustCompile(`(?m)^(?:model name|Model)\s*: (.+)$`).FindSubmatch(info); match != nil {
		processor = string(match[1])
	}
	return fmt.Sprintf("%d cores of %s, with %s", runtime.NumCPU(), processor, runtime.Version())
}
