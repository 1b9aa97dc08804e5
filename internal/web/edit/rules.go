package edit

import (
	"context"
	"net/http"
	"slices"

	"fmsd/internal/naming/learn"
	"fmsd/internal/settings"
	"fmsd/resolve"
)

// A proposal is what the names so far teach about the district.
type proposal struct {
	learn.Result
	// New says that the rules would name a vehicle which was heard and has no certain name so far.
	New     bool             `json:"new"`
	Offered []resolve.Region `json:"offered,omitempty"` // the rules that are not in force
	Preview []newName        `json:"preview"`
}

type newName struct {
	ID     string `json:"id"`
	Name   string `json:"name"`
	Type   string `json:"type,omitempty"`
	Before string `json:"before"`
}

// ProposeRules gives what the names teach.
func (s *Routes) ProposeRules(r *http.Request) (any, error) { return s.propose(r.Context()) }

func (s *Routes) propose(ctx context.Context) (p proposal, err error) {
	heard, err := s.heardVehicles(ctx)
	if err != nil {
		return p, err
	}
	names := s.Settings.Config().Resolve
	if p.Result, err = learn.District(names.Options(), heard); err != nil || len(p.Rules) == 0 {
		return p, err
	}
	// Nobody can name a vehicle that was made up to tell two rules apart.
	p.Questions = slices.DeleteFunc(p.Questions, func(q learn.Question) bool { return !q.Heard })
	inForce := names.Options().Regions
	names.MoreRegions = withRules(names.MoreRegions, p.Regions())
	p.Offered = slices.DeleteFunc(names.Options().Regions, func(r resolve.Region) bool { return slices.Contains(inForce, r) })
	proposed, err := resolve.New(names.Options())
	if err != nil {
		return p, err
	}
	for _, id := range heard {
		now, then := s.Names.Current().Vehicle(id), proposed.Vehicle(id)
		if then.Source != resolve.SourceRegion || now.Source == then.Source && now.Name == then.Name {
			continue
		}
		p.New = true
		if len(p.Preview) < maxPreviewRows {
			p.Preview = append(p.Preview, newName{id, then.Name, then.VehicleType, now.Name})
		}
	}
	return p, nil
}

// withRules adds rules. Each takes the place of one for the same identifiers; the others stay.
func withRules(old, more []resolve.Region) []resolve.Region {
	replaced := func(r resolve.Region) bool {
		return slices.ContainsFunc(more, func(m resolve.Region) bool { return m.Prefix == r.Prefix })
	}
	return append(slices.DeleteFunc(slices.Clone(old), replaced), more...)
}

// ChangeRules takes no rule from the browser: it takes up the proposal, or forgets the rule with a prefix, or all.
func (s *Routes) ChangeRules(r *http.Request, choice struct {
	Accept bool
	Prefix string
}) (any, error) {
	if !choice.Accept {
		return s.viewAfter(s.Settings.Change(request(r, settings.Change{What: "forget"}, s.nameEffects), func(draft *settings.Settings) error {
			draft.Rules = slices.DeleteFunc(draft.Rules, func(r resolve.Region) bool { return choice.Prefix == "" || r.Prefix == choice.Prefix })
			return nil
		}))
	}
	p, err := s.propose(r.Context())
	if err != nil {
		return nil, err
	}
	return s.viewAfter(s.Settings.Change(request(r, settings.Change{What: "rules"}, s.nameEffects), func(draft *settings.Settings) error {
		draft.Rules = withRules(draft.Rules, p.Regions())
		return nil
	}))
}
