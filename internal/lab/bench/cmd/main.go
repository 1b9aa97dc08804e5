// Command cmd runs the receiver benchmark. Start it through scripts/bench,
// which builds fmsd and installs what is missing.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"

	"github.com/spf13/cobra"

	"fmsd/internal/lab/bench"
)

type options struct {
	bench.Bench
	quick, list, verbose, alone  bool
	publish, resume, page, stick bool
	docs, results                string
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
		Long: "Measure fmsd's receiver beside multimon-ng.\n\nA run only prints, unless it has --publish. " +
			"Once all cases are published, --page rewrites docs/performance.md.\nPaths count from the top of the checkout.\n\"scripts/bench scale\" runs the benchmarks of docs/scale.md instead.",
		SilenceUsage: true,
		RunE:         func(cmd *cobra.Command, patterns []string) error { return o.run(cmd.Context(), patterns) },
	}
	flags := cmd.Flags()
	flags.BoolVar(&o.list, "list", false, "list the cases")
	flags.BoolVar(&o.stick, "stick", false, "take the cases with IQ, as \"scripts/bench stick\" does")
	flags.BoolVar(&o.quick, "quick", false, "the same as --size 0.1")
	flags.Float64Var(&o.Size, "size", 1, "share of the transmissions and hours to run")
	flags.Uint64Var(&o.Seed, "seed", 0, "another seed gives other traffic and noise")
	flags.IntVarP(&o.Jobs, "jobs", "j", runtime.NumCPU(), "cores to use")
	flags.BoolVar(&o.alone, "alone", false, "leave multimon-ng out")
	flags.BoolVarP(&o.verbose, "verbose", "v", false, "print every point, and every wrong event of fmsd")
	flags.StringVar(&o.KeepDir, "keep", "", "save the audio around each wrong event in this `folder`, for fmsd decode")
	flags.BoolVar(&o.publish, "publish", false, "use the seed that is kept free of tuning, and keep each result for the page")
	flags.BoolVar(&o.resume, "resume", false, "with --publish: skip the cases that have a result")
	flags.BoolVar(&o.page, "page", false, "run nothing, and write the page from the results that are kept")
	flags.StringVar(&o.results, "results", "bin/bench-results", "the `folder` in which results are kept")
	flags.StringVar(&o.docs, "docs", "docs", "the `folder` that --page writes to")
	flags.StringVar(&o.Fmsd, "fmsd", "fmsd", "the `binary` whose processor time and memory are measured")
	flags.StringVar(&o.Multimon, "multimon", "multimon-ng", "the `binary` to compare with")
	flags.StringVar(&o.Recordings, "recordings", bench.FindRecordings(), "the `folder` of off-air recordings")

	cmd.MarkFlagsMutuallyExclusive("publish", "seed")
	cmd.MarkFlagsMutuallyExclusive("publish", "alone")
	cmd.MarkFlagsMutuallyExclusive("publish", "page")
	cmd.MarkFlagsMutuallyExclusive("stick", "publish")
	cmd.MarkFlagsMutuallyExclusive("stick", "page")

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := cmd.ExecuteContext(ctx)
	stop()
	if err != nil {
		os.Exit(1)
	}
}

func (o *options) run(ctx context.Context, patterns []string) error {
	all := o.Cases()
	if o.stick {
		all, o.alone = o.StickCases(), true
	}
	cases, err := choose(all, patterns)
	if err != nil {
		return err
	}
	if o.list {
		for _, c := range cases {
			fmt.Println(c.Name)
		}
		return nil
	}
	report := bench.Report{Cases: cases, Results: map[string]bench.Result{}}
	if o.page || o.publish && o.resume {
		if report.Results, err = bench.ResultsDir(o.results).Load(cases); err != nil {
			return err
		}
	}
	if o.page {
		return o.writePage(report, len(patterns) == 0)
	}
	return o.measure(ctx, report)
}

func (o *options) writePage(report bench.Report, allCases bool) error {
	if !allCases {
		return errors.New("--page writes all cases: name none")
	}
	if err := report.Write(o.docs); err != nil {
		return err
	}
	for _, c := range report.Cases {
		printResult(c.Name, report.Results[c.Name])
	}
	fmt.Println(report.Summary())
	fmt.Fprintln(os.Stderr, "Wrote performance.md and its pictures to", o.docs)
	return nil
}

// measure runs the report's cases that have no result yet.
func (o *options) measure(ctx context.Context, report bench.Report) error {
	version, err := o.prepare(ctx)
	if err != nil {
		return err
	}
	for _, c := range report.Cases {
		result, done := report.Results[c.Name]
		if !done || result.Seed != o.Seed {
			if result, err = o.Run(ctx, c); err != nil {
				return fmt.Errorf("%s: %w", c.Name, err)
			}
			result.Machine, result.MultimonVersion = machine(), version
			if o.publish {
				if err := bench.ResultsDir(o.results).Save(c, result); err != nil {
					return err
				}
			}
		}
		report.Results[c.Name] = result
		printResult(c.Name, result)
	}
	fmt.Println(report.Summary())
	return nil
}

// prepare settles the options, and returns the version of multimon-ng.
func (o *options) prepare(ctx context.Context) (string, error) {
	if o.quick {
		o.Size = 0.1
	}
	if !(o.Size > 0 && o.Size <= 100) {
		return "", fmt.Errorf("--size %g is out of range: give a share above 0 and up to 100", o.Size)
	}
	if o.resume && !o.publish {
		return "", errors.New("--resume goes on with a published run: add --publish")
	}
	if o.publish {
		o.Seed = bench.PublishSeed
	}
	if o.verbose {
		o.Trace = func(format string, args ...any) { fmt.Fprintf(os.Stderr, format+"\n", args...) }
	}
	if o.Recordings == "" {
		fmt.Fprintln(os.Stderr, "The off-air cases are left out: set FMSD_RECORDINGS to run them.")
	}
	if o.KeepDir != "" {
		if err := os.MkdirAll(o.KeepDir, 0o755); err != nil {
			return "", err
		}
	}
	if o.alone {
		o.Multimon = ""
		return "", nil
	}
	return multimonVersion(ctx, o.Multimon)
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

func printResult(name string, result bench.Result) {
	for _, row := range result.Rows {
		text := fmt.Sprintf("%-22s %s", name, row.Fmsd)
		for _, part := range [][2]string{{"multimon-ng ", row.Multimon}, {"required ", row.Required}, {"aim ", row.Aim}, {"", string(row.Verdict)}} {
			if part[1] != "" {
				text += " | " + part[0] + part[1]
			}
		}
		fmt.Printf("%s (%.0f s of processor time)\n", text, result.ProcessorSeconds)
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
