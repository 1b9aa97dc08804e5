package incident

// Rules names those that can be left out.
var Rules = map[string]rule{
	"row": ruleRow, "siren": ruleSiren,
	"text before": ruleTextBefore, "late text": ruleLateText, "two waiting": ruleTwoWaiting, "helping": ruleHelping,
	"rival": ruleRival, "storm": ruleStorm,
	"same call": ruleSameCall, "same street": ruleSameStreet, "further loop": ruleFurtherLoop,
	"out of time": ruleOutOfTime, "called again": ruleCalledAgain, "taken away": ruleTakenAway, "other site": ruleOtherSite,
	"by text": ruleByText, "by group": ruleByGroup, "next site": ruleNextSite, "follows": ruleFollows, "guess": ruleGuess,
}

// LeaveOut switches a rule off.
func (m *Model) LeaveOut(name string) { m.without = Rules[name] }
