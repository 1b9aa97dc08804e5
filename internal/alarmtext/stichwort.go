package alarmtext

import (
	"regexp"
	"slices"
	"strings"
)

// A level follows a code: 2, 2.04, 3Y, 1N0. With two digits, B 27 is a road.
var level = regexp.MustCompile(`^\d(\.\d{1,2})?([A-Z]{1,2}\d?)?$`)

// Class returns what a Stichwort is counted as: the code or the known word that a text begins with.
// "F2 Wohnungsbrand" counts as "F2". It is empty if none is known.
func Class(text string) string {
	text = clean(text)
	words := wordsOf(text)
	n, isCode := opening(text, words)
	if n == 0 {
		return ""
	}
	head := text[words[0].start:words[n-1].end]
	if isCode && !strings.Contains(head, ":") {
		return strings.ToUpper(strings.ReplaceAll(strings.ReplaceAll(head, " ", ""), "-", ""))
	}
	return head
}

// opening returns how many of the first words are a code with its level, or an entry under [stichwort].
func opening(text string, words []word) (n int, isCode bool) {
	if len(words) == 0 {
		return 0, false
	}
	n = codeLength(text, words)
	if n > 0 {
		isRoad := n < len(words) && words[n].is(afterRoad) && roadLength(words) > 0
		if isRoad {
			return 0, false
		}
		return n, true
	}
	n = phraseLength(words)
	if n == 0 && words[0].is(stichwort) {
		n = 1
	}
	return n, false
}

func codeLength(text string, words []word) int {
	letters, rest := splitLetters(words[0].text)
	switch {
	case known().whole[fold(letters)]&code == 0:
		return 0
	case level.MatchString(strings.TrimPrefix(rest, "-")):
		return 1
	case rest != "" || len(words) == 1:
		return 0
	}
	between, next := text[words[0].end:words[1].start], words[1]
	hasLevel := between == " " && level.MatchString(next.text)
	hasWord := between == ":" && !next.isNumeral() && !next.isDamaged()
	if hasLevel || hasWord {
		return 2
	}
	return 0
}

func phraseLength(words []word) int {
	for _, phrase := range known().phrases {
		if len(phrase) <= len(words) && slices.EqualFunc(phrase, words[:len(phrase)], func(p string, w word) bool { return p == w.folded }) {
			return len(phrase)
		}
	}
	return 0
}

// stichwortLength returns how many of the first words are known to be a Stichwort: its opening, and the details
// that follow before any separator.
func stichwortLength(text string, words []word) int {
	n, _ := opening(text, words)
	for at := n; n > 0 && at < len(words) && words[at].joined; {
		w := words[at]
		switch phrase := phraseLength(words[at:]); {
		case phrase > 0:
			at += phrase
			n = at
		case w.is(stichwort|detail) && streetLength(words[at:]) < 2:
			at++
			n = at
		case w.is(link) && w.isLower():
			at++
		default:
			return n
		}
	}
	return n
}

// certainLength is stichwortLength without a last word that may begin the town: "Brand Klein Oberdorf".
func certainLength(text string, words []word) int {
	n := stichwortLength(text, words)
	head, _ := opening(text, words)
	if n <= head || n == len(words) || !words[n-1].is(townStart) || words[n-1].isLower() {
		return n
	}
	next := words[n]
	mayBeTown := next.joined && !next.isLower() && !next.isNumeral() && streetLength(words[n:]) == 0
	return n - oneIf(mayBeTown)
}

// findStichwort returns the words that are certain to be the Stichwort. At the start, or after a time there, any known one is.
// After a separator it takes a code and a word, since B3 may be a road and Brand a name.
func findStichwort(text string, words []word) (from, to int) {
	if n := certainLength(text, words); n > 0 {
		return 0, n
	}
	for i, w := range words {
		followsOpeningTime := (i == 1 || i == 2) && words[i-1].isTime()
		if followsOpeningTime && w.is(stichwort) {
			return i, i + certainLength(text, words[i:])
		}
		if w.joined && !words[i-1].isTime() {
			continue
		}
		head, isCode := opening(text, words[i:])
		if !isCode {
			continue
		}
		n := certainLength(text, words[i:])
		if n > head || strings.Contains(text[w.start:words[i+head-1].end], ":") {
			return i, i + n
		}
	}
	return 0, 0
}
