package catalog

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"fmsd/internal/naming/text"
)

type role int

const (
	literal role = iota
	anyKennwort
	thisKennwort
	anyPlace
	placeOfLevel
	thisPlace
	anyStandort
	numberIn
)

// element is one part of a pattern such as "KatS <Ort> 10/<01-89>".
type element struct {
	token   // as the pattern has it
	role    role
	name    string // the Kennwort, the level or the folded place
	numbers Numbers
}

type pattern struct {
	elements []element
	numbers  int // how many a call sign must have
}

func (c *Catalog) compile(source string) (pattern, error) {
	var p pattern
	for source != "" {
		plain, rest, hasField := strings.Cut(source, "<")
		gap := plain
		for _, t := range tokenize(plain) {
			p.elements = append(p.elements, c.literal(t, len(p.elements)))
			gap = gap[len(t.gap)+len(t.text):]
		}
		if !hasField {
			break
		}
		name, rest, closed := strings.Cut(rest, ">")
		e, known := field(name)
		if !closed || !known {
			return p, fmt.Errorf("<%s> is unknown: use <Kennwort>, <Ort>, <Kreis>, <Gemeinde>, <Standort> or numbers such as <1-9>", name)
		}
		e.gap = gap
		p.elements, source = append(p.elements, e), rest
	}
	for _, e := range p.elements {
		if e.kind == number {
			p.numbers++
		}
	}
	return p, nil
}

func (c *Catalog) literal(t token, position int) element {
	if k := c.kennwoerter[t.key]; k != nil && position == 0 {
		return element{token: t, role: thisKennwort, name: k.Name}
	}
	if names := c.places[t.key]; len(names) == 1 && position == 1 {
		return element{token: t, role: thisPlace, name: text.Fold(names[0])}
	}
	return element{token: t}
}

func field(name string) (element, bool) {
	switch name {
	case "Kennwort":
		return element{role: anyKennwort}, true
	case "Ort":
		return element{role: anyPlace}, true
	case levelKreis, levelGemeinde:
		return element{role: placeOfLevel, name: name}, true
	case "Standort":
		return element{token: token{kind: number}, role: anyStandort}, true
	}
	e := element{token: token{kind: number, text: name}, role: numberIn}
	err := e.numbers.UnmarshalText([]byte(name))
	return e, err == nil
}

// match is a call sign that fits a pattern.
type match struct {
	Reading
	weight int // higher for a pattern that fits fewer call signs
	values []string
}

// special returns the readings of the most specific patterns that fit.
func (s speaker) special(tokens []token) []Reading {
	var best []Reading
	bestWeight, numbers := 0, numberTexts(tokens)
	for i := range s.CallSigns {
		sign := &s.CallSigns[i]
		for _, p := range []*pattern{&sign.pattern, &sign.old} {
			if !p.hasNumbers(numbers) {
				continue
			}
			for _, m := range s.match(p.elements, tokens, match{Reading: s.reading()}) {
				if m.weight < bestWeight || !overlap(sign.Organisations, m.organisations) {
					continue
				}
				if m.weight > bestWeight {
					best, bestWeight = nil, m.weight
				}
				best = append(best, s.finish(sign, m, p == &sign.old, numbers))
			}
		}
	}
	return best
}

// hasNumbers rules out nearly every pattern, and quickly.
func (p *pattern) hasNumbers(numbers []string) bool {
	if len(p.elements) == 0 || p.numbers != len(numbers) {
		return false
	}
	for i := range p.elements {
		if e := &p.elements[i]; e.kind == number {
			if !e.fits(numbers[0]) {
				return false
			}
			numbers = numbers[1:]
		}
	}
	return true
}

func (e *element) fits(number string) bool {
	switch e.role {
	case anyStandort:
		return value(number) <= maxNumber
	case numberIn:
		return e.numbers.Has(value(number)) && (padded(e.text) || !padded(number))
	}
	return number == e.text
}

