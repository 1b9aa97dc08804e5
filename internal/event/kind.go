package event

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// The values of Event.Kind.
const (
	FMS    = "fms"
	ZVEI   = "zvei"
	POCSAG = "pocsag"
)

// The values of Event.Type.
const (
	Status       = "status"
	Talk         = "talk"
	Ack          = "ack"
	Instruction  = "instruction"
	Text         = "text"
	Data         = "data"
	Alarm        = "alarm"
	Signal       = "signal"
	Beacon       = "beacon"
	Announcement = "announcement"
)

// The alphabets of identifiers.
const (
	Digits    = "0123456789"
	HexDigits = Digits + "ABCDEF"
)

// A Kind is what one decoder yields. The pages get this table as JSON.
type Kind struct {
	Name       string `json:"name"`
	IDLength   int    `json:"id_length"`
	IDAlphabet string `json:"-"`
	IDHint     string `json:"-"` // for error messages
	// Subs are the sub-addresses that an id can be called with, a letter each.
	Subs string `json:"subs,omitempty"`
	// Modes are the names under which the config asks for it.
	Modes []string `json:"-"`
	// RepeatWindow is how long the same content counts as a repeat, unless the config says otherwise.
	RepeatWindow time.Duration `json:"-"`
	// Loop says that an id alarms people, as a loop does. Otherwise it is a vehicle.
	Loop bool `json:"loop"`
	// Paged says that it comes over a paging network: an alarm brings its own text, or gets it moments later,
	// and other calls may come between a call and its repeat.
	Paged bool `json:"paged,omitempty"`
	// Unlisted stands before the id of a loop that has no name.
	Unlisted string `json:"unlisted,omitempty"`
	// GainDB is how far below an FMS telegram's snr_db it is heard equally well.
	GainDB  float64 `json:"gain_db"`
	Types   Terms   `json:"types"`
	Signals Terms   `json:"signals,omitempty"`
}

// A Term is a type or a signal, with its German label.
type Term struct {
	Name  string `json:"name"`
	Label string `json:"label"`
	Siren bool   `json:"siren,omitempty"`
}

// Terms are looked up by name.
type Terms []Term

// Kinds is the one table of what this release knows. A hub also keeps and passes on what is not in it.
var Kinds = []Kind{
	{
		Name: FMS, IDLength: 8, IDAlphabet: HexDigits, IDHint: "a vehicle's 8 hex digits",
		Modes: []string{"fms"}, RepeatWindow: 10 * time.Second,
		Types: Terms{
			{Name: Status, Label: "Status"}, {Name: Talk, Label: "Sprechtaste"}, {Name: Ack, Label: "Quittung"},
			{Name: Instruction, Label: "Anweisung"}, {Name: Text, Label: "Kurztext"}, {Name: Data, Label: "Daten"},
		},
	},
	{
		Name: ZVEI, IDLength: 5, IDAlphabet: Digits + "A", IDHint: "a loop's 5 digits", Loop: true, Unlisted: "Schleife", GainDB: 12,
		Modes: []string{"zvei"}, RepeatWindow: 10 * time.Second,
		Types: Terms{{Name: Alarm, Label: "Alarm"}, {Name: Signal, Label: "Signal"}, {Name: Announcement, Label: "Durchsage"}},
		Signals: Terms{
			{"pager", "Weckton", false}, {"fire", "Feueralarm", true}, {"test", "Probealarm", true},
			{"civil_alarm", "Zivilschutzalarm", true}, {"warning", "Warnung", true}, {"all_clear", "Entwarnung", true},
		},
	},
	{
		Name: POCSAG, IDLength: 7, IDAlphabet: Digits, IDHint: "a RIC's 7 digits", Subs: "abcd", Loop: true, Paged: true, Unlisted: "RIC",
		// Base stations send a batch one after the other, and a batch can hold many calls.
		Modes: []string{"pocsag512", "pocsag1200", "pocsag2400"}, RepeatWindow: 20 * time.Second,
		Types: Terms{{Name: Alarm, Label: "Alarm"}, {Name: Text, Label: "Alarmtext"}, {Name: Beacon, Label: "Netzkennung"}},
	},
}

