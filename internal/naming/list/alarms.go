package list

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"fmsd/internal/naming/callsign"
	"fmsd/internal/naming/digits"
)

const maxRIC = "2097151"

var (
	ricShape = regexp.MustCompile(`(?i)^'?(?:ric[ :]*)?(\d[\d .,']{0,10}?)(?: ?[-/ ]? ?\(?([a-d])\)?|[-/.]([1-4]))?$`)
	saysRIC  = regexp.MustCompile(`(?i)^ric[ :]*\d`)
	// ricHeader is "RIC 1" beside "RIC 2".
	ricHeader = regexp.MustCompile(`(?i)^ric[ :]*\d(\D\D|\D?$)`)
	// subApart is how nobody writes a vehicle's eight digits.
	subApart  = regexp.MustCompile(`(?i)^\d{7}[-/.][a-d1-4]$`)
	betweenID = regexp.MustCompile(` ?([,;/+&]|und) ?| `)
)

// CleanRIC returns a RIC as seven digits, followed by its sub-address if it has one, or "".
func CleanRIC(cell string) string {
	m := ricShape.FindStringSubmatch(cell)
	if m == nil {
		return ""
	}
	ric := padded(string(classify(m[1])), digits.RICLength)
	if len(ric) > digits.RICLength || ric > maxRIC || classify(m[1]) == "" {
		return ""
	}
	return ric + subAddress(m[2]+m[3])
}

// subAddress returns a to d, which BOSWatch and FMS32 write as 1 to 4, or "".
func subAddress(cell string) string {
	if i := strings.Index("abcd1234", strings.ToLower(cell)); len(cell) == 1 && i >= 0 {
		return "abcd"[i%4:][:1]
	}
	return ""
}

func isSub(cell string) bool { return subAddress(cell) != "" }

// several returns the identifiers of a cell such as "51201, 51202", or nil if it has no more than one.
func several(cell string) []string {
	if len(cell) <= 2*digits.LoopLength {
		return nil
	}
	parts := betweenID.Split(cell, -1)
	if len(parts) < 2 || slices.ContainsFunc(parts, func(part string) bool {
		return !classify(part).whole() && (len(part) < digits.RICLength || CleanRIC(part) == "")
	}) {
		return nil
	}
	return parts
}

// joinShared makes one entry of a loop or RIC that stands beside several vehicles or stations.
func (l *List) joinShared() {
	sharing := map[string][]Entry{}
	for _, e := range l.Entries {
		if e.Beside {
			sharing[e.ID] = append(sharing[e.ID], e)
		}
	}
	kept := l.Entries[:0]
	for _, e := range l.Entries {
		if all := sharing[e.ID]; e.Beside {
			if all == nil {
				continue
			}
			delete(sharing, e.ID)
			if slices.ContainsFunc(all, func(other Entry) bool { return other.Group != e.Group }) {
				e.Group = ""
			}
			e.Name = sharedName(all, e.Group)
		}
		kept = append(kept, e)
	}
	l.Entries = kept
}

// sharedName is the words that the names start with, else their group, else the first few of them.
func sharedName(all []Entry, group string) string {
	words, names := strings.Fields(all[0].Name), all[0].Name
	for _, e := range all[1:] {
		theirs, same := strings.Fields(e.Name), 0
		for same < min(len(words), len(theirs)) && words[same] == theirs[same] {
			same++
		}
		words = words[:same]
		if utf8.RuneCountInString(names+", "+e.Name) <= maxNameSize {
			names += ", " + e.Name
		}
	}
	common := strings.Join(words, " ")
	if _, place := callsign.CutKennwort(common); common == all[0].Name || len(words) > 1 && place != "" {
		return common
	}
	return cmp.Or(group, names)
}