// match tries every way in which tokens can be spread over elements.
func (s speaker) match(elements []element, tokens []token, m match) []match {
	if len(elements) == 0 {
		if len(tokens) > 0 {
			return nil
		}
		return []match{m}
	}
	e, rest := &elements[0], elements[1:]
	switch e.role {
	case anyKennwort, thisKennwort:
		k, used := s.kennwort(tokens)
		isAnother := e.role == thisKennwort && (k == nil || k.Name != e.name && k.SameAs != e.name)
		if isAnother || k == nil && s.foreignKennwort(tokens) {
			return nil
		}
		if k != nil {
			m.setKennwort(k)
			m.add(e.gap, k.Name, 1)
		}
		return s.match(rest, tokens[used:], m)
	case anyPlace, placeOfLevel, thisPlace:
		return s.matchPlace(e, rest, tokens, m)
	}
	if len(tokens) == 0 || tokens[0].kind != e.kind || e.kind != number && tokens[0].key != e.key {
		return nil
	}
	switch given := unpadded(tokens[0].text); e.role {
	case anyStandort:
		m.Standort = given
		m.add(e.gap, given, 1)
	case numberIn:
		m.values = append(slices.Clip(m.values), given)
		if padded(e.text) && len(given) == 1 {
			given = "0" + given
		}
		m.add(e.gap, given, 1)
	default:
		m.add(e.gap, e.text, 4)
	}
	return s.match(rest, tokens[1:], m)
}

func (s speaker) matchPlace(e *element, rest []element, tokens []token, before match) []match {
	var matches []match
	for n := 1; n <= len(tokens) && tokens[n-1].kind != number; n++ {
		if n < len(tokens) && (len(rest) == 0 || (rest[0].kind == number) != (tokens[n].kind == number)) {
			continue
		}
		for _, p := range s.places(tokens[:n]) {
			m, spelled, weight := before, p.name, 1
			switch {
			case p.unknown || e.role == anyPlace: // an unknown place may be any, so none is more specific
			case e.role == thisPlace && p.key == e.name:
				spelled, weight = e.text, 3
			case e.role == placeOfLevel && s.hasLevel(p, e.name):
				weight = 2
			default:
				continue
			}
			m.setPlace(p)
			m.add(e.gap, spelled, weight)
			matches = append(matches, s.match(rest, tokens[n:], m)...)
		}
	}
	return matches
}

// hasLevel takes a place that the catalog does not list for a Gemeinde.
func (c *Catalog) hasLevel(p place, level string) bool {
	switch levels := c.levels[p.key]; {
	case p.kreis:
		return level == levelKreis
	case len(levels) == 0:
		return level == levelGemeinde
	default:
		return slices.Contains(levels, level)
	}
}

func (m *match) add(gap, spelled string, weight int) {
	if m.CallSign != "" {
		m.CallSign += cmp.Or(gap, " ")
	}
	m.CallSign += spelled
	m.weight += weight
}

func (s speaker) finish(sign *CallSign, m match, byOldName bool, numbers []string) Reading {
	r := m.Reading
	r.Meaning, r.Special, r.Old, r.numbers = sign.Meaning, true, sign.Old, numbers
	for i, v := range m.values {
		field := "{" + strconv.Itoa(i+1) + "}"
		r.Short, r.Function = strings.ReplaceAll(r.Short, field, v), strings.ReplaceAll(r.Function, field, v)
	}
	if byOldName {
		r.CallSign = sign.Pattern
	}
	at := r
	if at.Standort == "" && len(numbers) == 3 && r.Long != "" && !byOldName {
		at.Standort = numbers[0] // the pattern spells it out
	}
	r.Site = s.site(&at)
	r.Known = r.Known || r.Place == ""
	// Two numbers that fit a pattern, or a call sign that is listed whole, are hardly chance.
	if len(numbers) > 1 || !strings.Contains(sign.Pattern, "<") {
		r.doubt--
	}
	return r
}
