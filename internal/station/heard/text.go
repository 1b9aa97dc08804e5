package heard

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"fmsd/internal/alarmtext"
	"fmsd/internal/event"
	"fmsd/internal/station/turnout"
)

// gap stands in a text for a character that was not received.
const gap = string(utf8.RuneError)

// A Text is one Kurztext to one vehicle, or the text of one pager call.
type Text struct {
	turnout.Text
	To    Recipient
	Parts *alarmtext.Parts
	// Call is the pager call that carried it. It is nil for a Kurztext.
	Call *Call
}

// A Recipient is a vehicle or a RIC.
type Recipient struct {
	ID         string `json:"id"`
	Name       string `json:"name"`
	NameSource string `json:"name_source"`
	Group      string `json:"group,omitempty"`
}

// IsBeside reports the same recipient, or one of the same group.
func (r Recipient) IsBeside(other Recipient) bool {
	return r.ID == other.ID || r.Group != "" && r.Group == other.Group
}

// Agree reports whether two texts can be copies of each other, however little was heard of one.
func Agree(a, b string) bool {
	return a == b || mayAgree(a, b) && event.Same(event.Event{Text: a}, event.Event{Text: b})
}

// mayAgree is quick. Most texts have no gap, or differ before the first.
func mayAgree(a, b string) bool {
	aStart, _, aDamaged := strings.Cut(a, gap)
	bStart, _, bDamaged := strings.Cut(b, gap)
	n := min(len(aStart), len(bStart))
	return a == b || (aDamaged || bDamaged) && aStart[:n] == bStart[:n]
}

// Same is Agree, with so much heard of both that chance is ruled out. A gap must hide no digit: next door is somewhere else.
func Same(a, b string) bool {
	if !mayAgree(a, b) {
		return false
	}
	received := func(text string) int { return utf8.RuneCountInString(text) - strings.Count(text, gap) }
	longest := max(utf8.RuneCountInString(a), utf8.RuneCountInString(b))
	return countDigits(a) == countDigits(b) && 4*min(received(a), received(b)) >= 3*longest && Agree(a, b)
}

func countDigits(text string) (count int) {
	for _, r := range text {
		if unicode.IsDigit(r) {
			count++
		}
	}
	return count
}

// Holds reports whether a copy has all that was received of another.
func Holds(fuller, other string) bool {
	for piece := range strings.SplitSeq(other, gap) {
		var found bool
		if _, fuller, found = strings.Cut(fuller, piece); !found {
			return false
		}
	}
	return true
}

// Fuller reports whether more was heard of a than of its copy b.
func Fuller(a, b turnout.Text) bool {
	return event.MoreComplete(event.Event{Text: a.Text, Incomplete: a.Incomplete}, event.Event{Text: b.Text, Incomplete: b.Incomplete})
}

// isReadable is false for a text of which nothing was received, or that the log has dropped.
func isReadable(text string) bool { return strings.Trim(text, gap+" \n") != "" }
