package incident

import (
	"slices"
	"time"
)

const (
	// LinkWindow is the longest time from an alarm to the departures. Volunteers need five
	// to ten minutes; the longer it is, the more often a stranger's alarm fits.
	LinkWindow = 15 * time.Minute
	// answerWindow is the longest time from an alarm to a departure that counts as an Ausrückzeit.
	answerWindow = 30 * time.Minute
	// surelyOut is how long after its last status a vehicle counts as out, even if it then turns out to have forgotten a key.
	surelyOut = time.Hour

	// rowGap is the longest pause in a row of loops: a signal and a breath. In a longer one the dispatcher has spoken.
	rowGap = 12 * time.Second
	// pagerGap is the longest pause in a row of RICs, which a computer sends.
	pagerGap = 3 * time.Second
	// alarmGap is the longest pause between a group's loops and its siren's.
	alarmGap = 30 * time.Second
	// sirenGap is the longest time between a group's pagers and its siren, which go by different channels.
	sirenGap = 2 * time.Minute

	// copyGap is the longest pause between the copies of a Kurztext that is sent to several vehicles in one go.
	copyGap = 30 * time.Second
	// textBefore and textAfter are how far from its alarm a Kurztext is usually sent.
	textBefore = 45 * time.Second
	textAfter  = 90 * time.Second
	// leftWithin is how soon after its alarm the first vehicle usually leaves.
	leftWithin = 8 * time.Minute
	// quietFor is how long a station must have had no other alarm, for a later text to be taken for this one's.
	quietFor = 45 * time.Minute

	// A storm is when so many other brigades are alarmed within stormSpan. An alarmed station then stays in for stormDuty.
	stormBrigades = 3
	stormSpan     = 30 * time.Minute
	stormDuty     = time.Hour
	// raisedFrom and raisedUntil are how long after an alarm a further loop without a text is taken for the same call.
	raisedFrom  = 2 * time.Minute
	raisedUntil = 30 * time.Minute
	// twiceWithin is how soon a dispatcher sends a row once more, to be safe.
	twiceWithin = time.Minute
	// waitsFor is how long a second call can wait for a busy vehicle.
	waitsFor = 2 * time.Hour
	// againWithin is how soon a loop is called again when too few have come.
	againWithin = 7 * time.Minute
	// leavesWithin is how long after a raised alarm no crew leaves the scene.
	leavesWithin = 10 * time.Minute

	// These bound what a stuck sender or a busy channel can make of one incident.
	maxParts      = 1000
	maxTexts      = 8
	maxCandidates = 3
)

// A rule is one of those in docs/incidents.md that could be left out. Tests show for each what then goes wrong.
type rule uint

const (
	ruleRow rule = 1 << iota
	ruleSiren

	ruleTextBefore
	ruleLateText
	ruleTwoWaiting
	ruleHelping
	ruleRival
	ruleStorm
	ruleSentTwice
	ruleBadWeather
	ruleOddText

	ruleSameCall
	ruleSameStreet
	ruleFurtherLoop
	ruleOutOfTime
	ruleCalledAgain
	ruleTakenAway
	ruleDrivesOn
	ruleOtherSite

	ruleByText
	ruleByGroup
	ruleNextSite
	ruleFollows
	ruleGuess
)

// ruleNames are in the order of the constants.
var ruleNames = []string{
	"row", "siren",
	"text-before", "late-text", "two-waiting", "helping", "rival", "storm", "sent-twice", "bad-weather", "odd-text",
	"same-call", "same-street", "further-loop", "out-of-time", "called-again", "taken-away", "drives-on", "other-site",
	"by-text", "by-group", "next-site", "follows", "guess",
}

// Rules names those that can be left out.
func Rules() []string { return slices.Clone(ruleNames) }

// LeaveOut switches one of the Rules off, to show what it is good for. Any other name switches all on.
func (m *Model) LeaveOut(name string) {
	m.without = 0
	if i := slices.Index(ruleNames, name); i >= 0 {
		m.without = 1 << i
	}
}

func (m *Model) uses(r rule) bool { return m.without&r == 0 }
