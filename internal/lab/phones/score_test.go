package phones

import (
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
		}
		sum.Add(score)
	}
	c := sum.Counts
	if c[Alarms] < 150 || c[Silent]+c[SecondRing]+c[ForeignRing] > 0 || c[WrongAddress] > c[Alarms]/50 || c[AddressMissing] > c[Addressed]/20 {
		t.Errorf("%v of %q\n%s", c, labels, strings.Join(sum.Examples, "\n"))
	}
}
