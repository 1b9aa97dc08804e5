package incident

// Rules names those that can be left out.
var Rules = map[string]rule{
	"row": ruleRow, "siren": ruleSiren,
	"text before": ruleTextBefore, "late text": ruleLateText, "two waiting": ruleTwoWaiting, "helping": ruleHelping,
	"own text first": ruleOwnTextFirst, "storm": ruleStorm,
	"same call": ruleSameCall, "same street": ruleSameStreet, "further loop": ruleFurtherLoop, "first text": ruleFirstText,
	"called again": ruleCalledAgain, "taken away": ruleTakenAway, "forgotten key": ruleForgottenKey, "other site": ruleOtherSite,
	"by text": ruleByText, "by group": ruleByGroup, "next site": ruleNextSite, "follows": ruleFollows, "guess": ruleGuess,
}

// LeaveOut switches a rule off.
func (m *Model) LeaveOut(name string) { m.without = Rules[name] }
