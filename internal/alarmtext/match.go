package alarmtext

import (
	"slices"
	"strings"
	"unicode"
)

// maxWork bounds the time for one text and layout, in characters looked at. A real text takes a few thousand.
// One that needs more, such as a thousand separators, does not fit.
const maxWork = 300_000

// Leitstellen and radios cut a text off at these lengths, and leave no mark.
var cutLengths = []int{80, 99, 160, 240}

// A match finds all ways to lay a text over a layout, and keeps of each hole what the likeliest ways agree on.
type match struct {
	*Layout
	text    []rune
	damaged bool
	places  [][]span     // where each literal can stand
	ways    [][]*choices // by hole, and by where it starts
	work    int
}

type span struct{ from, to int }

// choices are the ways in which a text can go on from the start of a hole.
type choices struct {
	ends   []ending
	fewest int // doubts, from here to the end of the text
}

type ending struct {
	literal span // the hole ends where this begins
	doubts  int  // of the hole
	rest    int  // the fewest after it
}

// A filling is what one hole holds.
type filling struct {
	value        string
	certain      bool
	undivided    bool // it also holds the parts that follow
	starts, ends span // the earliest and the latest of each
}

func newMatch(l *Layout, text []rune) *match {
	return &match{Layout: l, text: text, damaged: slices.Contains(text, gap)}
}

// fill returns a filling for each hole, or nil if the text does not fit.
func (m *match) fill() []filling {
	if !m.placeLiterals() {
		return nil
	}
	m.ways = make([][]*choices, len(m.holes))
	for i := range m.ways {
		m.ways[i] = make([]*choices, len(m.text)+1)
	}
	start := m.places[0][0].to
	fewest := m.from(0, start).fewest
	if fewest >= impossible || m.work > maxWork {
		return nil
	}
	// A gap may hide a separator, so the next likeliest ways have a say too.
	return m.agreed(start, fewest+oneIf(m.damaged))
}

func (m *match) placeLiterals() bool {
	m.places = make([][]span, len(m.literals))
	last := len(m.literals) - 1
	for i := range m.literals {
		latest := len(m.text)
		if i == 0 {
			latest = 0
		}
		for from := 0; from <= latest; from++ {
			to, ok := m.literalAt(m.literals[i], from)
			if ok && (i < last || to == len(m.text)) && !m.dropsVitalHole(i, span{from, to}) {
				m.places[i] = append(m.places[i], span{from, to})
			}
		}
		if len(m.places[i]) == 0 {
			return false
		}
	}
	// Without a house number, its blank may be missing too.
	for i, h := range m.holes {
		if h.beforeHouse {
			for _, next := range m.places[i+2] {
				m.places[i+1] = append(m.places[i+1], span{next.from, next.from})
			}
		}
	}
	return true
}

// dropsVitalHole reports a literal of blanks that is missing at an end of the text, and takes Stichwort, town or
// street with it. Any single word would fit such a layout.
func (m *match) dropsVitalHole(literal int, s span) bool {
	switch {
	case s.from < s.to || m.literals[literal] == "" || m.isCutOff() && s.from > 0:
		return false
	case s.from == 0:
		return m.holes[literal-1].part.isVital()
	}
	return m.holes[literal].part.isVital()
}

func (m *match) isCutOff() bool { return len(m.text) > 0 && m.text[len(m.text)-1] == gap }

// literalAt lets a gap be any character. Blanks at either end of the text are not sent.
func (m *match) literalAt(literal string, at int) (end int, ok bool) {
	n := len(m.text)
	for _, r := range literal {
		switch {
		case at < n && (m.text[at] == r || m.text[at] == gap):
			at++
		case at == n && m.isCutOff(), (at == 0 || at == n) && unicode.IsSpace(r):
		default:
			return 0, false
		}
	}
	return at, true
}

// from returns the choices for a hole that starts at a place.
func (m *match) from(i, start int) *choices {
	if c := m.ways[i][start]; c != nil {
		return c
	}
	c := &choices{fewest: impossible}
	m.ways[i][start] = c
	for _, literal := range m.places[i+1] {
		m.work++
		if m.work > maxWork {
			break
		}
		if literal.from < start {
			continue
		}
		e := ending{literal: literal}
		if i+1 < len(m.holes) {
			e.rest = m.from(i+1, literal.to).fewest
		}
		if e.rest >= impossible {
			continue
		}
		e.doubts = m.doubts(m.holes[i], span{start, literal.from})
		if e.doubts < impossible {
			c.ends, c.fewest = append(c.ends, e), min(c.fewest, e.doubts+e.rest)
		}
	}
	return c
}

