package product

import (
	"slices"
	"testing"

	"fmsd/internal/lab/district"
	"fmsd/internal/lab/testkit"
)

// The promises of the wall hold whatever the list and the layout. The other figures have bounds that only a broken
// rule should pass; "scripts/bench district" measures them.
func TestTheWallKeepsItsPromises(t *testing.T) {
	testkit.Slow(t)
	leitstellen := slices.DeleteFunc(slices.Clone(district.Leitstellen), func(l district.Leitstelle) bool { return l.HeldOut })
	promises := map[district.Figure]float64{district.Hidden: 0, district.TextLost: 0, district.ForeignAnnouncement: 0, district.NoIncident: 0}
	cases := []struct {
		list        district.List
		setup       Setup
		alarms      int
		mostPercent map[district.Figure]float64
	}{
		{district.Complete, Setup{Layout: true}, 450, map[district.Figure]float64{
			district.WrongAddress: 1, district.AddressMissing: 8, district.Joined: 3, district.Split: 12,
			district.WrongTurnout: 1, district.TurnoutUnplaced: 10, district.TestAsAlarm: 0,
		}},
		{district.OneBrigade, Setup{}, 20, nil},
		{district.NoGroups, Setup{}, 100, nil},
	}
	for _, c := range cases {
		trial := district.Trial{Leitstellen: leitstellen, List: c.list, Seed: 1, Alarms: c.alarms}
		scores, err := trial.Run(c.setup.NewSubject)
		if err != nil {
			t.Fatal(err)
		}
		var sum district.Score
		for _, score := range scores {
			sum.Add(score)
		}
		for _, bounds := range []map[district.Figure]float64{promises, c.mostPercent} {
			for fault, most := range bounds {
				if percent := sum.Brigades.Percent(fault); percent > most {
					t.Errorf("list %s: %s is %.2f %%, over %g %%. One of them:\n%s", c.list, fault, percent, most, sum.Examples[fault][0])
				}
			}
		}
	}
}
