package tomltext

import (
	"regexp"
	"strings"
)

// cures are tried in order on a line that is no TOML. None quotes the line, which may hold a password.
var cures = []struct {
	mistake *regexp.Regexp
	cure    string
}{
	{regexp.MustCompile(`[„“”‚‘’«»]`), `replace the typographic quotes with plain ones (")`},
	{regexp.MustCompile(`\\`), `put text with a backslash in 'single quotes'`},
	{regexp.MustCompile(`(?i)=\s*(true|false|yes|no|on|off|ja|nein)\s*(#|$)`), "write true or false, in lower case"},
	{regexp.MustCompile(`=\s*-?\d+[, ]\d+\s*(#|$)`), "write a number with a point for its decimals, and nothing between its thousands"},
	{regexp.MustCompile(`[=\[,]\s*0\d+\s*([,\]}#]|$)`), `put digits that begin with a zero in "quotes"`},
	{regexp.MustCompile(`=\s*[–−]\d`), "write the minus as a plain hyphen (-)"},
}

// Cure says how to mend a syntax error in a row of the text, counted from 1. It returns "" unless the mistake is a common one.
func Cure(text []byte, row int) string {
	lines := strings.Split(string(text), "\n")
	for _, c := range cures {
		if c.mistake.MatchString(lines[min(row, len(lines))-1]) {
			return c.cure
		}
	}
	return ""
}
