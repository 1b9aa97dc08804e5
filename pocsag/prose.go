package pocsag

import (
	"math"
	"math/bits"
	"slices"
	"strings"
)

// Step 6: judge a text by its look.
//
// Nothing on the air says whether a text is digits or encrypted, or that a word was the
// last. The look of the characters has to tell.

// Encrypted reports whether the alpha text looks like ciphertext: random
// characters, or one long run of Base64.
func (c Call) Encrypted() bool {
	text := slices.DeleteFunc(trimPadding(unpack(c.Words, alphaBits)), func(r rune) bool { return r == unknown })
	return len(text) >= minCipherCharacters && looksRandom(text) || looksBase64(text)
}

// LooksNumeric reports whether the words read clearly better as digits than as text.
func (c Call) LooksNumeric() bool {
	if len(c.Words) == 0 || slices.Contains(c.Words, Lost) {
		return false
	}
	text := unpack(c.Words, alphaBits)
	asText := proseOdds(text) + float64(len(text)-len(trimPadding(text)))*alphaBits*math.Ln2
	if endsInPadding(c.Words) {
		asText += float64(len(c.Words)*dataBits%alphaBits) * math.Ln2
	} else {
		asText -= clearlyNumeric
	}
	return numericOdds(c.Numeric()) > max(asText+clearlyNumeric, 0)
}

// numericOdds is proseOdds for a numeric pager's text. Up to four blanks fill its last word.
func numericOdds(text string) (odds float64) {
	body := strings.TrimRight(text, " ")
	for _, r := range body {
		share := 0.002
		if isDigit(r) {
			share = 0.09
		} else if r == ' ' || r == '-' {
			share = 0.045
		}
		odds += math.Log(share * (1 << numericBits))
	}
	return odds + float64(min(len(text)-len(body), 4))*numericBits*math.Ln2
}

// endsInPadding reports whether the bits after the last whole character are the beginning of padding.
func endsInPadding(words []uint32) bool {
	last, spare := words[len(words)-1], len(words)*dataBits%alphaBits
	begun := rune(bits.Reverse32(last) >> (32 - spare)) // a shift by 32 gives 0
	return last != Lost && slices.ContainsFunc([]rune{nul, etx, eot, etb}, func(padding rune) bool { return padding&(1<<spare-1) == begun })
}

func trimPadding(text []rune) []rune {
	for len(text) > 0 && isPadding(text[len(text)-1]) {
		text = text[:len(text)-1]
	}
	return text
}

// looksRandom counts different odd characters, since a dispatcher's program may
// well put the same one between all its fields. A third of random ones are odd.
func looksRandom(text []rune) bool {
	odd, controls := map[rune]bool{}, false
	for _, r := range text[1:] { // the first may be STX
		if control := isControl(r) && !isLayout(r); control || strings.ContainsRune("!\"$%&'^_`;<>?@", r) {
			odd[r], controls = true, controls || control
		}
	}
	return controls && len(odd) >= min(3+len(text)/30, 8) && proseOdds(text) < 0
}

func looksBase64(text []rune) bool {
	run := strings.TrimRight(string(text), "=")
	foreign := strings.ContainsFunc(run, func(r rune) bool { return classOf(r) == other && r != '+' && r != '/' })
	fields := strings.Count(run, "/") > 2+len(run)/16
	// Words run together, as in B3/Musterdorf/Hauptstr12, keep to one class for longer.
	jumbled := run != strings.ToUpper(run) && jumpiness([]rune(run)) > 0.45 && !hasWord(run)
	return len(text) >= minBase64Characters && !foreign && !fields && jumbled
}

// hasWord reports whether much of the text is small letters that could be words.
func hasWord(text string) bool {
	inWords := 0
	for _, letters := range strings.FieldsFunc(text, func(r rune) bool { return classOf(r) != lower }) {
		if len(letters) >= 4 && strings.ContainsAny(letters, "aeiou") {
			inWords += len(letters) + 1
		}
	}
	return 5*inWords >= 2*len(text)
}

type class uint8

