package learn

import (
	"cmp"
	"slices"
	"strings"

	"fmsd/internal/naming/callsign"
	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/text"
	"fmsd/resolve"
)

// district is the examples of one organisation and Ortskennung, under the hypothesis that was chosen for them.
type district struct {
	hypothesis
	rivals   []hypothesis
	fits     []fitted
	doubtful [digits.IDLength]bool // digits that a close rival reads otherwise
}

// districts returns those of a Land for which a layout fits. Where it reaches into the Ortskennung, several are one.
func districts(land []example) (all []*district) {
	support := countFits(land)
	for _, examples := range groupBy(land, func(e example) string { return e.ID[:districtDigits] }) {
		best := choose(examples, support)
		if best == nil {
			continue
		}
		d := &district{hypothesis: best[0], rivals: best[1:], fits: best[0].fitAll(examples)}
		if i := slices.IndexFunc(all, func(o *district) bool {
			return o.layout == d.layout && o.alwaysOne == d.alwaysOne && o.prefix(o.fits[0], 0) == d.prefix(d.fits[0], 0)
		}); i >= 0 {
			all[i].fits = append(all[i].fits, d.fits...)
		} else {
			all = append(all, d)
		}
	}
	return all
}

func (l *learner) learn(d *district) error {
	l.askAboutRivals(d)
	for _, group := range groupBy(d.fits, func(f fitted) string { return d.prefix(f, 0) }) {
		level := d.reach(group)
		for _, fits := range groupBy(group, func(f fitted) string { return d.prefix(f, d.levelOf(f, group, level)) }) {
			region, err := l.region(d, fits, d.levelOf(fits[0], group, level))
			if err != nil {
				return err
			}
			l.Rules = append(l.Rules, Rule{Region: region})
		}
		l.askAboutStations(d, group, level)
	}
	return nil
}

// prefix keeps the digits of an example that its call sign does not speak, and the first level digits of its Standort.
func (d *district) prefix(f fitted, level int) string {
	id := []byte(f.ID)
	for i := range id {
		letter := d.letter(i)
		if letter != digits.Unused && !d.doubtful[i] && (letter != digits.Standort || i >= d.layout.Start(digits.Standort)+level) {
			id[i] = '?'
		}
	}
	return strings.TrimRight(string(id), "?")
}

func placeOf(fits []fitted) string { return commonest(fits, func(f fitted) string { return f.Place }) }

// atCentre reports whether a call sign has no Standort since its digits are 0, as with the officers of a Kreis.
func atCentre(f fitted) bool { return f.village && f.standort == "0" }

// reach returns how many digits of the Standort it takes to tell the place: none if there is one place, all if each
// station has its own, and the first if that stands for the Gemeinde.
func (d *district) reach(group []fitted) int {
	all := d.layout.Width(digits.Standort)
	numbered := slices.DeleteFunc(slices.Clone(group), atCentre)
	if len(numbered) == 0 || slices.ContainsFunc(numbered, func(f fitted) bool { return f.village }) {
		return all
	}
	stations := groupBy(numbered, func(f fitted) string { return d.prefix(f, all) })
	stations = slices.DeleteFunc(stations, func(s []fitted) bool { return placeOf(s) == "" })
	for level := range all {
		areas := groupBy(stations, func(s []fitted) string { return d.prefix(s[0], level) })
		mixed := slices.ContainsFunc(areas, func(area [][]fitted) bool {
			return len(groupBy(area, func(s []fitted) string { return text.Fold(placeOf(s)) })) > 1
		})
		if !mixed && (level == 0 || len(areas) < len(stations)) {
			return level
		}
	}
	return all
}

// levelOf gives Standort 0 a rule of its own, if it has another place than the stations.
func (d *district) levelOf(f fitted, group []fitted, level int) int {
	if atCentre(f) && (level > 0 || text.Fold(f.Place) != text.Fold(placeOf(slices.DeleteFunc(slices.Clone(group), atCentre)))) {
		return d.layout.Width(digits.Standort)
	}
	return level
}

