package phone

import (
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/output"
	"fmsd/internal/station"
	"fmsd/internal/station/audience"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/turnout"
	"fmsd/internal/store"
	"fmsd/internal/store/clips"
	"fmsd/resolve"
)

// CauseNoLoops is the cause of the fault that no alarm can ever be ours.
const CauseNoLoops = "no_loops"

// Options are the parts that an Outlet works with.
type Options struct {
	Name    string
	Rules   Rules
	Service Service
	Cursor  *store.Cursor
	Station *station.Station
	Clips   *clips.Folder
	Logger  *slog.Logger
}

// An Outlet is a Phone at work in the daemon.
type Outlet struct {
	output.Follower
	live *live
}

// NewOutlet starts at its cursor.
func NewOutlet(o Options) *Outlet {
	l := &live{station: o.Station, clips: o.Clips, choice: o.Rules.Choice()}
	p := New(o.Rules, l, o.Service, o.Cursor)
	return &Outlet{live: l, Follower: output.Follower{
		Name: o.Name, Cursor: o.Cursor, Logger: o.Logger, MaxAge: o.Rules.MaxAge, Overtake: true, Wants: p.Wants, Hold: p.Hold, Deliver: p.Deliver,
	}}
}

// Status also reports groups that can never be alarmed, such as one that was renamed in the list.
func (o *Outlet) Status() health.Output {
	status := o.Follower.Status()
	if silent := o.live.groupsWithoutLoops(); status.OK && len(silent) > 0 {
		status.OK, status.Cause = false, CauseNoLoops
		status.Error = "it can never ring, since the lists have no loop or RIC in the group " + strings.Join(silent, " or ") +
			"; give our loops that group, or choose another"
	}
	return status
}

// live is the Station of the running daemon.
type live struct {
	station *station.Station
	clips   *clips.Folder
	choice  audience.Choice

	mu       sync.Mutex
	audience *audience.Audience
	// The audience was made from these.
	lists  *resolve.Resolver
	groups []string
	silent []string
}

func (l *live) Situation() incident.Situation     { return l.station.Live.Situation() }
func (l *live) Lookup(e event.Event) resolve.Name { return l.station.Names.Rule().Lookup(e) }
func (*live) Age(m turnout.Moment) time.Duration  { return m.Age() }

func (l *live) Build(events []event.Event) incident.Situation {
	return incident.NewModel(l.station.Names.Rule(), nil).Build(events)
}

func (l *live) Audience() *audience.Audience {
	l.mu.Lock()
	defer l.mu.Unlock()
	lists, groups := l.station.Names.Current(), l.station.Groups()
	if l.audience != nil && lists == l.lists && slices.Equal(groups, l.groups) {
		return l.audience
	}
	l.audience, l.lists, l.groups, l.silent = audience.New(l.choice, groups, lists), lists, groups, l.choice.Groups
	if len(l.choice.Groups)+len(l.choice.Loops) == 0 {
		l.silent = groups
	}
	if slices.ContainsFunc(slices.Concat(lists.Loops(), lists.RICs()), func(n resolve.Name) bool { return incident.Among(l.silent, n.Group) }) {
		l.silent = nil
	}
	return l.audience
}

// groupsWithoutLoops returns our groups if none of them has a loop or RIC.
func (l *live) groupsWithoutLoops() []string {
	l.Audience()
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.silent
}
