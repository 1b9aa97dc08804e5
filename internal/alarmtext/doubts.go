package alarmtext

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A text can often be laid over a layout in several ways. Each way collects doubts: one for each word that does not
// look like its part. This file says what the parts look like.

// impossible is more doubts than any text can collect.
const impossible = 1 << 20

// Longer values are no such part.
const (
	maxHouseLength  = 14
	maxNumberLength = 24
	maxNameLength   = 100
)

// separatorDoubts counts the separators inside a value. A remark is the likeliest part to have one.
func (h hole) separatorDoubts(value string) (doubts int) {
	for _, separator := range h.separators {
		doubts = max(doubts, strings.Count(value, separator))
	}
	if h.part == Remark || h.part == Skipped && h.isLast {
		return doubts
	}
	return 2 * doubts
}

// canBeDamaged reports whether what was heard of a value can be this part.
func (h hole) canBeDamaged(value string) bool {
	if h.part != House {
		return true
	}
	heard := strings.ReplaceAll(value, string(gap), " ")
	return !slices.ContainsFunc(strings.Fields(heard), func(piece string) bool { return letterCount(piece) > 4 })
}

func letterCount(s string) (n int) {
	for _, r := range s {
		if unicode.IsLetter(r) {
			n++
		}
	}
	return n
}

// wordDoubts judges a value that was heard whole. afterName says that a blank and a letter stand before it.
func (h hole) wordDoubts(value string, afterName bool) int {
	if isEmpty(value) {
		return oneIf(h.isLoose() && h.part != Remark || h.part == Location)
	}
	if (h.part.isAddress() || h.part == Keyword) && utf8.RuneCountInString(value) > maxNameLength {
		return impossible
	}
	switch h.part {
	case Keyword:
		return h.keywordDoubts(value)
	case Number:
		return h.numberDoubts(value)
	case Location:
		return h.positionDoubts(value)
	case Town, District:
		return h.townDoubts(wordsOf(value))
	case Street:
		return h.streetDoubts(wordsOf(value))
	case House:
		return h.houseDoubts(value)
	case Skipped:
		if h.isLoose() {
			return len(slices.DeleteFunc(strings.Fields(value), clockOrDate.MatchString))
		}
	case Object, Remark:
		if h.blankBefore && afterName {
			first, _, _ := strings.Cut(value, " ")
			mayEndThatName := slices.ContainsFunc(wordsOf(first), func(w word) bool { return !w.isLower() && !w.is(stichwort|detail|note) })
			return oneIf(mayEndThatName)
		}
	}
	return 0
}

// isEmpty also takes a dash for nothing.
func isEmpty(value string) bool { return strings.Trim(value, "- ") == "" }

func oneIf(doubtful bool) int {
	if doubtful {
		return 1
	}
	return 0
}

func (h hole) keywordDoubts(value string) int {
	words := wordsOf(value)
	if len(words) == 0 {
		return 1
	}
	if !h.isLoose() {
		return 0
	}
	if last := words[len(words)-1]; last.is(link) && h.blankAfter {
		return impossible
	}
	doubts := 0
	for _, w := range words[stichwortLength(value, words):] {
		doubts += oneIf(!w.isLower() && !w.is(stichwort|detail))
	}
	return doubts
}

func (h hole) numberDoubts(value string) int {
	isNumber := strings.ContainsFunc(value, unicode.IsDigit) && len(value) <= maxNumberLength && letterCount(value) <= 4 && !clockOrDate.MatchString(value)
	if !isNumber {
		return impossible
	}
	return strings.Count(value, " ")
}

func (h hole) positionDoubts(value string) int {
	if _, ok := parsePosition(value); ok {
		return 0
	}
	if h.isLoose() || letterCount(value) > 4 {
		return impossible
	}
	return 3 // written in a way that fmsd does not know; more than a separator in the wrong place
}

