package alarmtext

import (
	"slices"
	"strings"
)

// roadLength returns how many of the first words are a road's number, such as B 27.
func roadLength(words []word) int {
	letters, rest := splitLetters(words[0].text)
	switch {
	case known().whole[fold(letters)]&road == 0:
		return 0
	case isDigits(rest):
		return 1
	case rest == "" && len(words) > 1 && words[1].joined && isDigits(words[1].text):
		return 2
	}
	return 0
}

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

// describes reports a word that can stand before a street's kind: Frankfurter, Alte, Leipziger, Halle'sche.
func (w word) describes() bool {
	endsLikeOne := strings.HasSuffix(w.folded, "er") || strings.HasSuffix(w.folded, "sche")
	return w.is(adjective) || endsLikeOne && !w.isLower() && !w.is(link)
}

// streetLength returns how many of the first words are a street by their form alone, or 0.
// Many real streets have no such form.
func streetLength(words []word) int {
	first := words[0]
	joined := 1
	for joined < len(words) && words[joined].joined {
		joined++
	}
	words = words[:joined]
	switch {
	case first.isLower():
	case len(words) > 1 && isDigits(first.text) && words[1].start > first.end+1 && words[1].is(streetName): // 1. Querweg
		return 2
	case len(words) > 1 && first.folded == "str" && isDigits(words[1].text):
		return 2
	case len(words) > 2 && first.is(adjective) && words[1].describes() && words[2].is(streetKind|streetKindOrName):
		return 3
	case first.is(streetStart):
		return nameAfterStart(words)
	case len(words) > 1 && first.is(adjective) && !words[1].isNumeral():
		return 2
	case len(words) > 1 && first.describes() && words[1].is(streetKind|streetKindOrName):
		return 2
	case len(words) > 2 && first.is(streetKind|streetKindOrName) && slices.Contains([]string{"der", "des"}, words[1].folded):
		return nameAfterStart(words)
	}
	if first.is(streetName | streetKindOrName) {
		return 1
	}
	return 0
}

// nameAfterStart finds the end of "An der Alten Mühle" or "Straße des 17. Juni".
func nameAfterStart(words []word) int {
	for i := 1; i < len(words); i++ {
		w := words[i]
		hasNoun := i+1 < len(words) && !words[i+1].isNumeral() && !words[i+1].isLower()
		mayQualify := w.isNumeral() || strings.HasSuffix(w.folded, "en") || w.describes()
		leadsOn := w.is(link|adjective) || hasNoun && mayQualify
		switch {
		case leadsOn:
		case w.isNumeral() || w.isLower():
			return 0
		default:
			return i + 1
		}
	}
	return 0
}

// houseLength returns how many of the last words are the house number of a street: 7, or 7 a.
func houseLength(words []word) int {
	n := len(words)
	switch {
	case n == 0 || roadLength(words) == n || streetLength(words) == n:
	case n > 1 && words[n-1].isHouse():
		return 1
	case n > 2 && words[n-2].isHouse() && words[n-1].isHouseLetter():
		return 2
	}
	return 0
}

func (w word) isHouseLetter() bool { return w.joined && len(w.text) == 1 && w.isLower() }

// An address is a place that was spotted in a text without a layout. It serves to compare texts, and is never shown.
type address struct {
	street, house string
	hasForm       bool // of a street or a road, and is not just a word before a number
	inDoubt       bool // a gap may hide an earlier one, or part of this
}

// findAddresses returns the streets in the words, and any other name with a house number: Wolfskuhle 12.
func findAddresses(words []word) (found []address) {
	for i := 0; i < len(words); i++ {
		n := max(streetLength(words[i:]), roadLength(words[i:]))
		end := i + max(n, 1)
		numbered := end < len(words) && words[end].isHouse() && (end+1 == len(words) || words[end+1].folded != "uhr")
		isName := !words[i].isNumeral() && len(words[i].folded) > 3 && !words[i].is(stichwort|detail|numberLabel|link|counted)
		if n == 0 && (!isName || !numbered) {
			continue
		}
		a := address{street: joinFolded(words[i:end]), hasForm: n > 0}
		if numbered {
			a.house = words[end].folded
			if end+1 < len(words) && words[end+1].isHouseLetter() {
				a.house += words[end+1].folded
			}
		}
		found, i = append(found, a), end-1
	}
	return found
}

// joinFolded makes "Konrad-Adenauer-Str." and "Konrad Adenauer Straße" equal.
func joinFolded(words []word) string {
	var joined strings.Builder
	for _, w := range words {
		if w.isNumeral() {
			joined.WriteString(w.folded + " ")
		} else {
			joined.WriteString(strings.ReplaceAll(w.folded, "-", ""))
		}
	}
	return joined.String()
}
