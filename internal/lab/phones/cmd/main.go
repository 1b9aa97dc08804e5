// Command cmd scores the phones on the simulated district. Start it through "scripts/bench phones".
package main

import (
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"fmsd/internal/lab/district"
	"fmsd/internal/lab/district/product"
	"fmsd/internal/lab/phones"
)

type options struct {
	days                                         int
	seed                                         uint64
	list                                         string
	noLayout, publish, ambulance, wall, examples bool
}

func main() {
	debug.SetGCPercent(400) // nearly all that is made is for one event

	var o options
	cmd := &cobra.Command{
		Use:          "scripts/bench phones",
		Short:        "Score what reaches the phones of a simulated district; see docs/phones.md",
		Args:         cobra.NoArgs,
		SilenceUsage: true,
		RunE:         func(*cobra.Command, []string) error { return o.run() },
	}
	flags := cmd.Flags()
	flags.IntVar(&o.days, "days", 120, "under each Leitstelle")
	flags.Uint64Var(&o.seed, "seed", 1, "of the first district")
	flags.StringVar(&o.list, "list", string(district.Complete), fmt.Sprint("the user's list: one of ", district.Lists))
	flags.BoolVar(&o.noLayout, "no-layout", false, "leave the Leitstelle's layout unset")
	flags.BoolVar(&o.ambulance, "ambulance", false, "score the ambulance service in place of the brigades")
	flags.BoolVar(&o.wall, "wall", true, "count the wall's wrong addresses in the same districts")
	flags.BoolVar(&o.examples, "examples", false, "print examples of the faults")
	flags.BoolVar(&o.publish, "publish", false, "use the seeds that are kept free of tuning, and add the Leitstellen that are")
	if cmd.Execute() != nil {
		os.Exit(1)
	}
}

func (o options) run() error {
	if !slices.Contains(district.Lists, district.List(o.list)) || o.days < 1 {
		return fmt.Errorf("give one of %v for --list, and 1 or more for --days", district.Lists)
	}
	if o.publish {
		o.seed += district.HeldOutSeeds
	}
	var sum phones.Score
	var wall district.Score
	for i, l := range district.Leitstellen {
		if l.HeldOut && !o.publish {
			continue
		}
		d := district.New(district.Options{Seed: o.seed + uint64(i), Leitstelle: l, List: district.List(o.list), Days: o.days})
		score, err := phones.Judge(d, !o.noLayout, o.ambulance)
		if err != nil {
			return err
		}
		sum.Add(score)
		fmt.Printf("%-16s %v\n", l.Name, score.Counts)
		if o.wall {
			subject, err := product.Setup{Layout: !o.noLayout}.NewSubject(d)
			if err != nil {
				return err
			}
			wall.Add(d.Judge(subject))
		}
	}
	if o.examples {
		fmt.Printf("\n%s", strings.Join(sum.Examples, "\n"))
	}
	fmt.Println()
	for f, n := range sum.Counts {
		fmt.Printf("%-40s %6d\n", phones.Figure(f), n)
	}
	if o.wall {
		counts := map[bool]district.Counts{false: wall.Brigades, true: wall.Ambulance}[o.ambulance]
		fmt.Printf("%-40s %6d\n", "Another call's address on the wall", counts[district.WrongAddress])
		fmt.Printf("%-40s %6d\n", "Address heard, but not so on the wall", counts[district.AddressMissing])
	}
	return nil
}
