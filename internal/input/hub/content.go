package hub

import (
	"strings"
	"unicode/utf8"

	"fmsd/internal/event"
)

// sameLane reports whether two events of one identifier follow each other in the sense of "repeat".
func sameLane(a, b event.Event) bool { return a.Type == b.Type && a.Direction == b.Direction }

// sameContent reports whether two events of one lane can be copies of each other.
func sameContent(a, b event.Event) bool {
	switch a.Type {
	case event.Text:
		return sameText(a, b)
	case event.Data:
		return a.Data == b.Data || a.Incomplete || b.Incomplete
	}
	sameBaustufe := a.Baustufe == nil || b.Baustufe == nil || *a.Baustufe == *b.Baustufe
	sameTKI := a.TKI == "" || b.TKI == "" || a.TKI == b.TKI
	return a.Status == b.Status && sameTKI && sameBaustufe && a.Signal == b.Signal
}

func sameText(a, b event.Event) bool {
	switch {
	case a.Text == "" || b.Text == "": // the log may be set not to keep texts
		return true
	case a.Incomplete && b.Incomplete:
		return true
	case a.Incomplete:
		return fitsInto(a.Text, b.Text)
	case b.Incomplete:
		return fitsInto(b.Text, a.Text)
	}
	return a.Text == b.Text
}

// fitsInto reports whether the pieces between a text's gaps occur in the whole one, in order.
func fitsInto(damaged, whole string) bool {
	for piece := range strings.SplitSeq(strings.TrimSuffix(damaged, "\n"), string(utf8.RuneError)) {
		var found bool
		if _, whole, found = strings.Cut(whole, piece); !found {
			return false
		}
	}
	return true
}

// moreComplete reports whether copy a has more of a text or of data than b.
func moreComplete(a, b event.Event) bool {
	known := func(e event.Event) int {
		return utf8.RuneCountInString(e.Text) - strings.Count(e.Text, string(utf8.RuneError)) + len(e.Data)
	}
	return b.Incomplete && (!a.Incomplete || known(a) > known(b))
}
