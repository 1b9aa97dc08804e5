package catalog

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"fmsd/internal/naming/text"
)

type kind int

const (
	word kind = iota
	number
	unknownPlace // in brackets, as in "Florian [56] 1/44"
)

// token is a word or a number of a call sign.
type token struct {
	kind kind
	gap  string // what stood before it
	text string
	key  string // folded
}

func wordToken(s string) token { return token{kind: word, gap: " ", text: s, key: text.Fold(s)} }

// No call sign is longer, and patterns are matched by trying.
const maxTokens = 24

// tokenize splits at everything but letters and digits, and between the two.
func tokenize(s string) []token {
	tokens := make([]token, 0, 6)
	gapStart := 0
	for i := 0; i < len(s) && len(tokens) <= maxTokens; {
		r, size := utf8.DecodeRuneInString(s[i:])
		t := token{gap: s[gapStart:i]}
		switch {
		case isDigit(r):
			t.kind, t.text = number, run(s[i:], isDigit)
			t.key = t.text
		case unicode.IsLetter(r):
			t.text = run(s[i:], unicode.IsLetter)
			t.key = text.Fold(t.text)
		case r == '[' && strings.Contains(s[i:], "]"):
			t.kind, t.text = unknownPlace, s[i:i+strings.Index(s[i:], "]")+1]
			t.key = strings.ToUpper(t.text)
		default:
			i += size
			continue
		}
		tokens = append(tokens, t)
		i += len(t.text)
		gapStart = i
	}
	return tokens
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func run(s string, belongs func(rune) bool) string {
	return s[:len(s)-len(strings.TrimLeftFunc(s, belongs))]
}

var parentheses = strings.NewReplacer("(", "", ")", "")

// written returns tokens as they were typed.
func written(tokens []token) string {
	var s string
	for i, t := range tokens {
		if i > 0 {
			s += parentheses.Replace(t.gap)
		}
		s += t.text
	}
	return s
}

func joinKeys(tokens []token) string {
	var s string
	for _, t := range tokens {
		s += t.key
	}
	return s
}

func numberTexts(tokens []token) []string {
	numbers := make([]string, 0, 3)
	for _, t := range tokens {
		if t.kind == number {
			numbers = append(numbers, t.text)
		}
	}
	return numbers
}

// separator returns the sign between the first two numbers: "/", "-" or "".
func separator(tokens []token) string {
	for i := 1; i < len(tokens); i++ {
		if tokens[i-1].kind != number || tokens[i].kind != number {
			continue
		}
		switch gap := tokens[i].gap; {
		case strings.Contains(gap, "/"):
			return "/"
		case strings.ContainsFunc(gap, isDash):
			return "-"
		}
		return ""
	}
	return ""
}

func isDash(r rune) bool { return unicode.Is(unicode.Pd, r) || r == '−' }

// startsOrtsteil reports whether t follows a dash with spaces, as in "Modautal – Hoxhohl".
func (t token) startsOrtsteil() bool {
	return strings.HasPrefix(t.gap, " ") && strings.HasSuffix(t.gap, " ") && strings.ContainsFunc(t.gap, isDash)
}

// padded reports whether a number has a leading zero, which sets function 01 apart from Standort 1.
func padded(number string) bool { return len(number) > 1 && number[0] == '0' }

func unpadded(number string) string {
	for padded(number) {
		number = number[1:]
	}
	return number
}

// Key is equal for names that differ only in case, umlauts and punctuation.
func Key(name string) string {
	var key strings.Builder
	for _, t := range tokenize(name) {
		if t.kind == number {
			key.WriteByte(' ')
		}
		key.WriteString(t.key)
	}
	return key.String()
}
