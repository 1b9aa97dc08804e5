package pipeline

import (
	"slices"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/input/repeat"
)

const (
	// lostCall is the type of a transmission that only says that a text went by whose RIC was not certain.
	lostCall = "lost"
	// carrierPause is that of one that only says that the carrier was off before the next call.
	carrierPause = "pause"

	// The RICs of an Express-Alarm follow each other within expressGap, and their
	// text within expressWait. Any longer, and a siren's call would get the next alarm's text.
	expressGap  = 4 * time.Second
	expressWait = repeat.TextWait - expressGap
	// Far more calls than an Express-Alarm has; it bounds the memory.
	maxCalls = 4096
)

// paging turns calls into what they mean in a paging network: alarms, their
// later texts, repeats and signs of life.
type paging struct {
	recent    repeat.Memory
	waiting   []event.Event // the calls without text since the last text RIC or delimiter
	waitedAt  time.Duration
	earlier   int             // so many of them came before the carrier was last off
	delimited bool            // a delimiter has opened their alarm
	clocks    map[string]bool // the RICs that have told the time
	texts     textWatch
}

// hear returns the events that a call gives. at is its start on a clock that also counts gaps.
func (p *paging) hear(t transmission, at time.Duration, decode config.Decode, isListed func(event.Event) bool) []transmission {
	if t.Type == lostCall {
		p.stopWaiting() // it may have been their text, and the next is not
		return nil
	}
	if t.Type == carrierPause {
		p.earlier = len(p.waiting)
		return nil
	}
	settings, end := decode.POCSAG, at+t.end-t.start
	judge := func(t *transmission) *repeat.Copy {
		verdict, kept := p.recent.Judge(t.Event, at, end, decode)
		verdict.Mark(&t.Event)
		return kept
	}
	readText(&t.Event, settings.NumericRICs.Has(t.ID, t.Sub))
	delimiter := settings.DelimiterRICs.Has(t.ID, t.Sub)
	if delimiter || at-p.waitedAt > expressWait {
		p.stopWaiting()
	}
	if delimiter {
		p.delimited, p.waitedAt = true, end
	}
	switch {
	case settings.NetworkRICs.Has(t.ID, t.Sub) || p.tellsTime(t.Event):
		verdict, _ := p.recent.Judge(t.Event, at, end, decode)
		t.Type, t.Repeat = event.Beacon, verdict != repeat.New
		return []transmission{t}
	case delimiter:
		return nil
	case settings.TextRICs.Has(t.ID, t.Sub):
		p.texts.followedBy(calledRIC{})
		return p.share(t, judge)
	}
	beginsGroup := toneOnly(t.Event) && (at-p.waitedAt > expressGap || len(p.waiting) == maxCalls)
	if beginsGroup {
		p.stopWaiting()
	}
	judged := t
	judge(&judged)
	p.watchTexts(judged, isListed)
	switch {
	case toneOnly(t.Event):
		p.withdraw(t)
		p.waiting, p.waitedAt = append(p.waiting, t.Event), end
	case t.HasText():
		p.withdraw(t) // it has a text of its own
	}
	return []transmission{judged}
}

func (p *paging) stopWaiting() { p.waiting, p.earlier, p.delimited = nil, 0, false }

// withdraw takes a RIC out of those that wait.
func (p *paging) withdraw(t transmission) {
	i := slices.IndexFunc(p.waiting, func(c event.Event) bool { return c.ID == t.ID && c.Sub == t.Sub })
	if i < 0 {
		return
	}
	p.waiting = slices.Delete(p.waiting, i, i+1)
	if i < p.earlier {
		p.earlier--
	}
}

// recipients returns the calls that a text RIC's text would now be for.
func (p *paging) recipients() []event.Event {
	// Where RICs and text come in one go, an earlier transmission was another alarm, whose text was lost.
	if cameWithItsRICs := p.earlier < len(p.waiting); cameWithItsRICs && !p.delimited {
		return p.waiting[p.earlier:]
	}
	return p.waiting
}

// share gives a text RIC's text to the calls that wait for it.
func (p *paging) share(text transmission, judge func(*transmission) *repeat.Copy) (events []transmission) {
	recipients := p.recipients()
	p.stopWaiting()
	if !text.HasText() {
		return nil
	}
	unshared := text
	kept := judge(&unshared)
	if len(recipients) > 0 {
		kept.Recipients = recipients
	}
	if len(kept.Recipients) == 0 {
		return []transmission{unshared} // somebody was called, and we did not hear who
	}
	for _, r := range kept.Recipients {
		t := text
		t.ID, t.Sub = r.ID, r.Sub
		judge(&t)
		if t.Repeat {
			t.Type = event.Text
		}
		events = append(events, t)
	}
	return events
}
