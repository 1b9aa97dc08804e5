package phones

import (
	"slices"
	"strings"
	"testing"

	"fmsd/internal/lab/district"
	"fmsd/internal/lab/testkit"
)

func TestEachAlarmOfADistrictRingsOnce(t *testing.T) {
	testkit.Slow(t)
	var sum Score
	for i, l := range district.Leitstellen {
		if l.HeldOut {
			continue
		}
		d := district.New(district.Options{Seed: uint64(i), Leitstelle: l, List: district.Lists[2*(i%2)], Days: 4})
		score, err := Judge(d, i%3 > 0, false)
		if err != nil {
			t.Fatal(err)
		}
		if d.List == district.NoGroups {
			// Nothing then says that a siren, a RIC and a vehicle are one station's. In doubt a phone rings, and gets no address.
			score.Counts[SecondRing], score.Counts[Addressed], score.Counts[AddressMissing] = 0, 0, 0
			score.Examples = slices.DeleteFunc(score.Examples, func(example string) bool {
				return strings.HasPrefix(example, SecondRing.String()) || strings.HasPrefix(example, AddressMissing.String())
			})
		}
		sum.Add(score)
	}
	c := sum.Counts
	// One shower in these few days leaves several Kurztexte in doubt.
	if c[Alarms] < 150 || c[Silent]+c[SecondRing]+c[ForeignRing]+c[WrongAddress] > 0 || c[AddressMissing] > c[Addressed]/6 {
		t.Errorf("%v of %q\n%s", c, labels, strings.Join(sum.Examples, "\n"))
	}
}
