package report

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

// mostSeats is what a fire engine carries: a Gruppe.
const mostSeats = 9

var crewPattern = regexp.MustCompile(`^\d{1,2}(/\d{1,2}){0,3}$`)

// headCount adds a crew up. The last of four numbers is their sum. The last of three is a sum only where
// no vehicle would hold them all: 1/1/2 is four people, and 1/8/9 is nine.
func headCount(crew string) (people int, ok bool) {
	if !crewPattern.MatchString(crew) {
		return 0, false
	}
	parts, last := strings.Split(crew, "/"), 0
	for _, part := range parts {
		last, _ = strconv.Atoi(part)
		people += last
	}
	endsInSum := people == 2*last
	if len(parts) == 4 || len(parts) == 3 && endsInSum && people > mostSeats {
		return last, endsInSum
	}
	return people, true
}

// Strength returns how many people the crews add up to, and whether each vehicle has one.
func (r *Report) Strength() (people int, whole bool) {
	largest := map[string]int{} // a crew that drives twice is the same people
	for _, t := range r.Trips {
		vehicle := cmp.Or(t.ID, strings.ToLower(t.Name))
		largest[vehicle] = max(largest[vehicle], t.People)
	}
	whole = len(largest) > 0
	for _, n := range largest {
		people, whole = people+n, whole && n > 0
	}
	return people, whole
}
