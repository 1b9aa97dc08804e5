package firstrules

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"fmsd/internal/event"
)

// Dispatchers share no format, so these words only choose between "the same place" and "somewhere else" within
// one group. They never make a stranger's text an address: that takes the same words.
var (
	spelling = strings.NewReplacer("straße", "str", "strasse", "str", "ä", "ae", "ö", "oe", "ü", "ue", "ß", "ss")
	// A street is known by its ending. With the weaker ones, or only a word such as "am" before it, it needs a number.
	streetEndings = strings.Fields("str weg gasse allee platz chaussee")
	weakEndings   = strings.Fields("ring damm ufer markt hof berg pfad steig")
	streetLeads   = strings.Fields("am im zum zur der dem den")
	// A Stichwort is a code such as "F2" or "TH 1" at the start, or one of these.
	callCodes = strings.Fields("bma vu th thl feuer")
	callParts = strings.Fields("brand unfall oelspur tueroeffnung transport notfall")
	// An aside is about a call that is running. So is a hint, unless it follows a Stichwort: then it is part of a new call.
	asideStems = strings.Fields("nachforder nachalarm erhoeh alarmerhoeh stichworterhoeh rueckmeld lagemeld abbruch einsatzabbruch")
	hintStems  = strings.Fields("zufahrt anfahrt bereitstellungsraum rueckruf hinweis achtung info bitte")
)

const gap = string(utf8.RuneError)

// words are a text, made ready for comparing. Those of a text that the log has dropped are empty, and equal no others.
type words struct {
	lines []string // in lower case, with single spaces
	flat  string

	read            bool
	streets         [][2]string
	isCall, isAside bool
}

func wordsOf(text string) *words {
	w := &words{}
	for line := range strings.Lines(strings.ToLower(text)) {
		if line = strings.Join(strings.Fields(line), " "); line != "" {
			w.lines = append(w.lines, line)
		}
	}
	w.flat = strings.Join(w.lines, " ")
	return w
}

// parsed looks for streets only when asked, since most texts are never compared.
func (w *words) parsed() *words {
	if w.read {
		return w
	}
	var numbered, remark, stichwort bool
	for n, line := range w.lines {
		parts := strings.FieldsFunc(spelling.Replace(line), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != utf8.RuneError })
		stichwort = stichwort || n == 0 && startsWithCode(strings.Join(parts[:min(2, len(parts))], ""))
		for i, part := range parts {
			if s, ok := streetAt(parts, i); ok {
				w.streets, numbered = append(w.streets, s), numbered || s[1] != ""
			}
			remark = remark || fitsAny(part, asideStems, strings.HasPrefix) || !stichwort && fitsAny(part, hintStems, strings.HasPrefix)
			stichwort = stichwort || slices.Contains(callCodes, part) || fitsAny(part, callParts, strings.Contains)
		}
	}
	w.isAside = remark && !numbered
	w.isCall = !w.isAside && (len(w.streets) > 0 || stichwort)
	w.read = true
	return w
}

func fitsAny(word string, patterns []string, fits func(word, pattern string) bool) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool { return fits(word, pattern) })
}

func startsWithCode(s string) bool {
	letters := strings.IndexFunc(s, unicode.IsDigit)
	return letters >= 1 && letters <= 3
}

// streetAt returns the name and the number of a street that ends with a word.
func streetAt(parts []string, i int) (street [2]string, ok bool) {
	name, before, number := parts[i], "", ""
	if i > 0 {
		before = parts[i-1]
	}
	if i+1 < len(parts) && unicode.IsDigit(rune(parts[i+1][0])) && len(parts[i+1]) < 5 { // five digits are a postcode
		number = parts[i+1]
	}
	if slices.Contains(streetEndings, name) || slices.Contains(weakEndings, name) {
		// "Probstetter Straße" is one, "Baum auf Straße" is not.
		return [2]string{before + name, number}, len(before) > 3 && strings.HasSuffix(before, "er") || before != "" && number != ""
	}
	return [2]string{name, number}, fitsAny(name, streetEndings, strings.HasSuffix) ||
		number != "" && (fitsAny(name, weakEndings, strings.HasSuffix) || slices.Contains(streetLeads, before))
}

// namesCall reports a text that sends somebody out: it has a street or a Stichwort.
func (w *words) namesCall() bool { return w.parsed().isCall }

// corrects reports a text that says that it replaces the address.
func (w *words) corrects() bool {
	return (strings.Contains(w.flat, "korrektur") || strings.Contains(w.flat, "berichtigung")) && len(w.parsed().streets) > 0
}

// agrees reports whether two texts can be copies of each other, however little was heard of one.
func (w *words) agrees(other *words) bool {
	if w.flat == "" || other.flat == "" {
		return false
	}
	return w.flat == other.flat || (strings.Contains(w.flat, gap) || strings.Contains(other.flat, gap)) &&
		event.Same(event.Event{Text: strings.Join(w.lines, "\n")}, event.Event{Text: strings.Join(other.lines, "\n")})
}

// same is agrees, with so much heard of both that chance is ruled out. A gap must hide no digit: next door is somewhere else.
func (w *words) same(other *words) bool {
	if !w.agrees(other) {
		return false
	}
	longest := max(utf8.RuneCountInString(w.flat), utf8.RuneCountInString(other.flat))
	return 4*min(w.heard(), other.heard()) >= 3*longest && w.digits() == other.digits()
}

func (w *words) digits() (count int) {
	for _, r := range w.flat {
		if unicode.IsDigit(r) {
			count++
		}
	}
	return count
}

func (w *words) heard() int { return utf8.RuneCountInString(w.flat) - strings.Count(w.flat, gap) }

// A relation says what a text means beside an incident's address.
type relation int

const (
	samePlace relation = iota
	aside              // it adds something, or cannot be compared
	unclear
	elsewhere
)

// beside compares a later text with an address. Either may be nil.
func (w *words) beside(address *words) relation {
	if w == nil || address == nil || w.flat == "" || address.flat == "" {
		return aside
	}
	if w.agrees(address) {
		return samePlace
	}
	w, address = w.parsed(), address.parsed()
	switch {
	case len(w.streets) > 0 && len(address.streets) > 0:
		if slices.ContainsFunc(w.streets, address.hasStreet) {
			return samePlace
		}
	case strings.HasPrefix(w.flat, address.flat+" "), len(w.lines) > 1 && len(w.streets)+len(address.streets) == 0 && slices.Equal(w.lines[1:], address.lines[1:]):
		return samePlace
	}
	switch {
	case w.isAside || address.isAside || w.corrects():
		return aside
	case w.isCall:
		return elsewhere
	}
	return unclear
}

func (w *words) hasStreet(s [2]string) bool {
	return slices.ContainsFunc(w.streets, func(own [2]string) bool {
		return own[0] == s[0] && (own[1] == s[1] || own[1] == "" || s[1] == "")
	})
}
