package incident

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"fmsd/internal/event"
)

// Dispatchers share no format, so these patterns only choose between "the same place" and "somewhere else" within
// one group. They never make a stranger's text an address: that takes the same words.
var (
	spelling = strings.NewReplacer("straße", "str", "strasse", "str", "str.", "str ", "ä", "ae", "ö", "oe", "ü", "ue", "ß", "ss", "-", " ")
	// A street gives its name and its number. The first form may lack the number.
	street = regexp.MustCompile(`\b([a-z]{3,}(?:er )?(?:str|weg|gasse|allee|platz|chaussee))\b(?: (\d{1,4}[a-z]?)\b)?` +
		`|\b((?:am|im|zum|zur|an der|in der|auf dem|auf der) [a-z]{3,}|[a-z]{3,} ?(?:str|weg|gasse|allee|platz|ring|damm|ufer|markt|hof|berg|pfad|steig)) (\d{1,4}[a-z]?)\b`)
	stichwort = regexp.MustCompile(`^(?:[a-z]{1,3} ?\d\b|(?:bma|vu|thl?)\b)|brand|feuer\b|unfall|oelspur|tueroeffnung|transport|notfall`)
	remark    = regexp.MustCompile(`\b(?:nachforder|nachalarm|erhoeh|alarmerhoeh|stichworterhoeh|zufahrt|anfahrt|bereitstellungsraum|rueckruf|rueckmeld|lagemeld|abbruch|einsatzabbruch|hinweis|achtung|info\b|bitte\b)`)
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
	numbered := false
	for _, line := range w.lines {
		line = strings.Join(strings.Fields(spelling.Replace(line)), " ")
		for _, m := range street.FindAllStringSubmatch(line, -1) {
			w.streets = append(w.streets, [2]string{strings.ReplaceAll(m[1]+m[3], " ", ""), m[2] + m[4]})
			numbered = numbered || m[2]+m[4] != ""
		}
	}
	plain := spelling.Replace(w.flat)
	w.isAside = !numbered && remark.MatchString(plain)
	w.isCall = !w.isAside && (len(w.streets) > 0 || stichwort.MatchString(plain))
	w.read = true
	return w
}

// namesCall reports a text that sends somebody out: it has a street or a Stichwort.
func (w *words) namesCall() bool { return w.parsed().isCall }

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
	case strings.HasPrefix(w.flat, address.flat+" "), len(w.lines) > 1 && slices.Equal(w.lines[1:], address.lines[1:]):
		return samePlace
	}
	switch {
	case w.isAside || address.isAside:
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
