package text

import (
	"strings"
	"unicode"
)

// Fold keeps the letters and digits of s, in lower case and with umlauts written out,
// so that "Groß-Gerau" equals "gross gerau".
func Fold(s string) string {
	var folded strings.Builder
	folded.Grow(len(s))
	for _, r := range s {
		switch r = unicode.ToLower(r); {
		case r == 'ä':
			folded.WriteString("ae")
		case r == 'ö':
			folded.WriteString("oe")
		case r == 'ü':
			folded.WriteString("ue")
		case r == 'ß':
			folded.WriteString("ss")
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			folded.WriteRune(r)
		}
	}
	return folded.String()
}

// Tidy makes s one line: single spaces between words, and no control or invisible characters.
func Tidy(s string) string {
	if isTidyASCII(s) {
		return s
	}
	s = strings.Map(func(r rune) rune {
		switch {
		case unicode.IsControl(r):
			return ' '
		case unicode.Is(unicode.Cf, r) && r != '\u200d': // that one joins emoji
			return -1
		}
		return r
	}, s)
	return strings.Join(strings.Fields(s), " ")
}

func isTidyASCII(s string) bool {
	for i := range len(s) {
		strayBlank := s[i] == ' ' && (i == 0 || i == len(s)-1 || s[i-1] == ' ')
		if s[i] < ' ' || s[i] > '~' || strayBlank {
			return false
		}
	}
	return true
}

// Excerpt shortens a value for a message.
func Excerpt(s string) string {
	const most = 40
	count := 0
	for i := range s {
		if count++; count > most {
			return s[:i] + "..."
		}
	}
	return s
}
