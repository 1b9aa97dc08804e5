package callsign

import (
	"fmt"
	"regexp"
	"strings"
)

// Spelling shows how the numbers of a call sign are written, as in "S/TT-N". SS and NN have a leading zero,
// and digits in place of S or N are the same for every vehicle.
type Spelling string

var spellingShape = regexp.MustCompile(`^(?:(S{1,3}|\d{1,3})(` + gapPattern + `))?TT(?:(` + gapPattern + `)(N{1,2}|\d{1,2}))?$`)

// Check says what is wrong with a spelling.
func (s Spelling) Check() error {
	if !spellingShape.MatchString(string(s)) {
		return fmt.Errorf("%q is no spelling: write S for the Standort, TT for the type and N for the running number, with the signs between them, as in \"S/TT-N\" or \"TT\"", string(s))
	}
	return nil
}

// Spell writes the numbers, of which standort and number may be empty. Type 00 is a fixed station, and is not spoken.
func (s Spelling) Spell(standort, code, number string) string {
	m := spellingShape.FindStringSubmatch(string(s))
	standort = fill(m[1], standort)
	if code == "00" && number == "" {
		return standort
	}
	if standort != "" {
		code = standort + m[2] + code
	}
	number = fill(m[4], number)
	if number != "" {
		code += m[3] + number
	}
	return code
}

func fill(field, value string) string {
	switch {
	case field == "" || field[0] <= '9':
		return field
	case value == "" && len(field) == 1:
		return ""
	}
	return strings.Repeat("0", max(0, len(field)-len(value))) + value
}

// At returns the spelling for one station, whose Standort is spoken as given or, if that is empty, not at all.
func (s Spelling) At(standort, separator string) Spelling {
	m := spellingShape.FindStringSubmatch(string(s))
	if m[2] != "" {
		separator = m[2]
	}
	if standort == "" {
		separator = ""
	}
	return Spelling(standort + separator + "TT" + m[3] + m[4])
}