// spelling returns how most of the examples write their numbers.
func (h hypothesis) spelling(fits []fitted, village bool) callsign.Spelling {
	padded := func(letter, number string) string {
		if len(number) > 1 && number[0] == '0' {
			return strings.Repeat(letter, len(number))
		}
		return ""
	}
	var before, after, standort, number []string
	for _, f := range fits {
		if !f.village && len(f.Gaps) > 0 {
			before, standort = append(before, f.Gaps[0]), append(standort, padded("S", f.Numbers[0]))
		}
		if last := len(f.Gaps); f.number != "" {
			after, number = append(after, f.Gaps[last-1]), append(number, padded("N", f.Numbers[last]))
		}
	}
	vote := func(all []string) string { return commonest(all, func(s string) string { return s }) }
	spelling := "TT"
	if !village {
		spelling = cmp.Or(vote(standort), "S") + cmp.Or(vote(before), vote(after), "/") + spelling
	}
	switch gap := cmp.Or(vote(after), vote(before), "/"); {
	case h.alwaysOne:
		spelling += gap + cmp.Or(strings.Replace(vote(number), "NN", "01", 1), "1")
	case h.layout.Width(digits.Number) > 0:
		spelling += gap + cmp.Or(vote(number), "N")
	}
	return callsign.Spelling(spelling)
}

// region returns the rule for examples that share a prefix. It has a Kennwort or spelling only where they are not the catalog's.
func (l *learner) region(d *district, fits []fitted, level int) (resolve.Region, error) {
	r := resolve.Region{
		Prefix: d.prefix(fits[0], level), Place: placeOf(fits), Layout: string(d.layout),
		Catalog: commonest(fits, func(f fitted) string { return f.catalog }),
	}
	village := level == d.layout.Width(digits.Standort) && 2*count(fits, func(f fitted) bool { return f.village }) > len(fits)
	if village {
		r.Layout = strings.TrimLeft(strings.ReplaceAll(r.Layout, "S", "?"), "?")
	}
	names, err := l.resolver(r)
	if err != nil {
		return r, err
	}
	spelling := d.spelling(fits, village)
	spelledSo := func(names *resolve.Resolver) int {
		return count(fits, func(f fitted) bool {
			return strings.HasSuffix(names.Vehicle(f.ID).Name, " "+spelling.Spell(strings.TrimLeft(f.standort, "0"), f.code, f.number))
		})
	}
	typed := func(names *resolve.Resolver) int {
		return count(fits, func(f fitted) bool { return names.Vehicle(f.ID).VehicleType != "" })
	}
	// "Rettung Saar 16/31" looks like SSTT, but has a type only under its catalog's own layout.
	byCatalog := r
	byCatalog.Layout = ""
	if own, err := l.resolver(byCatalog); err == nil && spelledSo(own) == len(fits) && typed(own) > typed(names) {
		r, names = byCatalog, own
	}
	if spelledSo(names) < len(fits)-count(fits, func(f fitted) bool { return f.standort == "0" && !f.village }) {
		r.Spelling = string(spelling)
	}
	if kennwort := commonest(fits, func(f fitted) string { return f.Kennwort }); !strings.HasPrefix(names.Vehicle(fits[0].ID).Name, kennwort+" ") {
		r.Kennwort = kennwort
	}
	return r, nil
}

func count(fits []fitted, counts func(fitted) bool) (n int) {
	for _, f := range fits {
		if counts(f) {
			n++
		}
	}
	return n
}

// ruleFor returns the rule that a resolver would use for an identifier, or nil.
func (l *learner) ruleFor(id string) (best *Rule) {
	for i, r := range l.Rules {
		if p := digits.Prefix(r.Region.Prefix); p.Matches(id) && (best == nil || p.Specificity() > digits.Prefix(best.Region.Prefix).Specificity()) {
			best = &l.Rules[i]
		}
	}
	return best
}
