package alarmtext

import (
	"slices"
	"strings"
)

// SaysTest reports whether a text holds the phrase, and nothing that a real alarm would: no position, no name that may
// be a place, no Stichwort, and no gap that may hide one. "Brand nach Probealarm, Rathaus" is an alarm.
func SaysTest(text, phrase string) bool {
	position, rest := cutPosition(clean(text))
	words, wanted := wordsOf(rest), wordsOf(clean(phrase))
	if position != nil || strings.ContainsRune(rest, gap) || len(wanted) == 0 {
		return false
	}
	capitalsMarkNames := rest != strings.ToLower(rest)
	phraseEnd := 0
	for i := 0; i < len(words); i++ {
		w, end := words[i], i+len(wanted)
		if end <= len(words) && slices.EqualFunc(words[i:end], wanted, func(a, b word) bool { return a.folded == b.folded }) {
			phraseEnd, i = end, end-1
			continue
		}
		namesSender := i > 0 && words[i-1].is(sender) && w.joined
		isPlain := (namesSender || capitalsMarkNames && w.isLower()) && !w.is(stichwort|detail|streetName|negation)
		isCount := isDigits(w.text) && (!w.joined || words[i-1].is(harmless|link) || i == phraseEnd)
		if !w.is(harmless|sender|link) && !isPlain && !isCount && !w.isTime() {
			return false
		}
	}
	return phraseEnd > 0
}

// IsPhrase reports whether SaysTest can look for s: a word of a letter or two is in too many texts.
func IsPhrase(s string) bool { return letterCount(s) >= 4 && len(s) <= maxLayoutLength }
