package alarmtext

import (
	_ "embed"
	"regexp"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// gap stands in a text for a character that was not received. At the end, it stands for any number of them.
const gap = utf8.RuneError

//go:embed words.txt
var wordsFile string

// A class is a set of headings of words.txt.
type class uint32

const (
	code class = 1 << iota
	stichwort
	surname
	detail
	weather
	link
	note
	cancellation
	notice
	counted
	addition
	correction
	harmless
	sender
	negation
	numberLabel
	streetName
	streetKind
	streetKindOrName
	streetStart
	adjective
	road
	afterRoad
	townStart
	townEnd
)

var headings = map[string]class{
	"[code]": code, "[stichwort]": stichwort, "[surname]": surname, "[detail]": detail, "[link]": link, "[note]": note,
	"[weather]": weather, "[cancellation]": cancellation, "[notice]": notice, "[counted]": counted,
	"[addition]": addition, "[correction]": correction, "[harmless]": harmless, "[sender]": sender, "[negation]": negation,
	"[number]": numberLabel, "[street]": streetName, "[street kind]": streetKind, "[street kind or name]": streetKindOrName,
	"[street start]": streetStart, "[adjective]": adjective, "[road]": road, "[after road]": afterRoad, "[town start]": townStart,
	"[town end]": townEnd,
}

// A vocabulary is words.txt, folded.
type vocabulary struct {
	whole        map[string]class
	starts, ends map[string][]stem // by their first or last letters
	phrases      [][]string        // the Stichworte of several words
}

// A stem is the part of an entry beside its *.
type stem struct {
	letters string
	class   class
}

const minStem = 3

var known = sync.OnceValue(func() *vocabulary {
	v := &vocabulary{whole: map[string]class{}, starts: map[string][]stem{}, ends: map[string][]stem{}}
	var heading class
	for line := range strings.Lines(wordsFile) {
		line = strings.TrimSpace(line)
		switch {
		case strings.HasPrefix(line, "["):
			heading = headings[line]
		case line != "" && line[0] != '#':
			for entry := range strings.SplitSeq(line, ",") {
				v.add(fold(strings.TrimSpace(entry)), heading)
			}
		}
	}
	return v
})

func (v *vocabulary) add(entry string, heading class) {
	switch n := len(entry); {
	case n == 0:
	case strings.Contains(entry, " "):
		v.phrases = append(v.phrases, strings.Fields(entry))
	case n > minStem && entry[0] == '*':
		key := entry[n-minStem:]
		v.ends[key] = append(v.ends[key], stem{entry[1:], heading})
	case n > minStem && entry[n-1] == '*':
		key := entry[:minStem]
		v.starts[key] = append(v.starts[key], stem{entry[:n-1], heading})
	default:
		v.whole[entry] |= heading
	}
}

func (v *vocabulary) classOf(folded string) class {
	c := v.whole[folded]
	if n := len(folded); n >= minStem {
		for _, s := range v.starts[folded[:minStem]] {
			if strings.HasPrefix(folded, s.letters) {
				c |= s.class
			}
		}
		for _, s := range v.ends[folded[n-minStem:]] {
			if strings.HasSuffix(folded, s.letters) {
				c |= s.class
			}
		}
	}
	if c&surname != 0 {
		c &^= stichwort
	}
	if c&streetKind != 0 {
		c &^= streetName
	}
	return c
}

var spelling = strings.NewReplacer("straße", "str", "strasse", "str", "ä", "ae", "ö", "oe", "ü", "ue", "ß", "ss")

// fold makes the spellings of one word equal.
func fold(s string) string {
	s = strings.ToLower(s)
	if !strings.ContainsAny(s, "äöüß") && !strings.Contains(s, "strasse") {
		return s // most words, and the replacer is slow
	}
	return spelling.Replace(s)
}

// A word is a run of letters, digits and gaps. Gebäude-Klein, 12:00, H2.04 and 12/1 are one word each.
type word struct {
	text, folded string
	class        class
	start, end   int  // bytes of the text
	joined       bool // only a blank, or the dot of an abbreviation, parts it from the word before
}

func (w word) is(c class) bool { return w.class&c != 0 }

func (w word) first() rune {
	r, _ := utf8.DecodeRuneInString(w.text)
	return r
}

func (w word) isLower() bool   { return unicode.IsLower(w.first()) }
func (w word) isNumeral() bool { return unicode.IsDigit(w.first()) }
func (w word) isDamaged() bool { return strings.ContainsRune(w.text, gap) }

var (
	clockOrDate = regexp.MustCompile(`^(\d\d?:\d\d(:\d\d)?|\d\d?\.\d\d?\.\d{2,4})$`)
	houseNumber = regexp.MustCompile(`^\d{1,4} ?[a-zA-Z]?( ?[-/+] ?(\d{1,4} ?[a-zA-Z]?|[a-zA-Z]))?$`)
)

func (w word) isTime() bool  { return w.isNumeral() && clockOrDate.MatchString(w.text) }
func (w word) isHouse() bool { return w.isNumeral() && houseNumber.MatchString(w.text) }

func inWord(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || r == gap }

func wordsOf(text string) []word {
	words := make([]word, 0, 1+len(text)/5)
	previous := 0
	for at := 0; ; {
		skip := strings.IndexFunc(text[at:], inWord)
		if skip < 0 {
			return words
		}
		w := word{start: at + skip, end: wordEnd(text, at+skip)}
		w.text = text[w.start:w.end]
		w.folded = fold(w.text)
		if !w.isDamaged() {
			w.class = known().classOf(w.folded)
		}
		between := text[previous:w.start]
		w.joined = previous > 0 && (between == " " || between == ". " || between == ".")
		words = append(words, w)
		at, previous = w.end, w.end
	}
}

func wordEnd(text string, start int) int {
	var before rune
	for i, r := range text[start:] {
		if !inWord(r) {
			after, size := utf8.DecodeRuneInString(text[start+i+utf8.RuneLen(r):])
			hyphenates := r == '-' && size > 0 && inWord(after)
			joinsDigits := strings.ContainsRune(".:/", r) && unicode.IsDigit(before) && unicode.IsDigit(after)
			if !hyphenates && !joinsDigits {
				return start + i
			}
		}
		before = r
	}
	return len(text)
}

// splitLetters parts B27 into B and 27.
func splitLetters(s string) (letters, rest string) {
	rest = strings.TrimLeftFunc(s, unicode.IsLetter)
	return s[:len(s)-len(rest)], rest
}