func (m *match) doubts(h hole, s span) int {
	m.work += s.to - s.from
	raw := string(m.text[s.from:s.to])
	value, doubts := strings.TrimSpace(raw), h.separatorDoubts(raw)
	if m.touchesGap(s) {
		if !h.canBeDamaged(value) {
			return impossible
		}
		return doubts
	}
	followsNoBlank := s.from > 0 && m.text[s.from-1] != ' '
	lacksItsBlank := h.part == House && h.blankBefore && value != "" && followsNoBlank
	endsEarly := h.part == Location && h.runsOn && s.to < len(m.text) && strings.ContainsRune(";0123456789", m.text[s.to])
	if lacksItsBlank || endsEarly {
		return impossible
	}
	m.work += 4 * len(value)
	words := h.wordDoubts(value, s.from > 1 && unicode.IsLetter(m.text[s.from-2]))
	if m.damaged && words < impossible {
		return doubts // a way that hides an odd word in a gap would seem the likelier
	}
	return doubts + words
}

// touchesGap also counts a gap beside the span, since it may hide more of the same part.
func (m *match) touchesGap(s span) bool {
	return m.damaged && slices.Contains(m.text[max(s.from-1, 0):min(s.to+1, len(m.text))], gap)
}

// agreed goes along every way with at most so many doubts.
func (m *match) agreed(start, most int) []filling {
	fillings := make([]filling, len(m.holes))
	reached := map[int]int{start: 0} // the fewest doubts with which the hole can start there
	for i, h := range m.holes {
		var spans []span
		next := map[int]int{}
		for from, before := range reached {
			for _, e := range m.ways[i][from].ends {
				doubts := before + e.doubts
				if doubts+e.rest > most {
					continue
				}
				spans = append(spans, span{from, e.literal.from})
				if earlier, ok := next[e.literal.to]; !ok || doubts < earlier {
					next[e.literal.to] = doubts
				}
			}
		}
		fillings[i], reached = m.common(h, spans), next
	}
	m.joinAddresses(fillings)
	return fillings
}

// common returns what the spans have in common.
func (m *match) common(h hole, spans []span) filling {
	first := spans[0]
	f := filling{value: m.valueOf(first), certain: true, starts: span{first.from, first.from}, ends: span{first.to, first.to}}
	for _, s := range spans {
		f.starts = span{min(f.starts.from, s.from), max(f.starts.to, s.from)}
		f.ends = span{min(f.ends.from, s.to), max(f.ends.to, s.to)}
		f.certain = f.certain && m.valueOf(s) == f.value && m.isWhole(h, s)
	}
	if !f.certain || isEmpty(f.value) {
		f.value = ""
	}
	return f
}

func (m *match) valueOf(s span) string { return strings.TrimSpace(string(m.text[s.from:s.to])) }

// isWhole reports that a span holds all of its part, and nothing else.
func (m *match) isWhole(h hole, s span) bool {
	mayBeCutOff := s.to == len(m.text) && slices.Contains(cutLengths, s.to) && !h.part.isFree()
	holdsTwoParts := (h.part.isAddress() || h.part == Number) && h.separatorDoubts(m.valueOf(s)) > 0
	return !m.touchesGap(s) && !mayBeCutOff && !holdsTwoParts
}

// joinAddresses saves "Musterdorf Sieben Eichen 3", where only the blank between town and street is in doubt.
// The first of those holes gets all of it.
func (m *match) joinAddresses(fillings []filling) {
	for first := 0; first < len(m.holes); first++ {
		last := first
		for m.holes[last].part.isAddress() && m.holes[last].blankAfter && m.holes[last+1].part.isAddress() {
			last++
		}
		run := fillings[first : last+1]
		widest := span{fillings[first].starts.from, fillings[last].ends.to}
		narrowest := span{fillings[first].starts.to, fillings[last].ends.from}
		inDoubt := slices.ContainsFunc(run, func(f filling) bool { return !f.certain })
		endsAreCertain := narrowest.from <= narrowest.to && m.valueOf(narrowest) == m.valueOf(widest)
		if last > first && inDoubt && endsAreCertain && m.isWhole(m.holes[first], widest) {
			for i := range run {
				run[i] = filling{certain: true}
			}
			run[0] = filling{value: m.valueOf(widest), certain: true, undivided: true}
		}
		first = last
	}
}
