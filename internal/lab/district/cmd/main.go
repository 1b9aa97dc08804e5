// Command cmd scores fmsd on the simulated district. Start it through "scripts/bench district".
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"fmsd/internal/lab/district"
	"fmsd/internal/lab/district/product"
	"fmsd/internal/station/incident"
)

type options struct {
	alarms                   int
	seed                     uint64
	list, fmsd, without      string
	leitstellen, examples    []string
	noLayout, publish, flood bool
}

func main() {
	debug.SetGCPercent(400) // nearly all that is made is for one look at one screen

	var o options
	cmd := &cobra.Command{
		Use:          "scripts/bench district",
		Short:        "Score fmsd's wall and incidents on a simulated district; see docs/district.md",
		Args:         cobra.NoArgs,
		SilenceUsage: true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if o.flood && len(o.leitstellen) == 0 {
				o.leitstellen = []string{"speech", "kurztext", "prose"}
			}
			trial, err := o.trial()
			switch {
			case err != nil:
				return err
			case o.flood:
				return measureFloods(cmd.Context(), o.fmsd, trial)
			}
			return o.score(trial)
		},
	}
	flags := cmd.Flags()
	flags.IntVar(&o.alarms, "alarms", 100_000, "score at least this many of the brigades' alarms")
	flags.Uint64Var(&o.seed, "seed", 1, "of the first district")
	flags.StringVar(&o.list, "list", string(district.Complete), fmt.Sprint("the user's list: one of ", district.Lists))
	flags.StringSliceVar(&o.leitstellen, "leitstelle", nil, "only these `NAMES`")
	flags.BoolVar(&o.noLayout, "no-layout", false, "leave the Leitstelle's layout unset")
	flags.StringSliceVar(&o.examples, "examples", nil, fmt.Sprint("print examples of these `FAULTS`: ", district.Faults()))
	flags.StringVar(&o.without, "without", "", fmt.Sprint("leave out this `RULE`: one of ", incident.Rules()))
	flags.BoolVar(&o.publish, "publish", false, "use the seeds that are kept free of tuning, and add the Leitstellen that are")
	flags.BoolVar(&o.flood, "flood", false, "measure the daemon's memory and time for up to 3,000 alarms in ten hours instead")
	flags.StringVar(&o.fmsd, "fmsd", "bin/fmsd", "the `binary` for --flood")
	if cmd.Execute() != nil {
		os.Exit(1)
	}
}

func (o options) score(trial district.Trial) error {
	examples, err := choose("fault", o.examples, district.Faults(), district.Figure.String)
	if err != nil {
		return err
	}
	if _, err := choose("rule", strings.Fields(o.without), incident.Rules(), strings.Clone); err != nil {
		return err
	}
	scores, err := trial.Run(product.Setup{Layout: !o.noLayout, Without: o.without}.NewSubject)
	if err != nil {
		return err
	}
	var sum district.Score
	var names []string
	for i, score := range scores {
		sum.Add(score)
		names = append(names, trial.Leitstellen[i].Name)
	}
	for _, fault := range examples {
		for _, example := range sum.Examples[fault] {
			fmt.Println(example)
		}
	}
	fmt.Printf("%s\n%s", district.Compare(names, scores), sum)
	return nil
}

func (o options) trial() (district.Trial, error) {
	trial := district.Trial{Seed: o.seed, Alarms: o.alarms, List: district.List(o.list)}
	if o.alarms < 1 {
		return trial, errors.New("--alarms must be 1 or more")
	}
	if _, err := choose("list", []string{o.list}, district.Lists, func(l district.List) string { return string(l) }); err != nil {
		return trial, err
	}
	trial.Leitstellen = slices.DeleteFunc(slices.Clone(district.Leitstellen), func(l district.Leitstelle) bool { return l.HeldOut && !o.publish })
	if o.publish {
		trial.Seed += district.HeldOutSeeds
	}
	if len(o.leitstellen) == 0 {
		return trial, nil
	}
	var err error
	trial.Leitstellen, err = choose("Leitstelle", o.leitstellen, trial.Leitstellen, func(l district.Leitstelle) string { return l.Name })
	return trial, err
}

// choose looks names up.
func choose[T any](what string, wanted []string, from []T, nameOf func(T) string) (chosen []T, err error) {
	var names []string
	for _, one := range from {
		names = append(names, nameOf(one))
	}
	for _, name := range wanted {
		i := slices.Index(names, name)
		if i < 0 {
			return nil, fmt.Errorf("there is no %s %q: choose from %v", what, name, names)
		}
		chosen = append(chosen, from[i])
	}
	return chosen, nil
}
