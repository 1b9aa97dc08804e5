package edit

import (
	"slices"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/naming/digits"
	"fmsd/internal/problem"
	"fmsd/internal/settings"
	"fmsd/resolve"
)

// ricEffects names the listed RICs that would become a text RIC or a delimiter, and so stop alarming.
func (s *Routes) ricEffects(step settings.Step) []form.Effect {
	isTaken := func(c config.POCSAG, id, sub string) bool {
		return c.TextRICs.Has(id, sub) || c.DelimiterRICs.Has(id, sub)
	}
	names := s.Names.Current()
	var silenced []problem.Problem
	for _, ric := range names.RICs() {
		id := ric.ID[:digits.RICLength]
		for _, sub := range []string{"a", "b", "c", "d"} {
			name := names.RIC(id, sub)
			item := say("%s (%s)", "%s (%s)", name.Name, id)
			isNew := isTaken(step.New.Decode.POCSAG, id, sub) && !isTaken(step.Old.Decode.POCSAG, id, sub)
			if isNew && name.Source == resolve.SourceList && !slices.Contains(silenced, item) {
				silenced = append(silenced, item)
			}
		}
	}
	if len(silenced) == 0 {
		return nil
	}
	text := say("Als Text-RIC oder Trenn-RIC lösen diese benannten RICs keinen eigenen Alarm mehr aus:",
		"As a text RIC or delimiter, these listed RICs no longer give an alarm of their own:")
	return []form.Effect{{Text: text, Items: silenced, Grave: true}}
}
