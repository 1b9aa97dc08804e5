package alarmtext

import (
	"slices"
	"strings"
)

// These are weaker than Compare's SameCall. They count only beside other evidence, such as one row of loops.

// SameStreet reports two texts that name one street, with the same house or none, and nothing that tells them apart.
// One may add a village. A street of no known form counts if all else but Stichwort and times is equal.
func SameStreet(a, b Parts) bool {
	x, y := a.gist.address(), b.gist.address()
	isAlike := agree(x.street, y.street) && x.house == y.house || agree(a.gist.names, b.gist.names)
	if !isAlike || Compare(a, b) == OtherCall {
		return false
	}
	// Without a layout, any word that differs may be the village or the Einsatznummer.
	byLayout := a.gist.street != "" && b.gist.street != ""
	return byLayout || onlyAdds(a.gist.names, b.gist.names) || onlyAdds(b.gist.names, a.gist.names)
}

// Replaces reports that nothing is lost if a later text takes the place of an earlier: it has the same Einsatznummer,
// or is of the same call and says all that the earlier did, apart from Stichwort and times.
func (p Parts) Replaces(earlier Parts) bool {
	return Compare(p, earlier) == SameCall && (agree(p.Number, earlier.Number) || onlyAdds(p.gist.names, earlier.gist.names))
}

// CorrectsAllOf reports a correction that can stand in place of an address. "Korrektur Hausnummer 21" cannot.
func (p Parts) CorrectsAllOf(address Parts) bool {
	own := p.gist.address()
	namesStreet := p.gist.street != "" || own.hasForm || agree(own.street, address.gist.address().street)
	return p.Corrects() && namesStreet
}

// SameWording reports two texts that differ only in their numbers, or in that one says more.
func SameWording(a, b Parts) bool {
	return onlyAdds(a.gist.prose, b.gist.prose) || onlyAdds(b.gist.prose, a.gist.prose)
}

// onlyAdds reports whether more has all of the names. It passes over a unit, such as 10-HLF1.
func onlyAdds(more, names string) bool {
	all := strings.Fields(more)
	for name := range strings.FieldsSeq(names) {
		isUnit := letterCount(name) > 1 && strings.ContainsAny(name, "0123456789")
		if !isUnit && !slices.Contains(all, name) {
			return false
		}
	}
	return names != ""
}

// SameHouse is SameStreet with a house number.
func SameHouse(a, b Parts) bool { return a.gist.address().house != "" && SameStreet(a, b) }

// address is by the layout, or else by the words alone.
func (g *gist) address() address {
	if g.street != "" {
		return address{street: g.street, house: g.house}
	}
	if g.first.inDoubt {
		return address{}
	}
	return g.first
}

// Raises reports a Stichwort of the same kind as an earlier one and of a higher level, such as B3 after B2.
func (p Parts) Raises(earlier Parts) bool {
	kind, grade := gradeOf(p.Keyword)
	earlierKind, earlierGrade := gradeOf(earlier.Keyword)
	return earlierGrade != "" && kind == earlierKind && grade > earlierGrade
}

// Outranks reports a Stichwort of a higher level than another, of whatever kind: B3 outranks TH1.
func (p Parts) Outranks(other Parts) bool {
	_, grade := gradeOf(p.Keyword)
	_, otherGrade := gradeOf(other.Keyword)
	return otherGrade != "" && grade > otherGrade
}

// gradeOf gives H and 2 for H2.04, where 04 only says what has happened.
func gradeOf(keyword string) (kind, grade string) {
	kind, rest := splitLetters(Class(keyword))
	if !level.MatchString(rest) {
		return "", ""
	}
	return kind, rest[:1]
}
