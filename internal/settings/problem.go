package settings

import "fmt"

// A Problem is a mistake that a person can mend, in both of the pages' languages.
type Problem struct{ German, English string }

func (p Problem) Error() string { return p.English }

// In returns the words for "de" or "en".
func (p Problem) In(language string) string {
	if language == "de" {
		return p.German
	}
	return p.English
}

// Problemf fills both wordings with the same values.
func Problemf(german, english string, values ...any) error {
	return Problem{fmt.Sprintf(german, values...), fmt.Sprintf(english, values...)}
}
