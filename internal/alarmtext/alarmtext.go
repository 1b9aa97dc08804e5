// Package alarmtext splits the text of an alarm into Stichwort, place, Einsatznummer, position and remark, and
// says whether two texts are about one call. It leaves out whatever is not certain. docs/alarm-texts.md has the rules.
package alarmtext

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"fmsd/internal/problem"
)

// maxTextLength is the longest text that a decoder gives, in characters. Of a longer one, the rest counts as cut off.
const maxTextLength = 1000

// Parts are what a text is certain to say. They are worked out when needed, and never stored.
type Parts struct {
	Keyword, Number               string
	Town, District, Street, House string
	Object, Remark                string
	Position                      *Position
	// Fits says that a layout explains all of the text, and no part was left out. If not, show the whole text too.
	Fits bool

	layout       string
	undivided    string // those of town, district, street and house that cannot be told apart
	placeInDoubt bool
	rest         string
	gist         gist
}

// Place returns the address, such as "Lindenweg 12, Musterdorf". It is empty if any piece of it is in doubt:
// a street without its village would send people to their own.
func (p Parts) Place() string {
	if p.placeInDoubt {
		return ""
	}
	spot := p.spot()
	if p.Street == "" && p.undivided == "" {
		spot = p.Object // a number alone says nothing
	}
	return joinSet(", ", spot, p.District, p.Town)
}

func (p Parts) spot() string { return joinSet(", ", joinSet(" ", p.Street, p.House), p.undivided) }

// joinSet joins the pieces that are not empty, and names none twice in a row.
func joinSet(separator string, pieces ...string) string {
	return strings.Join(slices.Compact(slices.DeleteFunc(pieces, func(s string) bool { return s == "" })), separator)
}

// Layout returns the layout that the text Fits, or "".
func (p Parts) Layout() string { return p.layout }

// Rest returns what there is to read beside Keyword and Place: all of the text, unless it Fits.
func (p Parts) Rest() string { return p.rest }

// HasPlace reports a text that seems to name a place, even if Place is not certain of it.
func (p Parts) HasPlace() bool {
	return p.Position != nil || cmp.Or(p.Street, p.undivided, p.Object, p.District, p.Town, p.gist.first.street) != ""
}

// IsNote reports a text that begins like "Bitte Leitstelle anrufen" or "Zufahrt über Feldweg".
func (p Parts) IsNote() bool { return p.gist.isNote }

// NamesCall reports a text that sends somebody out: it has a Stichwort, a place or several fields, and is no note.
func (p Parts) NamesCall() bool {
	return !p.IsNote() && (p.Keyword != "" || p.HasPlace() || p.gist.hasFields)
}

// Cancels reports a note that calls people off, such as "Einsatzabbruch".
func (p Parts) Cancels() bool { return p.gist.cancels && p.IsNote() }

// IsWeather reports a text about a fallen tree, a flooded cellar or the like.
func (p Parts) IsWeather() bool { return p.gist.saysWeather }

// Corrects reports a text that says "Korrektur", has a place, and is no note.
func (p Parts) Corrects() bool { return p.gist.saysCorrection && p.HasPlace() && !p.IsNote() }

// A Reader reads texts by a station's layouts. A nil Reader has none. It is safe for concurrent use.
type Reader struct{ layouts []*Layout }

// NewReader explains a mistake in a problem.Problem, which says in which layout it is.
func NewReader(layouts ...string) (*Reader, error) {
	if len(layouts) > MaxLayouts {
		return nil, problem.Newf("Erlaubt sind %d Aufbauten.", "the limit is %d layouts", MaxLayouts)
	}
	r := &Reader{}
	for i, source := range layouts {
		l, err := ParseLayout(source)
		if p, ok := errors.AsType[problem.Problem](err); ok {
			return nil, problem.New(fmt.Sprintf("Aufbau %d: %s", i+1, p.German), fmt.Sprintf("layout %d: %s", i+1, p.English))
		}
		r.layouts = append(r.layouts, l)
	}
	return r, nil
}

func (r *Reader) all() []*Layout {
	if r == nil {
		return nil
	}
	return r.layouts
}

// Equal reports whether both have the same layouts.
func (r *Reader) Equal(other *Reader) bool {
	return slices.EqualFunc(r.all(), other.all(), func(a, b *Layout) bool { return a.source == b.source })
}

// Read returns the parts of a text, in which U+FFFD stands for what was not received.
func (r *Reader) Read(text string) (p Parts) {
	// Anybody can send a text, and the log is read again at each start: a fault here must not stop the alarms for good.
	defer func() {
		if fault := recover(); fault != nil {
			slog.Error("a text is shown whole, since reading it failed: please report this", "fault", fault, "stack", string(debug.Stack()))
			p = Parts{rest: text}
		}
	}()
	return r.read(clean(text))
}

func (r *Reader) read(text string) Parts {
	p := r.byLayout(text)
	position, rest := cutPosition(text)
	words := wordsOf(rest)
	from, to := findStichwort(rest, words)
	if !p.Fits {
		p.rest = rest
	}
	if p.Keyword == "" && !p.Fits && to > from {
		p.Keyword = rest[words[from].start:words[to-1].end]
	}
	p.Position, p.Number = cmp.Or(p.Position, position), cmp.Or(p.Number, findNumber(text, rest, words))
	p.gist = gistOf(p, text, words, span{from, to})
	return p
}