const (
	other class = iota
	lower
	upper
	digit
)

func classOf(r rune) class {
	switch {
	case r >= 'a' && r <= 'z':
		return lower
	case r >= 'A' && r <= 'Z':
		return upper
	case r >= '0' && r <= '9':
		return digit
	}
	return other
}

// jumpiness is the share of characters whose class differs from the one before:
// about 0.65 in ciphertext, and 0.35 in an alarm text.
func jumpiness(text []rune) float64 {
	jumps := 0
	for i := 1; i < len(text); i++ {
		if classOf(text[i]) != classOf(text[i-1]) {
			jumps++
		}
	}
	return float64(jumps) / float64(max(len(text)-1, 1))
}

func isLayout(r rune) bool { return r == '\n' || r == '\r' || r == '\t' }

// proseOdds is the log of how much likelier the characters are in an alarm text than by chance.
func proseOdds(text []rune) (odds float64) {
	for _, r := range trimPadding(text) {
		share := 0.003
		switch {
		case r == unknown:
			continue
		case r == ' ':
			share = 0.1
		case strings.ContainsRune("enrstai", r):
			share = 0.04
		case classOf(r) != other || strings.ContainsRune(".,:-/", r):
			share = 0.008
		case isControl(r) && !isLayout(r):
			share = controlShare
		}
		odds += math.Log(share * (1 << alphaBits))
	}
	return odds
}

// closed reports whether the words end as a plain text does: with an end mark
// or a whole character of padding, and after that only more of it.
func closed(words []uint32) bool {
	text := unpack(words, alphaBits)
	body := trimPadding(text)
	return len(body) < len(text) && proseOdds(body) > 0
}

// runsOn reports whether the words from next on clearly continue the text. If
// the lost word before them was an address, they are another pager's, and
// their characters would begin with them.
func runsOn(words []uint32, next int) bool {
	continued := unpack(words, alphaBits)[min((next*dataBits+alphaBits-1)/alphaBits, len(words)*dataBits/alphaBits):]
	return proseOdds(continued) > max(proseOdds(unpack(words[next:], alphaBits)), 0)+clearlyProse
}

// favourProse weighs the choices for each doubtful word by the characters they would give, if the text as a whole
// is clearly plain. A wrong word often makes a control character. Near the threshold, a sixth more texts come out whole.
func favourProse(words []reading) {
	data := make([]uint32, len(words))
	for i := range words {
		data[i] = words[i].likeliestData()
	}
	if proseOdds(unpack(data, alphaBits)) < clearlyProse {
		return
	}
	for i := range words {
		r := &words[i]
		if r.doubt() <= settledDoubt || data[i] == Lost {
			continue
		}
		odds := proseOdds
		if slices.ContainsFunc(r.choices[:], func(c choice) bool { return slices.ContainsFunc(textAround(data, i, c.word.data()), isDigit) }) {
			odds = printableOdds // 12a must be no likelier than 12b, nor "1 " than "17"
		}
		without := odds(textAround(data, i, Lost))
		r.reweigh(1, func(w word) float64 {
			if !w.isMessage() {
				return 1
			}
			return math.Exp(odds(textAround(data, i, w.data())) - without)
		})
	}
}

// textAround returns the characters of word i and its two neighbours, had word i held that data.
func textAround(data []uint32, i int, instead uint32) []rune {
	// Seven words hold whole characters, so a stretch may begin at any seventh.
	before := max(i-1, 0)
	from := before / alphaBits * alphaBits
	stretch := slices.Clone(data[from:min(i+2, len(data))])
	stretch[i-from] = instead
	return unpack(stretch, alphaBits)[(before-from)*dataBits/alphaBits:]
}

// printableOdds is proseOdds with no liking for one printable character over another, or for the text's end.
func printableOdds(text []rune) (odds float64) {
	for _, r := range text {
		if isControl(r) && !isLayout(r) && !isPadding(r) {
			odds += math.Log(controlShare * (1 << alphaBits))
		}
	}
	return odds
}

func isDigit(r rune) bool { return classOf(r) == digit }