func (h hole) houseDoubts(value string) int {
	switch {
	case houseNumber.MatchString(value):
		return 0
	case h.isLoose() || utf8.RuneCountInString(value) > maxHouseLength || clockOrDate.MatchString(value):
		return impossible
	case isDigits(value): // too many for a house: a postcode or an Einsatznummer
		return impossible
	case strings.ContainsFunc(value, unicode.IsDigit) && letterCount(value) <= 5 || letterCount(value) <= 4:
		return 1 // km 3,5 or o.Nr.
	}
	return impossible
}

func (h hole) townDoubts(words []word) int {
	if len(words) > 1 && len(words[0].text) == 5 && isDigits(words[0].text) {
		words = words[1:] // the postcode
	}
	if len(words) == 0 {
		return impossible
	}
	first, last := words[0], words[len(words)-1]
	letters, rest := splitLetters(first.text)
	isCode := known().whole[fold(letters)]&code != 0 && level.MatchString(rest)
	isOtherPart := isCode || first.is(stichwort|note|streetKind) || houseLength(words) > 0 && streetLength(words) > 0
	lacksAnEnd := first.isLower() || first.isNumeral() || last.isNumeral() || last.is(link|adjective|streetStart)
	isHalfName := lacksAnEnd || len(words) == 1 && (first.is(townStart) || strings.ContainsFunc(first.text, unicode.IsDigit))
	if isOtherPart || h.isLoose() && isHalfName {
		return impossible
	}
	doubts := oneIf(first.isLower() || first.isNumeral() || first.is(detail|streetName) && !first.is(townStart))
	doubts += oneIf(len(words) > 1 && last.is(streetName|streetKind))
	if h.isLoose() {
		for i, w := range words[1:] {
			before := words[i]
			isLinked := w.is(link) && w.isLower() || before.is(link) && before.isLower()
			isExplained := isLinked || i == 0 && before.is(townStart) || !w.joined
			doubts += oneIf(!isExplained) + oneIf(w.is(streetStart) && !w.isLower())
		}
	}
	return doubts
}

func (h hole) streetDoubts(words []word) int {
	if h.holdsHouse {
		words = words[:len(words)-houseLength(words)]
	}
	if !slices.ContainsFunc(words, func(w word) bool { return !w.isNumeral() }) {
		return impossible
	}
	first, last := words[0], words[len(words)-1]
	n := max(streetLength(words), roadLength(words))
	if n == 0 && first.is(stichwort|note) {
		return impossible
	}
	if !h.isLoose() {
		return oneIf(n == 0)
	}
	endsInHouse := last.isHouse() && n < len(words) && !words[len(words)-2].is(streetKind)
	lacksItsEnd := len(words) == 1 && first.is(streetKind|streetStart|adjective|road) || h.blankAfter && last.is(link)
	lacksItsStart := h.blankBefore && first.isLower() && n == 0
	isHalfName := lacksItsEnd || lacksItsStart
	if isHalfName || endsInHouse && h.beforeHouse || last.isTime() {
		return impossible
	}
	mayBeginWithTown := h.afterTown && len(words) == 2 && last.is(streetKindOrName) && !first.is(streetStart|adjective) // Hannover Markt
	return max(unexplainedInStreet(words), oneIf(mayBeginWithTown))
}

// unexplainedInStreet counts the words beside the longest run that has a street's form. Such a word costs the same in
// a Stichwort or a town, so that Konrad Adenauer Straße is never cut short to Adenauer Straße.
func unexplainedInStreet(words []word) int {
	fewest := len(words)
	for i, w := range words {
		n := max(streetLength(words[i:]), roadLength(words[i:]))
		if i+1 < len(words) && words[i+1].is(streetKind) {
			n = max(n, 2)
		}
		beginsLate := i > 0 && w.is(streetStart)
		if n > 0 && !beginsLate {
			fewest = min(fewest, len(words)-n)
		}
	}
	return fewest
}
