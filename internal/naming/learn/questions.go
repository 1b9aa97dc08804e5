package learn

import (
	"slices"
	"strings"

	"fmsd/internal/naming/digits"
)

// says returns the call sign that a hypothesis gives to a vehicle of the example's station or district.
func (h hypothesis) says(f fitted, id string) (name string, fits bool) {
	n, fits := h.read(id)
	numbers := h.spelling([]fitted{f}, f.village).Spell(strings.TrimLeft(n.standort, "0"), n.code, n.number)
	return strings.Join(strings.Fields(f.Kennwort+" "+f.Place+" "+numbers), " "), fits && (f.village || n.standort != "")
}

// varied returns an identifier with one digit changed.
func varied(id string, digit int) string {
	other := "2"
	if id[digit] == '2' {
		other = "3"
	}
	return id[:digit] + other + id[digit+1:]
}

// dispute returns the names of a vehicle under the district's hypothesis and a rival, if both would name it, but differently.
func (d *district) dispute(rival hypothesis, f fitted, id string) []string {
	theirs, ok := rival.fit(f.example)
	for i := range id {
		ok = ok && (id[i] == f.ID[i] || d.speaks(f, i) && rival.speaks(theirs, i))
	}
	if !ok {
		return nil
	}
	our, weName := d.says(f, id)
	their, theyName := rival.says(theirs, id)
	if !weName || !theyName || our == their {
		return nil
	}
	return []string{our, their}
}

// askAboutRivals asks about the closest rival that would name a vehicle otherwise, and marks the digits that are in doubt.
func (l *learner) askAboutRivals(d *district) {
	asked := false
	for _, rival := range d.rivals {
		for digit := range digits.IDLength {
			id := varied(d.fits[0].ID, digit)
			names := d.dispute(rival, d.fits[0], id)
			if names == nil {
				continue
			}
			d.doubtful[digit] = d.doubtful[digit] || rival.cost <= d.cost+closeRival
			if asked {
				continue
			}
			q := Question{Kind: WhichLayout, ID: id, Names: names}
			if i := slices.IndexFunc(l.heard, func(id string) bool { return d.dispute(rival, d.fits[0], id) != nil }); i >= 0 {
				q = Question{WhichLayout, l.heard[i], true, d.dispute(rival, d.fits[0], l.heard[i])}
			}
			l.Questions, asked = append(l.Questions, q), true
		}
	}
}

// askAboutStations asks for a vehicle of another station, if that would take a guess or has no place yet.
func (l *learner) askAboutStations(d *district, group []fitted, level int) {
	first, width := group[0], d.layout.Width(digits.Standort)
	area := digits.Prefix(d.prefix(first, 0))
	stations := groupBy(group, func(f fitted) string { return d.prefix(f, width) })
	if level == 0 && len(stations) > 1 || d.doubtful[d.layout.Start(digits.Standort)+width-1] {
		return
	}
	q := Question{Kind: OtherVillage, ID: (string(area) + "????????")[:digits.IDLength]}
	if level == 0 {
		q.Kind, q.ID = OtherStation, varied(first.ID, d.layout.Start(digits.Standort)+width-1)
	}
	for _, id := range l.heard {
		_, fits := d.says(first, id)
		known := slices.ContainsFunc(stations, func(s []fitted) bool { return digits.Prefix(d.prefix(s[0], width)).Matches(id) })
		isNewStation := fits && area.Matches(id) && !known
		if isNewStation && (level == 0 || l.ruleFor(id) == nil) {
			q.ID, q.Heard = id, true
			break
		}
	}
	if name, _ := d.says(first, q.ID); level == 0 {
		q.Names = []string{name}
	}
	l.Questions = append(l.Questions, q)
}