// The types and signals of all kinds together.
var (
	Types   = gather(func(k Kind) Terms { return k.Types })
	Signals = gather(func(k Kind) Terms { return k.Signals })
)

func gather(of func(Kind) Terms) (all Terms) {
	for _, k := range Kinds {
		all = append(all, slices.DeleteFunc(slices.Clone(of(k)), func(t Term) bool { return all.Has(t.Name) })...)
	}
	return all
}

func findKind(fits func(Kind) bool) (Kind, bool) {
	if i := slices.IndexFunc(Kinds, fits); i >= 0 {
		return Kinds[i], true
	}
	return Kind{}, false
}

// KindNamed looks a kind up by its name.
func KindNamed(name string) (Kind, bool) {
	return findKind(func(k Kind) bool { return k.Name == name })
}

// KindOfID looks a kind up by the form of an id, in upper case. No two kinds share a form.
func KindOfID(id string) (Kind, bool) { return findKind(func(k Kind) bool { return k.Fits(id) }) }

// Fits reports whether id has this kind's form.
func (k Kind) Fits(id string) bool {
	return len(id) == k.IDLength && strings.Trim(id, k.IDAlphabet) == ""
}

// HasSub reports whether sub, in lower case, is one of this kind's sub-addresses.
func (k Kind) HasSub(sub string) bool { return len(sub) == 1 && strings.Contains(k.Subs, sub) }

// KindNames lists the kinds.
func KindNames() []string { return each(Kinds, func(k Kind) string { return k.Name }) }

// IDHint names the forms that an id can have.
func IDHint() string {
	return strings.Join(each(Kinds, func(k Kind) string { return k.IDHint }), " or ")
}

// Names lists the terms.
func (ts Terms) Names() []string { return each(ts, func(t Term) string { return t.Name }) }

func each[T any](all []T, word func(T) string) (words []string) {
	for _, one := range all {
		words = append(words, word(one))
	}
	return words
}

// Has reports whether there is such a term.
func (ts Terms) Has(name string) bool { return ts.Find(name).Label != "" }

// Find returns a term without a label for a name that is unknown.
func (ts Terms) Find(name string) Term {
	if i := slices.IndexFunc(ts, func(t Term) bool { return t.Name == name }); i >= 0 {
		return ts[i]
	}
	return Term{Name: name}
}

// Word is the label, or failing that the name.
func (t Term) Word() string { return cmp.Or(t.Label, t.Name) }

// Phrase is Word for a place where nothing else says that a siren is meant.
func (t Term) Phrase() string {
	if t.Siren {
		return "Sirene " + t.Label
	}
	return t.Word()
}

// IsKnown reports whether Kinds has the event's kind, type and signal.
func (e Event) IsKnown() bool {
	k := e.KindInfo()
	return k.Types.Has(e.Type) && (e.Type != Signal || k.Signals.Has(e.Signal))
}

// KindInfo returns the event's row in Kinds. It is empty for a kind of a later release.
func (e Event) KindInfo() Kind {
	k, _ := KindNamed(e.Kind)
	return k
}

// IsLoop reports whether the event's id calls people.
func (e Event) IsLoop() bool { return e.KindInfo().Loop }

// IsPaged reports whether the event came over a paging network.
func (e Event) IsPaged() bool { return e.KindInfo().Paged }

// IsVehicle reports whether the event's id is a vehicle's. For an unknown kind it is neither.
func (e Event) IsVehicle() bool {
	k, known := KindNamed(e.Kind)
	return known && !k.Loop
}

// HasBlocks reports a text or data, whose status digit means nothing.
func (e Event) HasBlocks() bool { return e.Type == Text || e.Type == Data }
