package report

import (
	"cmp"
	"strings"

	"fmsd/internal/alarmtext"
)

// Stichwort returns what an incident counts under: the code or word that its Stichwort or else its text begins with.
// A Stichwort without one counts as it is. It is empty if none is known.
func (r *Report) Stichwort() string {
	return cmp.Or(alarmtext.Class(cmp.Or(r.Keyword, r.Text)), strings.Join(strings.Fields(r.Keyword), " "))
}
