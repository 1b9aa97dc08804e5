package event

import (
	"strings"
	"unicode/utf8"
)

// gap stands in a text for a character that was not received.
const gap = utf8.RuneError

// A Lane holds the events that can repeat each other. So 3, acknowledgement, 3 has a repeat, and 3, 4, 3 has none.
type Lane struct{ kind, id, sub, typ, direction string }

// Lane returns the event's lane.
func (e Event) Lane() Lane { return Lane{e.Kind, e.ID, e.Sub, e.Type, e.Direction} }

// Same reports whether two events can be copies of one transmission, going by content alone.
// How close in time they must be is for the caller to know.
func Same(a, b Event) bool {
	if a.isOpener() && b.HasBlocks() || b.isOpener() && a.HasBlocks() {
		a.Type = b.Type
		return a.Lane() == b.Lane()
	}
	sameStatus := a.Status == b.Status || a.HasBlocks()
	sameContent := sameStatus && a.Signal == b.Signal && (a.Extra == b.Extra || a.IsKnown())
	return a.Lane() == b.Lane() && sameContent && flagsAgree(a, b) && blocksAgree(a, b)
}

// flagsAgree compares the Baustufe and the TKI where both events have them.
func flagsAgree(a, b Event) bool {
	sameBaustufe := a.Baustufe == nil || b.Baustufe == nil || *a.Baustufe == *b.Baustufe
	return sameBaustufe && (a.TKI == b.TKI || a.TKI == "" || b.TKI == "")
}

func blocksAgree(a, b Event) bool {
	beginsOther := func(part, whole Event) bool { return part.Incomplete && strings.HasPrefix(whole.Data, part.Data) }
	sameData := a.Data == b.Data || beginsOther(a, b) || beginsOther(b, a)
	oneIsMissing := a.Text == "" || b.Text == "" // a log may keep no texts
	return sameData && (oneIsMissing || a.Text == b.Text || textsAgree([]rune(a.Text), []rune(b.Text)))
}

// isOpener reports the status A that opens a text or data, with no block heard after it.
func (e Event) isOpener() bool { return e.Status == "A" && !e.HasBlocks() }

// IsPartial reports whether another copy could hold more.
func (e Event) IsPartial() bool { return e.Incomplete || e.isOpener() }

// MoreComplete reports whether a holds more than its copy b.
func MoreComplete(a, b Event) bool {
	received := func(e Event) int {
		return utf8.RuneCountInString(e.Text) - strings.Count(e.Text, string(gap)) + len(e.Data)
	}
	return b.IsPartial() && (!a.IsPartial() || received(a) > received(b))
}

// Repeats reports whether e says nothing that an earlier event of its lane did not.
func (e Event) Repeats(earlier Event) bool {
	now := []rune(e.Text)
	for i, r := range []rune(earlier.Text) {
		if r == gap && i < len(now) && now[i] != gap {
			return false
		}
	}
	return Same(e, earlier) && !MoreComplete(e, earlier)
}

// HasText is false for a text of which nothing was received.
func (e Event) HasText() bool { return e.Encrypted || strings.Trim(e.Text, string(gap)+" \n") != "" }

// Completion returns the event by which a hub hands on e's text, which a later copy has made more complete.
// It is never a second alarm. To readers of the log it is a repeat, since e itself is mended there.
func (e Event) Completion(later Event) Event {
	e.UID, e.Completes, e.Repeat, e.Heard = later.UID, e.UID, true, later.Heard
	if e.Type == Alarm {
		e.Type = Text
	}
	return e
}

// AsNews returns the event for those who were sent the earlier ones, and whether it tells them anything.
// A repeat does not; a Completion does.
func (e Event) AsNews() (Event, bool) {
	e.Repeat = e.Repeat && e.Completes == ""
	return e, !e.Repeat
}

// textsAgree compares what both texts have, place by place. One that ends in a gap may go on in any way.
func textsAgree(a, b []rune) bool {
	endsAgree := func(ended, rest []rune) bool {
		return ended[len(ended)-1] == gap || strings.Trim(string(rest), string(gap)+"\n") == ""
	}
	tried := map[[2]int]bool{}
	var agree func(i, j int) bool
	agree = func(i, j int) bool {
		switch {
		case i == len(a):
			return endsAgree(a, b[j:])
		case j == len(b):
			return endsAgree(b, a[i:])
		case tried[[2]int{i, j}] || a[i] != b[j] && a[i] != gap && b[j] != gap:
			return false
		}
		tried[[2]int{i, j}] = true
		// A line break may be two characters on the air, and so take two places in a gap.
		breakInGapOfA := b[j] == '\n' && i+1 < len(a) && a[i+1] == gap
		breakInGapOfB := a[i] == '\n' && j+1 < len(b) && b[j+1] == gap
		if agree(i+1, j+1) {
			return true
		}
		return breakInGapOfA && agree(i+2, j+1) || breakInGapOfB && agree(i+1, j+2)
	}
	return agree(0, 0)
}
