package output

import (
	"time"

	"fmsd/internal/event"
)

const (
	// freshFor is how long an alarm is worth knocking on a failing service without backing off.
	freshFor = 5 * time.Minute
	// TextWait is how long an alarm may wait for its text. An Express-Alarm sends that up to 3 s after the RICs.
	TextWait = 3500 * time.Millisecond
)

// IsAlarm reports whether people run for an event: a loop or RIC with its signal or text, or a Notruf.
func IsAlarm(e event.Event) bool {
	switch e.Type {
	case event.Alarm, event.Signal, event.Text:
		return e.IsLoop()
	case event.Status:
		return e.Status == "0"
	}
	return false
}

func isFresh(e event.Event) bool { return IsAlarm(e) && e.Age() < freshFor }

// lacksText reports an alarm whose text, or a better copy of it, may still come as an event of its own.
func lacksText(e event.Event) bool {
	isWhole := e.Text != "" && !e.Incomplete
	return e.Type == event.Alarm && e.IsPaged() && !isWhole && !e.Encrypted
}

// addText puts a text into the alarm that it belongs to, and reports whether it did.
func addText(alarm *event.Event, text event.Event) bool {
	const within = 30 * time.Second
	sameAddress := alarm.ID == text.ID && alarm.Sub == text.Sub
	if alarm.Type != event.Alarm || text.Type != event.Text || !sameAddress || text.Gap(*alarm).Abs() > within {
		return false
	}
	alarm.Text, alarm.Incomplete, alarm.Encrypted = text.Text, text.Incomplete, text.Encrypted
	return true
}
