package resolve

import (
	"slices"
	"strings"

	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/text"
)

type statusKey struct{ direction, status string }

type statusRule struct {
	prefix digits.Prefix
	texts  map[statusKey]string
}

func statusRules(all []StatusText) []statusRule {
	var rules []statusRule
	for _, s := range all {
		rule := statusRule{must(digits.ParsePrefix(s.Prefix)), map[statusKey]string{}}
		for direction, texts := range map[string]map[string]string{"from_vehicle": s.FromVehicle, "to_vehicle": s.ToVehicle} {
			for status, meaning := range texts {
				rule.texts[statusKey{direction, strings.ToUpper(status)}] = text.Tidy(meaning)
			}
		}
		rules = append(rules, rule)
	}
	slices.SortStableFunc(rules, func(a, b statusRule) int { return b.prefix.Specificity() - a.prefix.Specificity() })
	return rules
}

// StatusText returns the user's own text for a status, from the most specific rule
// that has one. The direction is "from_vehicle" or "to_vehicle".
func (r *Resolver) StatusText(id, direction, status string) (string, bool) {
	for _, rule := range r.statuses {
		if meaning, ok := rule.texts[statusKey{direction, strings.ToUpper(status)}]; ok && rule.prefix.Matches(strings.ToUpper(id)) {
			return meaning, true
		}
	}
	return "", false
}
