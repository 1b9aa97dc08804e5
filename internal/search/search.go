// Package search has the rule by which the review finds what a person types: words in any order, and a street however it is abbreviated.
package search

import (
	"regexp"
	"slices"
	"strings"
)

// Terms must all be found. Without any, everything is.
type Terms []term

// A term is found in either spelling, since "Whg." is no Gasse.
type term struct{ asTyped, spelledOut string }

// shortTerm is the length up to which a number must stand whole: house 12 is not house 120.
const shortTerm = 3

var (
	wordPattern = regexp.MustCompile(`\pL+\.?|\pN+`)
	umlauts     = strings.NewReplacer("ä", "ae", "ö", "oe", "ü", "ue", "ß", "ss", "\u0308", "e")

	// The short forms in the names of streets. Those with a dot count only with it.
	shortWords   = map[string]string{"st": "sankt", "dr": "doktor", "prof": "professor", "bgm": "buergermeister", "pfr": "pfarrer"}
	shortEndings = [][2]string{{"str", "strasse"}, {"str.", "strasse"}, {"pl", "platz"}, {"pl.", "platz"}, {"wg.", "weg"}, {"w.", "weg"}, {"g.", "gasse"}, {"al.", "allee"}}
)

// For returns the terms in what a person has typed.
func For(text string) (s Terms) {
	for typed := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(" \t\u00a0,;", r) }) {
		if plain := fold(typed, false).letters; plain != "" {
			s = append(s, term{plain, fold(typed, true).letters})
		}
	}
	return s
}

// AreIn reports whether each term is in one of the texts.
func (s Terms) AreIn(all ...string) bool {
	if len(s) == 0 {
		return true
	}
	texts := make([]folded, len(all))
	for i, text := range all {
		texts[i] = fold(text, true)
	}
	return !slices.ContainsFunc(s, func(t term) bool {
		return !slices.ContainsFunc(texts, func(f folded) bool { return f.has(t.spelledOut) || f.has(t.asTyped) })
	})
}

// folded is a text's words without what parts them, so that "Linden-Str." is "Lindenstraße" and "F 2" is "F2".
type folded struct {
	letters string
	starts  []int // of the words
}

func fold(text string, spellOut bool) (f folded) {
	var letters []byte
	for _, word := range wordPattern.FindAllString(umlauts.Replace(strings.ToLower(text)), -1) {
		if spellOut {
			word = spelledOut(word)
		}
		if len(letters) > 0 && isDigit(letters[len(letters)-1]) && isDigit(word[0]) {
			letters = append(letters, '/') // 1/2 is not 12
		}
		f.starts, letters = append(f.starts, len(letters)), append(letters, strings.TrimSuffix(word, ".")...)
	}
	f.letters = string(letters)
	return f
}

func spelledOut(word string) string {
	if long, isShort := shortWords[strings.TrimSuffix(word, ".")]; isShort {
		return long
	}
	for _, ending := range shortEndings {
		if stem, isShort := strings.CutSuffix(word, ending[0]); isShort {
			return stem + ending[1]
		}
	}
	return word
}

// has finds a term inside one word, or from the start of a word on: "Dorf 2" has no F2.
func (f folded) has(term string) bool {
	for from := 0; ; from++ {
		i := strings.Index(f.letters[from:], term)
		if i < 0 {
			return false
		}
		from += i
		to := from + len(term)
		next, isAtStart := slices.BinarySearch(f.starts, from)
		isInOneWord := next == len(f.starts) || f.starts[next] >= to
		cutsShortNumber := len(term) <= shortTerm && (f.isInNumber(from) || f.isInNumber(to))
		if (isAtStart || isInOneWord) && !cutsShortNumber {
			return true
		}
	}
}

func (f folded) isInNumber(i int) bool {
	return i > 0 && i < len(f.letters) && isDigit(f.letters[i-1]) && isDigit(f.letters[i])
}

func isDigit(b byte) bool { return b >= '0' && b <= '9' }
