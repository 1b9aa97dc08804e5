package incident_test

import (
	"testing"
	"time"

	"fmsd/internal/lab/district"
	"fmsd/internal/lab/district/product"
	"fmsd/internal/lab/testkit"
)

// blind is a subject whose screens are not looked at, which is ten times as quick.
type blind struct{ district.Subject }

func (blind) Screen(*district.Station, time.Time) district.Screen { return district.Screen{} }

func faults(t *testing.T, d *district.District, without string, fault district.Figure) int {
	subject, err := product.Setup{Layout: true, Without: without}.NewSubject(d)
	if err != nil {
		t.Fatal(err)
	}
	if fault != district.AddressMissing {
		subject = blind{subject}
	}
	return d.Judge(subject).Brigades[fault]
}

// The rules that are missing here decide too few of the district's calls to show in so short a time.
// TestEachRuleDecidesAWrittenCase has all, and docs/district.md gives the long run.
func TestTheDistrictScoresWorseWithoutARule(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct {
		leitstelle string
		days       int
		fault      district.Figure
		rules      []string
	}{
		{"speech", 30, district.Split, []string{"row", "further-loop"}},
		{"speech", 90, district.Joined, []string{"out-of-time", "called-again", "storm"}},
		{"speech", 10, district.TurnoutAlone, []string{"by-group", "follows"}},
		{"prose", 15, district.Split, []string{"same-call", "same-street"}},
		{"prose", 60, district.Split, []string{"siren"}},
		{"kurztext", 7, district.AddressMissing, []string{"text-before"}},
		{"kurztext-on-3", 4, district.AddressMissing, []string{"late-text"}},
		{"kurztext-on-3", 40, district.Joined, []string{"other-site"}},
	} {
		l, _ := district.LeitstelleNamed(c.leitstelle)
		d := district.New(district.Options{Seed: 1, Leitstelle: l, List: district.Complete, Days: c.days})
		with := faults(t, d, "", c.fault)
		for _, rule := range c.rules {
			without := faults(t, d, rule, c.fault)
			t.Logf("%s on %s: %d with %q, %d without", c.fault, c.leitstelle, with, rule, without)
			if without <= with {
				t.Errorf("%s on %s is no worse without the rule %q", c.fault, c.leitstelle, rule)
			}
		}
	}
}
