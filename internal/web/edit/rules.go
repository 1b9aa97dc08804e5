package edit

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"fmsd/internal/event"
	"fmsd/internal/naming/learn"
	"fmsd/internal/naming/list"
	"fmsd/internal/settings"
	"fmsd/resolve"
)

// A proposal is what the names so far teach about the district.
type proposal struct {
	learn.Result
	// New says that the rules are not the ones in force.
	New     bool      `json:"new"`
	Preview []newName `json:"preview"`
}

type newName struct {
	ID     string `json:"id"`
	Name   string `json:"name"`
	Type   string `json:"type,omitempty"`
	Before string `json:"before,omitempty"` // empty for an example that was never heard
}

// exampleEndings make up neighbours of a named vehicle, for a preview on a channel that has been quiet so far.
var exampleEndings = []string{"11", "19", "43"}

// ProposeRules gives the proposal without taking it up.
func (s *Routes) ProposeRules(r *http.Request) (any, error) { return s.propose(r.Context()) }

func (s *Routes) propose(ctx context.Context) (p proposal, err error) {
	events, err := s.lastHeard(ctx, 0)
	if err != nil {
		return p, err
	}
	var heard []string
	for _, e := range events {
		if e.Kind == event.FMS {
			heard = append(heard, e.ID)
		}
	}
	names := s.Settings.Config().Resolve
	if p.Result, err = learn.District(names.Options(), heard); err != nil || len(p.Rules) == 0 {
		return p, err
	}
	inForce := names.Options().Regions
	names.MoreRegions = p.Regions()
	p.New = slices.ContainsFunc(names.Options().Regions, func(r resolve.Region) bool { return !slices.Contains(inForce, r) })
	proposed, err := resolve.New(names.Options())
	if err != nil {
		return p, err
	}
	add := func(id string, wasHeard bool) {
		now, then := s.Names.Current().Vehicle(id), proposed.Vehicle(id)
		if then.Source != resolve.SourceRegion || now.Name == then.Name && now.Source == then.Source || len(p.Preview) >= maxPreviewRows ||
			slices.ContainsFunc(p.Preview, func(n newName) bool { return n.ID == id }) {
			return
		}
		if p.Preview = append(p.Preview, newName{ID: id, Name: then.Name, Type: then.VehicleType}); wasHeard {
			p.Preview[len(p.Preview)-1].Before = now.Name
		}
	}
	for _, id := range slices.Sorted(slices.Values(heard)) {
		add(id, true)
	}
	if first := p.Rules[0].Explains; len(p.Preview) == 0 && len(first) > 0 && list.ValidID(first[0].ID) && !strings.Contains(first[0].ID, "?") {
		for _, ending := range exampleEndings {
			add(first[0].ID[:6]+ending, false)
		}
	}
	return p, nil
}

// ChangeRules takes no rule from the browser: it takes up the proposal, or forgets the rules.
func (s *Routes) ChangeRules(r *http.Request, choice struct{ Accept bool }) (any, error) {
	what, rules := "forget", []resolve.Region(nil)
	if choice.Accept {
		p, err := s.propose(r.Context())
		if err != nil {
			return nil, err
		}
		what, rules = "rules", p.Regions()
	}
	return s.viewAfter(s.Settings.Change(settings.Change{What: what}, func(draft *settings.Settings) error {
		draft.Rules = rules
		return nil
	}))
}
