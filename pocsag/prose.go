package pocsag

import (
	"math"
	"slices"
	"strings"
)

// Nothing on the air says whether a text is encrypted, or that a word was the
// last. The look of the characters has to tell.

const (
	// A handful of odd characters, such as a network's ID, is no ciphertext.
	minCipherCharacters = 12
	// The shortest Base64 that holds a header and a cipher block.
	minBase64Characters = 20
	// The log of the odds from which a text is taken for plain: about 1,000 to 1.
	clearlyProse = 7
)

// Encrypted reports whether the alpha text looks like ciphertext: random
// characters, or one long run of Base64.
func (c Call) Encrypted() bool {
	text := slices.DeleteFunc(trimPadding(unpack(c.Words, alphaBits)), func(r rune) bool { return r == unknown })
	return len(text) >= minCipherCharacters && looksRandom(text) || looksBase64(text)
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
	return len(text) >= minBase64Characters && !foreign && !fields && run != strings.ToUpper(run) &&
		jumpiness([]rune(run)) > 0.45 && !hasWord(run)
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
			share = 0.0002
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

// favourProse weighs the choices for each doubtful word by the characters they
// would give, if the text as a whole is clearly plain. A wrong word often makes
// a control character. It knows common letters but no words, and prefers no digit to another.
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
		// Seven words hold whole characters, so a stretch may begin at any seventh.
		from := max(i-1, 0) / alphaBits * alphaBits
		near := slices.Clone(data[from:min(i+2, len(data))])
		near[i-from] = Lost
		without := proseOdds(unpack(near, alphaBits))
		r.reweigh(1, func(w word) float64 {
			if !w.isMessage() {
				return 1
			}
			near[i-from] = w.data()
			return math.Exp(proseOdds(unpack(near, alphaBits)) - without)
		})
	}
}
