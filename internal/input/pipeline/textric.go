package pipeline

import (
	"cmp"
	"slices"

	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/resolve"
)

// textlessKept is how many alarms an offer rests on. A RIC that followed one by chance is forgotten after as many more.
const textlessKept = 10

// A textWatch notes whose text follows the listed RICs' alarms without text. It never sees that text.
type textWatch struct {
	followers []calledRIC // one for each alarm, zero if none followed; the latest last
	isOpen    bool        // no text has followed the latest yet
}

type calledRIC struct{ id, sub string }

func (w *textWatch) alarm() {
	w.followers = append(w.followers[max(0, len(w.followers)-textlessKept+1):], calledRIC{})
	w.isOpen = true
}

// followedBy takes zero for a text that needs no offer. Only the first text after an alarm counts.
func (w *textWatch) followedBy(ric calledRIC) {
	if w.isOpen {
		w.followers[len(w.followers)-1], w.isOpen = ric, false
	}
}

// watchTexts is told of each alarm before it changes who waits.
func (p *paging) watchTexts(t transmission, isListed func(event.Event) bool) {
	oursWait := slices.ContainsFunc(p.recipients(), isListed)
	switch {
	case toneOnly(t.Event):
		isSameAlarm := t.Repeat || oursWait && p.texts.isOpen
		if isListed(t.Event) && !isSameAlarm {
			p.texts.alarm()
		}
	case !oursWait:
	case isListed(t.Event) || t.Encrypted:
		p.texts.followedBy(calledRIC{})
	default:
		p.texts.followedBy(calledRIC{t.ID, t.Sub})
	}
}

// TextRICOffers returns the RICs that may be the network's text RICs, the likeliest first.
func (p *Pipeline) TextRICOffers() (offers []health.TextRICOffer) {
	settings, followers := p.options.Settings().POCSAG, p.paging.texts.followers
	known := slices.Concat(settings.TextRICs, settings.DelimiterRICs, settings.NetworkRICs)
	counts := map[string]int{}
	for _, ric := range followers {
		if ric != (calledRIC{}) && !known.Has(ric.id, ric.sub) && !p.isListed(event.Event{ID: ric.id, Sub: ric.sub}) {
			counts[ric.id]++
		}
	}
	for ric, count := range counts {
		offers = append(offers, health.TextRICOffer{RIC: ric, Followed: count, Alarms: len(followers)})
	}
	slices.SortFunc(offers, func(a, b health.TextRICOffer) int { return cmp.Or(b.Followed-a.Followed, cmp.Compare(a.RIC, b.RIC)) })
	return offers
}

func (p *Pipeline) isListed(e event.Event) bool {
	return p.names != nil && p.names.RIC(e.ID, e.Sub).Source == resolve.SourceList
}
