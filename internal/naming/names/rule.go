package names

import (
	"cmp"
	"strings"

	"fmsd/fms"
	"fmsd/internal/event"
	"fmsd/resolve"
)

// A Rule is the one answer to what an event is called, under the lists and catalogs of one moment. It is comparable.
type Rule struct {
	*resolve.Resolver
	// stale says that the files could not be read, so a name missing from them was not deleted.
	stale bool
}

// Lookup returns what our own lists and catalogs call an event's vehicle or loop.
func (r Rule) Lookup(e event.Event) resolve.Name {
	switch e.Kind {
	case event.FMS:
		return r.Vehicle(e.ID)
	case event.ZVEI:
		return r.Loop(e.ID)
	case event.POCSAG:
		return r.RIC(e.ID, e.Sub)
	}
	return resolve.Name{ID: e.ID, Name: e.ID, Source: resolve.SourceRaw}
}

// LookupID is Lookup for an id on its own.
func (r Rule) LookupID(id string) resolve.Name {
	kind, _ := event.KindOfID(id)
	return r.Lookup(event.Event{Kind: kind.Name, ID: id})
}

// Today returns the present name: ours, unless one of a hub's receivers had a more certain one.
func (r Rule) Today(e event.Event) resolve.Name {
	n := r.Lookup(e)
	if theirs := r.foreign(e); theirs.Name != "" && Certainty(theirs.NameSource) > Certainty(n.Source) {
		n.Name, n.Source, n.VehicleType, n.Candidates = theirs.Name, theirs.NameSource, theirs.VehicleType, theirs.Candidates
	}
	return n
}

// Past returns what to call an earlier event: what it was called then, since identifiers pass to
// other vehicles, unless that was only assumed or raw and today's name is better founded.
func Past(then event.Naming, today resolve.Name) event.Naming {
	if then.Name == "" || !IsCertain(then.NameSource) && Certainty(today.Source) > Certainty(then.NameSource) {
		then.Name, then.NameSource, then.VehicleType, then.Candidates = today.Name, today.Source, today.VehicleType, today.Candidates
	}
	return then
}

// Rename applies Past to a copy of an event. The log stays as it was heard.
func (r Rule) Rename(e event.Event) event.Event {
	if !IsCertain(e.NameSource) {
		n := Past(e.Naming(), r.Lookup(e))
		e.Name, e.NameSource, e.VehicleType, e.Candidates = n.Name, n.NameSource, n.VehicleType, n.Candidates
	}
	return e
}

// foreign returns what others called the event. A name that we gave it ourselves counts no longer than its row.
func (r Rule) foreign(e event.Event) event.Naming {
	switch {
	case r.stale || e.FromHub() && e.HeardAs == nil:
		return e.Naming()
	case e.FromHub():
		return *e.HeardAs
	}
	return event.Naming{}
}

// StatusText returns what an event's status means: in the user's words, a receiver's, or the usual ones.
func (r Rule) StatusText(e event.Event) string {
	theirs, direction := r.foreign(e).StatusText, fms.FromVehicle
	switch {
	case !e.IsVehicle() || !e.IsKnown():
		return theirs
	case e.Type == event.Text:
		return "Kurztext"
	case e.Type == event.Data:
		return "Folgedaten"
	case e.Direction == event.ToVehicle:
		direction = fms.ToVehicle
	}
	var own string
	if r.Resolver != nil {
		own, _ = r.Resolver.StatusText(e.ID, e.Direction, e.Status)
	}
	return cmp.Or(own, theirs, fms.StatusText(direction, uint8(strings.Index(event.HexDigits, e.Status))))
}

// Name names a new event. The zero Rule gives it only the usual status text.
func (r Rule) Name(e *event.Event) {
	before := e.Naming()
	e.StatusText = r.StatusText(*e)
	if r.Resolver == nil {
		return
	}
	n := r.Today(*e)
	e.Name, e.NameSource, e.VehicleType, e.Candidates = n.Name, n.Source, n.VehicleType, n.Candidates
	if e.FromHub() && (before.Name != e.Name || before.NameSource != e.NameSource || before.StatusText != e.StatusText) {
		e.HeardAs = &before
	}
}

// Certainty ranks the sources of a name. One that a later release has added stands above a guess.
func Certainty(source string) int {
	return cmp.Or(map[string]int{resolve.SourceRaw: 1, resolve.SourceAssumed: 2, resolve.SourceRegion: 4, resolve.SourceList: 5}[source], 3)
}

// IsCertain reports whether a name rests on what the user has told us.
func IsCertain(source string) bool { return Certainty(source) >= Certainty(resolve.SourceRegion) }
