package banner

import (
	"cmp"
	"slices"
	"time"

	"fmsd/internal/station/audience"
	"fmsd/internal/station/heard"
	"fmsd/internal/station/incident"
	"fmsd/resolve"
)

const (
	// maxOthersApart bounds the texts to other stations. Our own have no bound.
	maxOthersApart = 6
	// textBefore is how long before an alarm a text stays in view for as long as that alarm.
	textBefore = 3 * time.Minute
	// copyWithin is how close together the copies of one text are sent.
	copyWithin = 10 * time.Second
)

// A Text is some words with all who got them.
type Text struct {
	Text       string `json:"text"`
	Incomplete bool   `json:"incomplete,omitempty"`
	incident.Details
	// Rest is what there is to read beside Keyword and Place. It is left out where neither is known: Text is then all there is.
	Rest string            `json:"rest,omitempty"`
	To   []heard.Recipient `json:"to"` // ours first
	Age  Age               `json:"age_s"`
	// Partial marks an address that not all of the banner's stations were sent. It is shown with its recipients.
	Partial bool `json:"partial,omitempty"`
	Ours    bool `json:"ours,omitempty"`

	source *incident.Text
}

func (s screen) text(t *incident.Text) *Text {
	to := slices.Clone(t.To)
	slices.SortStableFunc(to, func(a, b heard.Recipient) int { return trueFirst(s.Owns(a), s.Owns(b)) })
	shown := &Text{
		Text: t.Text.Text, Incomplete: t.Incomplete, Details: incident.DetailsOf(t.Parts), To: to, Age: Age(s.age(t.Last)), Ours: s.Owns(to[0]), source: t,
	}
	if shown.Keyword != "" || shown.Place != "" {
		shown.Rest = t.Parts.Rest()
	}
	return shown
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

// addTexts gives a banner what its own calls brought. isAlone says that the incident has no other banner.
func (s screen) addTexts(b *Banner, isAlone bool) {
	latest := slices.MaxFunc(b.calls, func(x, y *incident.Call) int { return cmp.Compare(x.Alarm, y.Alarm) }).Alarm
	var address *incident.Call
	for _, c := range b.calls {
		if c.Address != nil && (address == nil || c.Address.IsBetterAddress(address.Address)) {
			address = c
		}
	}
	lacksAddress := func(c *incident.Call) bool {
		callsOff := c.Text != nil && c.Text.Parts.Cancels()
		return c.Alarm == latest && c.Address == nil && !callsOff
	}
	hasAddress := func(c *incident.Call) bool { return c.Alarm == latest && c.Address != nil }
	switch {
	case address == nil:
	case slices.ContainsFunc(b.calls, hasAddress):
		b.Address = s.text(address.Address)
		b.Address.Partial = b.Guest || slices.ContainsFunc(b.calls, func(c *incident.Call) bool { return lacksAddress(c) && s.callsStation(c) })
	case isAlone || b.State == Running:
		b.Earlier = s.text(address.Address)
	}
	var brought []*heard.Text
	for _, c := range b.calls {
		if c.Text != nil {
			brought = append(brought, c.Text)
		} else if a := c.Address; a != nil {
			brought = append(brought, &heard.Text{Text: a.Text, To: a.To[0], Parts: a.Parts})
		}
	}
	for _, t := range slices.Backward(brought) {
		if !isMended(t, brought) && !s.canRead(t, b.texts()) {
			b.Texts = slices.Insert(b.Texts, 0, s.text(incident.TextOf(t)))
		}
	}
}

// callsStation is false for a loop that is most likely only a siren beside another.
func (s screen) callsStation(c *incident.Call) bool {
	return s.Claim(c.Loop) != audience.Others && s.HasStation() || s.IsStation(c.Group)
}

func (b *Banner) texts() []*Text {
	return slices.DeleteFunc(append([]*Text{b.Address, b.Earlier}, b.Texts...), func(t *Text) bool { return t == nil })
}

// standsFor reports the same words, of which no less was heard. The stub of a text could as well be that of another call.
func standsFor(shown, text string) bool {
	return shown == text || heard.Same(shown, text) && heard.Holds(shown, text)
}

// isMended reports a damaged text that went out in one go with a fuller copy.
func isMended(t *heard.Text, all []*heard.Text) bool {
	return t.Incomplete && slices.ContainsFunc(all, func(other *heard.Text) bool {
		inOneGo := (other.Time.At-t.Time.At).Abs() <= copyWithin && other.To.IsBeside(t.To)
		return inOneGo && heard.Fuller(other.Text, t.Text) && heard.Agree(other.Text.Text, t.Text.Text) && heard.Holds(other.Text.Text, t.Text.Text)
	})
}

// canRead reports whether one of the shown texts is as good a copy of t, or is a later one for the same call and says no less.
// Until t's time is over, that takes an Einsatznummer: one house can have two calls.
func (s screen) canRead(t *heard.Text, shown []*Text) bool {
	own := incident.TextOf(t)
	return slices.ContainsFunc(shown, func(other *Text) bool {
		o := other.source
		if o.IsCopy(t) {
			return standsFor(o.Text.Text, t.Text.Text)
		}
		isSameCall := t.Parts.Number != "" && t.Parts.Number == o.Parts.Number
		mayGo := isSameCall || s.age(t.Time) > s.alarmFor+textBefore
		return o.Time.At >= t.Time.At && mayGo && o.Parts.Replaces(*t.Parts) && o.IsBetterAddress(own)
	})
}

// apart returns each text to our own vehicles and RICs that no whole banner has. While an alarm lacks its address,
// it adds those to other vehicles, since the reader may know more than the lists.
func (s screen) apart(banners []*Banner) []*Text {
	var (
		shown   []*Text
		lacking *Banner
	)
	for _, b := range banners {
		if b.Whole {
			shown = append(shown, b.texts()...)
		}
		lacksAddress := b.Address == nil || b.Address.Incomplete
		if lacking == nil && b.Whole && b.State == Alarm && lacksAddress {
			lacking = b
		}
	}
	var wanted []*heard.Text
	for _, t := range s.Texts {
		mayBeMissing := lacking != nil && t.Call == nil && s.Shows(t.To.ID, "")
		if s.isInView(t, banners) && (s.isOurs(t) || mayBeMissing) {
			wanted = append(wanted, t)
		}
	}
	var loose []*incident.Text
	for _, t := range wanted {
		if isMended(t, wanted) || s.canRead(t, shown) {
			continue
		}
		i := slices.IndexFunc(loose, func(other *incident.Text) bool {
			// Copies with different gaps each say something that the other does not.
			return other.IsCopy(t) && (standsFor(other.Text.Text, t.Text.Text) || standsFor(t.Text.Text, other.Text.Text))
		})
		if i < 0 {
			loose = append(loose, incident.TextOf(t))
		} else {
			loose[i].AddCopy(t)
		}
	}
	return s.order(loose, lacking)
}

func (s screen) isOurs(t *heard.Text) bool {
	if t.Call != nil {
		return t.Call.IsAlarm() && s.Claim(t.Call.Loop) == audience.Ours
	}
	// Without a station, each vehicle that somebody has listed may be the reader's.
	return s.Owns(t.To) || !s.HasStation() && t.To.NameSource == resolve.SourceList && s.Shows(t.To.ID, "")
}

// isInView keeps a text for alarmFor, and one that came shortly before an alarm for as long as that.
func (s screen) isInView(t *heard.Text, banners []*Banner) bool {
	age := s.age(t.Time)
	if age < s.alarmFor || age > s.alarmFor+textBefore {
		return age < s.alarmFor
	}
	return slices.ContainsFunc(banners, func(b *Banner) bool {
		return b.Whole && slices.ContainsFunc(b.calls, func(c *incident.Call) bool { return s.stands(c) && c.Time.At-t.Time.At <= textBefore })
	})
}

// order puts ours first, and then the latest. While an alarm lacks its address, the first that came after it lead.
func (s screen) order(loose []*incident.Text, lacking *Banner) []*Text {
	all := make([]*Text, len(loose))
	for i, t := range loose {
		all[i] = s.text(t)
	}
	slices.SortStableFunc(all, func(a, b *Text) int {
		if lacking == nil {
			return cmp.Or(trueFirst(a.Ours, b.Ours), cmp.Compare(a.Age, b.Age))
		}
		x, y := time.Duration(lacking.Age-a.Age), time.Duration(lacking.Age-b.Age)
		return cmp.Or(trueFirst(a.Ours, b.Ours), trueFirst(x >= 0, y >= 0), cmp.Compare(x.Abs(), y.Abs()))
	})
	others := 0
	return slices.DeleteFunc(all, func(t *Text) bool {
		if !t.Ours {
			others++
		}
		return !t.Ours && others > maxOthersApart
	})
}
