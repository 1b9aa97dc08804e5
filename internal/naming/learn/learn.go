// Package learn finds the region rules of a district from a few of its vehicles.
//
// It tries every layout on the numbers of the call signs, and takes the most usual of those that explain the most.
// The digits that a call sign does not speak become the rule's prefix, so a rule reaches only as far as the examples
// bear it out. The resolver has the last word on what a rule explains.
package learn

import (
	"fmt"
	"slices"
	"strings"

	"fmsd/internal/naming/callsign"
	"fmsd/internal/naming/list"
	"fmsd/internal/naming/text"
	"fmsd/resolve"
)

// MaxExamples is several times the vehicles of a Landkreis.
const MaxExamples = 5000

// districtDigits are organisation, Land and Ortskennung.
const districtDigits = 4

// Example is a vehicle that the user has named.
type Example struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// Rule is a region rule and what it rests on.
type Rule struct {
	Region   resolve.Region `json:"region"`
	Explains []Example      `json:"explains"`
}

// Why an example is an Exception.
const (
	NoCallSign = "no_call_sign" // its name has no numbers to learn from
	NoLayout   = "no_layout"    // no layout of digits gives its numbers, as with packed codes
	Differs    = "differs"      // a rule covers it, but calls it something else
)

// Exception is an example that no rule explains. It keeps the name of its row.
type Exception struct {
	Example
	Reason string `json:"reason"`
	Gives  string `json:"gives,omitempty"` // the rule's name for it
}

// What a Question is about.
const (
	WhichLayout  = "layout"  // several fit, and would give the vehicle different Names
	OtherStation = "station" // all examples are from one Standort; Names has what the rule makes of another
	OtherVillage = "village" // the stations have places of their own, so each needs a vehicle or a row
)

// Question says which further vehicle would tell the most.
type Question struct {
	Kind  string   `json:"kind"`
	ID    string   `json:"id"`    // with ? for any digit
	Heard bool     `json:"heard"` // it is a real vehicle, not only one of its kind
	Names []string `json:"names,omitempty"`
}

// Result is all that the examples teach.
type Result struct {
	Rules      []Rule      `json:"rules"`
	Exceptions []Exception `json:"exceptions"`
	Questions  []Question  `json:"questions"`
}

// Regions returns the rules as a resolver takes them.
func (r Result) Regions() []resolve.Region {
	regions := make([]resolve.Region, len(r.Rules))
	for i, rule := range r.Rules {
		regions[i] = rule.Region
	}
	return regions
}

type example struct {
	Example
	callsign.Parts
	isCallSign bool
	catalog    string // the one that reads its name
}

type learner struct {
	catalogs []string
	heard    []string // without the examples
	Result
}

// District learns from the vehicles in the lists and rows of opts, and ignores its regions.
// Where it can, it asks about one of the identifiers that were heard.
func District(opts resolve.Options, heard []string) (Result, error) {
	opts.Regions = nil
	names, err := resolve.New(opts)
	if err != nil {
		return Result{}, err
	}
	examples, err := examplesOf(names)
	if err != nil {
		return Result{}, err
	}
	l := learner{catalogs: opts.Catalogs}
	for _, id := range heard {
		if list.ValidID(id) && (&list.Entry{ID: id}).Kind() == list.Vehicle && names.Vehicle(id).Source != resolve.SourceList {
			l.heard = append(l.heard, id)
		}
	}
	usable := slices.DeleteFunc(slices.Clone(examples), func(e example) bool { return !e.isCallSign })
	for _, land := range groupBy(usable, func(e example) string { return e.ID[1:2] }) {
		for _, d := range districts(land) {
			if err := l.learn(d); err != nil {
				return Result{}, err
			}
		}
	}
	l.joinOrganisations()
	return l.Result, l.verify(examples)
}

