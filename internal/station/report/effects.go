package report

import (
	"fmt"
	"slices"
	"strings"

	"fmsd/internal/form"
	"fmsd/internal/problem"
	"fmsd/internal/station/turnout"
)

// say words something in both languages. A value that is a problem.Problem goes into each in its own.
func say(german, english string, values ...any) problem.Problem {
	in := func(language, format string) string {
		worded := slices.Clone(values)
		for i, value := range values {
			if p, ok := value.(problem.Problem); ok {
				worded[i] = p.In(language)
			}
		}
		return fmt.Sprintf(format, worded...)
	}
	return problem.New(in("de", german), in("en", english))
}

func verbatim(text string) problem.Problem { return problem.New(text, text) }

func dateAndTime(m turnout.Moment) string {
	if m.IsZero() {
		return ""
	}
	return m.Time.Local().Format("02.01. 15:04:05")
}

var (
	wordKinds = []Kind{Number, Keyword, Place, Leader, Notes}
	wordNames = map[Kind]problem.Problem{
		Number: say("Einsatznummer", "Incident number"), Keyword: say("Stichwort", "Keyword"), Place: say("Einsatzort", "Place"),
		Leader: say("Einsatzleiter", "Officer in charge"), Notes: say("Bemerkungen", "Notes"),
	}
	classNames = map[Kind]problem.Problem{Real: say("Einsatz", "Incident"), Exercise: say("Übung", "Exercise"), "": say("Probealarm", "Test alarm")}
)

func (t *Trip) stepName(i int) problem.Problem {
	if status, ok := strings.CutPrefix(Steps[i], "status_"); ok {
		return say("Status %s von %s", "Status %s of %s", status, t.Name)
	}
	return say("Alarm von %s", "Alarm of %s", t.Name)
}

func (r *Report) title() problem.Problem {
	return say("%v vom %s", "%v of %s", classNames[r.class()], r.Start.Time.Local().Format("02.01. 15:04"))
}

func (r *Report) choice(value string, words problem.Problem) Choice {
	return Choice{value, say("%v: %v", "%v: %v", r.title(), words)}
}

// members names its loops and vehicles.
func (r *Report) members() problem.Problem {
	var all []string
	for _, l := range slices.Concat(r.Alarms...) {
		all = append(all, l.Name)
	}
	for _, t := range r.Trips {
		all = append(all, t.Name)
	}
	if len(all) == 0 {
		return say("nur entfernte Fahrzeuge", "removed vehicles only")
	}
	return verbatim(strings.Join(all, " · "))
}

// entries gives the beginnings of its typed words.
func (r *Report) entries() problem.Problem {
	var all []string
	for _, kind := range wordKinds {
		if words := *r.field(kind); words != "" {
			all = append(all, shorten(words, 40))
		}
	}
	if len(all) == 0 {
		return say("keine Einträge", "no entries")
	}
	return verbatim(strings.Join(all, " · "))
}

func shorten(words string, mostLetters int) string {
	letters := []rune(strings.Join(strings.Fields(words), " "))
	if len(letters) > mostLetters {
		return string(letters[:mostLetters]) + " …"
	}
	return string(letters)
}

// A fact is one thing that a report says.
type fact struct {
	slot
	name, value problem.Problem
	typed       bool
}

func (f fact) worded() problem.Problem { return say("%v: %v", "%v: %v", f.name, f.shown()) }

func (f fact) shown() problem.Problem {
	if f.value.German == "" {
		return say("leer", "empty")
	}
	return problem.New(shorten(f.value.German, 2*maxWords), shorten(f.value.English, 2*maxWords))
}

