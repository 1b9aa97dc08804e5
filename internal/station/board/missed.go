package board

import (
	"slices"
	"time"

	"fmsd/internal/event"
)

const (
	// An acknowledgement follows its telegram by half a second, and data by up to two. A status
	// that needed both copies comes after the first acknowledgement.
	answerBefore, answerAfter = 3 * time.Second, 1500 * time.Millisecond
	// hubSlack is how far apart the clocks of a hub's receivers may be.
	hubSlack = 2 * time.Second
	// keptTelegrams is how many of a vehicle's telegrams a late acknowledgement is compared with.
	keptTelegrams = 8
	// keptExchanges is enough for a share to within a few percent, and few enough to show a new antenna within hours.
	keptExchanges = 200
)

// An exchange is one key press that the dispatcher has acknowledged, once or twice.
type exchange struct {
	ack   *event.Event
	heard bool
}

// hearing works out which key presses were missed.
type hearing struct {
	telegrams []*event.Event
	status    *event.Event // the latest, of any digit
	miss      *event.Event // an acknowledgement since then that answers nothing
	exchange  *exchange    // the latest
}

// after returns how long after another event e was on the air.
func after(e, other *event.Event) time.Duration {
	if e.FromHub() {
		return e.Time.Sub(other.Time)
	}
	return e.Gap(*other)
}

func answers(ack, telegram *event.Event) bool {
	gap, slack := after(ack, telegram), time.Duration(0)
	if ack.FromHub() {
		slack = hubSlack
	}
	return gap <= answerBefore+slack && gap >= -answerAfter-slack
}

// hearAck takes an acknowledgement, and reports whether the vehicle is now missed.
func (h *hearing) hearAck(ack *event.Event) bool {
	answered := slices.ContainsFunc(h.telegrams, func(telegram *event.Event) bool { return answers(ack, telegram) })
	if h.exchange == nil || after(ack, h.exchange.ack).Abs() > answerAfter {
		h.exchange = &exchange{ack: ack}
	}
	h.exchange.heard = h.exchange.heard || answered
	if h.exchange.heard || outdated(ack, h.status) || outdated(ack, h.miss) {
		return false
	}
	h.miss = ack
	return true
}

// hearTelegram takes anything from the vehicle, and returns the acknowledgement that had come before it, if any.
func (h *hearing) hearTelegram(e *event.Event) (ack *event.Event) {
	if !e.FromHub() {
		// One receiver's acknowledgement comes at once, or never.
		h.telegrams = slices.DeleteFunc(h.telegrams, func(earlier *event.Event) bool { return after(e, earlier) > answerBefore+answerAfter })
	}
	h.telegrams = append(slices.Delete(h.telegrams, 0, max(0, len(h.telegrams)+1-keptTelegrams)), e)
	if h.exchange != nil && answers(h.exchange.ack, e) {
		h.exchange.heard = true
	}
	if h.miss != nil && answers(h.miss, e) {
		ack, h.miss = h.miss, nil
	}
	if e.Type == event.Status && !outdated(e, h.status) {
		h.status = e
		if !outdated(e, h.miss) {
			h.miss = nil
		}
	}
	return ack
}

// outdated reports an event that reached a hub after a later one.
func outdated(e, known *event.Event) bool {
	return e.FromHub() && known != nil && e.Time.Before(known.Time)
}

// Acknowledgements returns how many key presses the dispatcher has acknowledged, up to the
// last 200 since the start, and how many of them were heard. Their share tells how good the antenna is.
func (b *Board) Acknowledgements() (count, heard int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, x := range b.exchanges {
		if x.heard {
			heard++
		}
	}
	return len(b.exchanges), heard
}