func examplesOf(names *resolve.Resolver) ([]example, error) {
	if n := len(names.VehicleIDs()); n > MaxExamples {
		return nil, fmt.Errorf("the lists have %d vehicles, and fmsd learns from %d at most: give a list of your own district", n, MaxExamples)
	}
	var examples []example
	for _, n := range names.Vehicles() {
		e := example{Example: Example{n.ID, n.Name}, catalog: n.Catalog}
		e.Parts, e.isCallSign = callsign.Split(n.Name)
		// Police and customs have a Kennwort for each authority.
		if first, rest, ok := strings.Cut(e.Place, " "); ok && e.Kennwort == "" && strings.Contains("1235", e.ID[:1]) {
			e.Kennwort, e.Place = first, rest
		}
		examples = append(examples, e)
	}
	return examples, nil
}

// joinOrganisations makes one rule for all of them where two agree.
func (l *learner) joinOrganisations() {
	forAll := func(r Rule) resolve.Region {
		if r.Region.Kennwort == "" {
			r.Region.Prefix = "?" + r.Region.Prefix[1:]
		}
		return r.Region
	}
	var joined []Rule
	for _, same := range groupBy(l.Rules, forAll) {
		rule := same[0]
		if slices.ContainsFunc(same, func(r Rule) bool { return r.Region.Prefix != rule.Region.Prefix }) {
			rule.Region = forAll(rule)
		}
		// Rules that reach into the Ortskennung may meet, and a resolver takes each prefix once.
		if !slices.ContainsFunc(joined, func(r Rule) bool { return r.Region.Prefix == rule.Region.Prefix }) {
			joined = append(joined, rule)
		}
	}
	l.Rules = joined
}

// verify names each example by the rules alone, and drops the rules that explain none.
func (l *learner) verify(examples []example) error {
	names, err := l.resolver(l.Regions()...)
	if err != nil {
		return err
	}
	l.Exceptions = nil
	for i := range l.Rules {
		l.Rules[i].Explains = nil
	}
	for _, e := range examples {
		rule, name := l.ruleFor(e.ID), names.Vehicle(e.ID).Name
		switch {
		case !e.isCallSign:
			l.Exceptions = append(l.Exceptions, Exception{Example: e.Example, Reason: NoCallSign})
		case rule == nil:
			l.Exceptions = append(l.Exceptions, Exception{Example: e.Example, Reason: NoLayout})
		case e.isCalled(name):
			rule.Explains = append(rule.Explains, e.Example)
		default:
			l.Exceptions = append(l.Exceptions, Exception{e.Example, Differs, name})
		}
	}
	before := len(l.Rules)
	l.Rules = slices.DeleteFunc(l.Rules, func(r Rule) bool { return r.Explains == nil })
	if len(l.Rules) < before {
		return l.verify(examples)
	}
	return nil
}

func (l *learner) resolver(regions ...resolve.Region) (*resolve.Resolver, error) {
	return resolve.New(resolve.Options{Catalogs: l.catalogs, Regions: regions})
}

// isCalled reports whether a name has the example's place and numbers, however they are spelled.
func (e example) isCalled(name string) bool {
	return slices.EqualFunc(split(name).Numbers, e.Numbers, func(a, b string) bool { return value(a) == value(b) }) &&
		strings.HasSuffix(text.Fold(split(name).Place), text.Fold(e.Place))
}

// split is callsign.Split for a name that a rule has given, which may have "[56]" for its place.
func split(name string) callsign.Parts {
	if before, rest, ok := strings.Cut(name, " ["); ok && len(rest) > 2 && rest[2] == ']' {
		name = before + rest[3:]
	}
	p, _ := callsign.Split(name)
	return p
}

// groupBy keeps the order in which the keys first occur.
func groupBy[T any, K comparable](all []T, key func(T) K) [][]T {
	var groups [][]T
	at := map[K]int{}
	for _, v := range all {
		k := key(v)
		if _, seen := at[k]; !seen {
			at[k], groups = len(groups), append(groups, nil)
		}
		groups[at[k]] = append(groups[at[k]], v)
	}
	return groups
}

// commonest returns the value that most have, the first among equals. Empty ones don't count.
func commonest[T any](all []T, of func(T) string) string {
	counts, best := map[string]int{}, ""
	for _, v := range all {
		if s := of(v); s != "" {
			if counts[s]++; counts[s] > counts[best] {
				best = s
			}
		}
	}
	return best
}