// facts leaves out what is empty.
func (r *Report) facts() (all []fact) {
	add := func(trip, step string, name, value problem.Problem, typed bool) {
		if value.German != "" {
			all = append(all, fact{slot{trip, step}, name, value, typed})
		}
	}
	add("", "class", say("Art", "Kind"), classNames[r.class()], false)
	for _, kind := range wordKinds {
		add("", string(kind), wordNames[kind], verbatim(r.shownWords(kind)), *r.field(kind) != "")
	}
	add("", string(Alarm), say("Beginn", "Start"), verbatim(dateAndTime(r.Start)), !r.TypedAlarm.IsZero())
	add("", string(End), say("Ende", "End"), verbatim(dateAndTime(r.End)), !r.TypedEnd.IsZero())
	for _, t := range r.Removed {
		add(t.Key, "", verbatim(t.Name), say("entfernt", "removed"), false)
	}
	for _, t := range r.Trips {
		state := say("im Bericht", "in the report")
		if t.IsGuess() {
			state = say("vermutet", "guessed")
		}
		add(t.Key, "", verbatim(t.Name), state, false)
		add(t.Key, string(Crew), say("Stärke von %s", "Crew of %s", t.Name), verbatim(t.Crew), true)
		for i, m := range t.Times() {
			_, typed := t.Heard[Steps[i]]
			add(t.Key, Steps[i], t.stepName(i), verbatim(dateAndTime(*m)), typed)
		}
	}
	return all
}

// shownWords are the typed ones, or else those of the alarm text.
func (r *Report) shownWords(kind Kind) string {
	switch kind {
	case Keyword:
		return r.Keyword
	case Place:
		return r.Place
	}
	return *r.field(kind)
}

// effects tells how some reports become others.
func effects(was, will []*Report) []form.Effect {
	if len(was) == 1 && len(will) == 1 {
		return []form.Effect{differences(was[0], will[0])}
	}
	var all []form.Effect
	for _, r := range will {
		e := form.Effect{Text: say("Danach: %v", "Afterwards: %v", r.title()), Items: []problem.Problem{r.members()}}
		for _, f := range r.facts() {
			if f.trip == "" && (f.typed || f.step == string(End)) {
				e.Items = append(e.Items, f.worded())
			}
		}
		all = append(all, e)
	}
	if lost := displaced(was, will); len(lost) > 0 {
		text := say("Diese Einträge gelten danach nicht mehr. Sie bleiben unter dem Bericht stehen.", "These entries will no longer hold. They stay listed below the report.")
		all = append(all, form.Effect{Text: text, Items: lost, Grave: true})
	}
	if from, to := countIncidents(was), countIncidents(will); from != to {
		all = append(all, form.Effect{Text: say("Einsätze, die davon im Jahr zählen: %d statt %d.", "Incidents among these that count in the year: %d, not %d.", to, from), Grave: to == 0})
	}
	return all
}

func differences(was, will *Report) form.Effect {
	e := form.Effect{Text: will.title()}
	before, after := was.facts(), will.facts()
	in := func(facts []fact, s slot) fact {
		if i := slices.IndexFunc(facts, func(f fact) bool { return f.slot == s }); i >= 0 {
			return facts[i]
		}
		return fact{}
	}
	var told []slot
	for _, f := range slices.Concat(before, after) {
		from, to := in(before, f.slot), in(after, f.slot)
		if from.value != to.value && !slices.Contains(told, f.slot) {
			told, e.Items = append(told, f.slot), append(e.Items, say("%v: %v → %v", "%v: %v → %v", f.name, from.shown(), to.shown()))
		}
	}
	if len(e.Items) == 0 {
		e.Text = say("Am Bericht ändert sich dadurch nichts.", "This changes nothing in the report.")
	}
	return e
}

// displaced returns what was typed and will stand in no report.
func displaced(was, will []*Report) (lost []problem.Problem) {
	var after []fact
	for _, r := range will {
		after = append(after, r.facts()...)
	}
	for _, r := range was {
		for _, f := range r.facts() {
			stands := func(other fact) bool {
				return other.slot == f.slot && (other.value == f.value || f.step == string(Notes) && strings.Contains(other.value.German, f.value.German))
			}
			if f.typed && !slices.ContainsFunc(after, stands) {
				lost = append(lost, f.worded())
			}
		}
	}
	return lost
}

func countIncidents(reports []*Report) (n int) {
	for _, r := range reports {
		if r.class() == Real && !r.IsVoid() {
			n++
		}
	}
	return n
}