// byLayout takes the first layout that fits. Failing that, it takes the first that gives some parts,
// unless another reads a different place.
func (r *Reader) byLayout(text string) Parts {
	var partial []Parts
	for _, l := range r.all() {
		p, ok := l.read(text)
		if p.Fits {
			p.layout = l.source
			return p
		}
		if ok {
			partial = append(partial, p)
		}
	}
	contradicts := func(p Parts) bool { return p.Place() != "" && p.Place() != partial[0].Place() }
	if len(partial) == 0 || slices.ContainsFunc(partial, contradicts) {
		return Parts{}
	}
	return partial[0]
}

// read reports whether the layout gives any part of the text.
func (l *Layout) read(text string) (Parts, bool) {
	fillings := newMatch(l, []rune(text)).fill()
	values, lost := map[Part][]string{}, map[Part]bool{}
	var p Parts
	for i, f := range fillings {
		switch part := l.holes[i].part; {
		case !f.certain:
			lost[part] = true
			p.placeInDoubt = p.placeInDoubt || part.isAddress()
		case f.undivided:
			p.undivided = joinSet(", ", p.undivided, f.value)
		case f.value != "":
			values[part] = append(values[part], f.value)
		}
	}
	get := func(part Part) string {
		if lost[part] {
			return ""
		}
		return strings.Join(values[part], " ")
	}
	p.Keyword, p.Number, p.Object, p.Remark = get(Keyword), get(Number), get(Object), get(Remark)
	p.Town, p.District, p.Street, p.House = get(Town), get(District), get(Street), get(House)
	if strings.Trim(p.Number, "0") == "" {
		p.Number = "" // zeros stand for none, and would join all calls
	}
	p.Position, _ = parsePosition(get(Location))
	p.placeInDoubt = p.placeInDoubt || lost[Object] && p.spot() == ""
	saysNothing := p.Position == nil && joinSet("", p.Keyword, p.Number, p.spot(), p.Object, p.District, p.Town, p.Remark) == ""
	if saysNothing || p.swapsTownAndStreet() || l.isLikeProse() && !l.isBorneOut(p, text) {
		return Parts{}, false
	}
	p.Fits, p.rest = len(lost) == 0 && !strings.ContainsRune(text, gap), l.restOf(fillings, p)
	return p, true
}

// swapsTownAndStreet reports "Oberdorf 7, Amselweg": the text was written in another layout.
func (p Parts) swapsTownAndStreet() bool {
	town, street := wordsOf(p.Town), wordsOf(p.Street)
	if len(town) == 0 || len(street) == 0 {
		return false
	}
	last := town[len(town)-1]
	return last.is(streetName|streetKind) && !last.is(townEnd) && unexplainedInStreet(street) == len(street)
}

// restOf returns the fillings that Keyword, Place, Number and Position do not show.
func (l *Layout) restOf(fillings []filling, p Parts) string {
	var rest []string
	for i, f := range fillings {
		part := l.holes[i].part
		_, isPosition := parsePosition(f.value)
		isNotInPlace := part == Object && !strings.HasPrefix(p.Place(), p.Object) || part == House && p.Street == ""
		if part.isFree() || isNotInPlace || part == Location && !isPosition {
			rest = append(rest, f.value)
		}
	}
	return joinSet(" · ", rest...)
}

// isBorneOut tells an alarm from a sentence that happens to have the layout's blanks and commas.
func (l *Layout) isBorneOut(p Parts, text string) bool {
	if startsLikeNote(wordsOf(text)) {
		return false
	}
	hasAddress := len(findAddresses(wordsOf(p.spot()))) > 0
	keywordIsLoose := slices.ContainsFunc(l.holes, func(h hole) bool { return h.part == Keyword && h.isLoose() })
	isRoad := strings.HasPrefix(text, p.Keyword) && Class(text) == "" // only the next word shows it: B3 Richtung Nord
	if Class(p.Keyword) == "" || isRoad {
		return !keywordIsLoose && hasAddress
	}
	// Any two words after a Stichwort would pass for town and street: "H1 Absicherung Martinsumzug".
	return !keywordIsLoose || hasAddress || p.House != "" || p.Place() == ""
}

// startsLikeNote passes over "Korrektur", since a note can be corrected too.
func startsLikeNote(words []word) bool {
	first := slices.IndexFunc(words, func(w word) bool { return !w.is(correction) })
	return first >= 0 && words[first].is(note)
}

// findNumber returns an Einsatznummer that is labelled as one.
func findNumber(text, rest string, words []word) string {
	isNumber := func(w word) bool { return w.isNumeral() && !w.isTime() }
	for i := 1; i < len(words); i++ {
		w := words[i]
		mayBeCutOff := w.end == len(rest) && slices.Contains(cutLengths, len([]rune(text)))
		goesOn := i+1 < len(words) && words[i+1].joined && (words[i+1].isDamaged() || isNumber(words[i+1]))
		isWhole := !w.isDamaged() && !mayBeCutOff && !goesOn
		if words[i-1].is(numberLabel) && isNumber(w) && isWhole {
			return w.text
		}
	}
	return ""
}

// clean makes the umlauts, line breaks and blanks of a text or a layout uniform, and bounds its length.
func clean(text string) string {
	text = strings.TrimSpace(strings.Map(func(r rune) rune {
		if r != '\n' && unicode.IsSpace(r) {
			return ' '
		}
		return r
	}, strings.ReplaceAll(norm.NFC.String(text), "\r\n", "\n")))
	count := 0
	for at := range text {
		if count++; count > maxTextLength {
			return text[:at] + string(gap)
		}
	}
	return text
}
