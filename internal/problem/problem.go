// Package problem words a mistake for the person who can mend it.
package problem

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

// New takes both wordings as they are.
func New(german, english string) Problem { return Problem{german, english} }

// Newf fills both wordings with the same values.
func Newf(german, english string, values ...any) error {
	return Problem{fmt.Sprintf(german, values...), fmt.Sprintf(english, values...)}
}
