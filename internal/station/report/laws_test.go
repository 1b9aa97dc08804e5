package report_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/internal/form"
	"fmsd/internal/problem"
	"fmsd/internal/station/report"
)

// evening has three incidents close together, one with two alarms and one with none.
var evening = []string{
	alarm, "20s 67990146 F2 Musterweg 1", hlfOut, "8m 67990146 4", dlkOut, "12m 59901 alarm", "40m 67990130 2", "45m 67990146 1", "50m 67990146 2",
	south, "120m20s 67990243 H1 Beispielweg 2", lfOut, "130m 67990243 4", "170m 67990243 2", "300m 67990130 3", "330m 67990130 2",
}

func (b *brigade) reports() (all []*report.Report) {
	for r, err := range b.Between(b.t.Context(), minute(-2000), minute(2000)) {
		check(b.t, err)
		all = append(all, r)
	}
	return all
}

// nameOf is the same for a trip in two logs, whatever number it was added under.
func nameOf(t *report.Trip) string {
	if t.Added {
		return t.Name
	}
	return t.Key
}

// state has each field of each report. A report goes by the least of its uids, which no time changes.
func (b *brigade) state() map[string]string {
	state := map[string]string{}
	for _, r := range b.reports() {
		parts := heardParts(r)
		for name, value := range r.Sheet() {
			state[parts[0]+"/"+name] = fmt.Sprint(value)
		}
		state[parts[0]+"/trips"] = fmt.Sprint(parts)
		for i, sheet := range r.Sheet()["trips"].([]report.Sheet) {
			for name, value := range sheet {
				state["trip "+nameOf(r.Trips[i])+"/"+name] = fmt.Sprint(value)
			}
			state["trip "+nameOf(r.Trips[i])+"/key"] = parts[0]
		}
	}
	return state
}

func heardParts(r *report.Report) (uids []string) {
	for _, l := range slices.Concat(r.Alarms...) {
		uids = append(uids, l.UID)
	}
	for _, t := range slices.Concat(r.Trips, r.Removed) {
		if !t.Added {
			uids = append(uids, t.Key)
		}
	}
	slices.Sort(uids)
	return uids
}

func changed(before, after map[string]string) (names []string) {
	both := maps.Clone(before)
	maps.Copy(both, after)
	for name := range both {
		if before[name] != after[name] {
			names = append(names, fmt.Sprintf("%s: %q -> %q", name, before[name], after[name]))
		}
	}
	slices.Sort(names)
	return names
}

// A step is one edit, with its trips by nameOf.
type step struct {
	uid     string
	edit    report.Edit
	answers map[string]string
	field   string // of the state, if it sets one
	seq     int64
}

func pick[T any](random *rand.Rand, all []T) T { return all[random.IntN(len(all))] }

func (b *brigade) invent(random *rand.Rand, n int) step {
	all := b.reports()
	r := pick(random, all)
	parts := heardParts(r)
	s := step{uid: pick(random, parts)}
	near := r.Start.Time.Add(time.Duration(random.IntN(70)-8) * time.Minute).Truncate(time.Second)
	kind := pick(random, []report.Kind{
		report.Number, report.Number, report.Place, report.Notes, report.Exercise, report.Real, report.Alarm, report.End, report.Join, report.Join,
		report.Split, report.Split, report.Add, report.Remove, report.Time, report.Time, report.Time, report.Crew,
	})
	s.edit = report.Edit{Kind: kind}
	switch kind {
	case report.Number, report.Place, report.Notes:
		s.edit.Text, s.field = fmt.Sprint("typed ", n, "."), parts[0]+"/"+string(kind)
	case report.Exercise, report.Real:
		s.field = parts[0] + "/class"
	case report.Alarm, report.End:
		s.edit.Time, s.field = near, parts[0]+"/"+string(kind)
	case report.Add:
		s.edit.Text = fmt.Sprint("Anhänger ", n, ".")
	case report.Join:
		s.edit.Parts = heardParts(pick(random, all))[:1]
		s.answers = map[string]string{"class": pick(random, []string{"real", "exercise"}), "entries": pick(random, []string{s.uid, s.edit.Parts[0]})}
	case report.Split:
		s.edit.Parts = slices.DeleteFunc(parts, func(string) bool { return random.IntN(2) == 0 })
		s.answers = map[string]string{"entries": pick(random, []string{"rest", "chosen"})}
	default:
		if len(r.Trips) == 0 {
			return b.invent(random, n)
		}
		s.edit.Parts = []string{nameOf(pick(random, r.Trips))}
		switch kind {
		case report.Time:
			s.edit.Step, s.edit.Time = pick(random, []string{"status_3", "status_4", "status_1", "status_2"}), near
			s.field = "trip " + s.edit.Parts[0] + "/" + s.edit.Step
		case report.Crew:
			s.edit.Text, s.field = fmt.Sprint("1/", n), "trip "+s.edit.Parts[0]+"/crew"
		}
	}
	return s
}

// accepts fails the test on any error that is not one for the person.
func (b *brigade) accepts(change report.Change) bool {
	err := b.Correct(b.t.Context(), change)
	if err != nil && !errors.As(err, new(problem.Problem)) {
		b.t.Fatal(err)
	}
	return err == nil
}

func (b *brigade) take(s *step) bool {
	edit := s.edit
	edit.Parts = slices.Clone(edit.Parts)
	for i, part := range edit.Parts {
		if !strings.HasPrefix(part, "Anhänger") {
			continue
		}
		for _, r := range b.reports() {
			for _, t := range r.Trips {
				if t.Name == part {
					edit.Parts[i] = t.Key
				}
			}
		}
	}
	var err error
	s.seq, err = b.Log.NextCorrection(b.t.Context())
	check(b.t, err)
	return b.accepts(report.Change{UID: s.uid, Edits: []report.Edit{edit}, Answers: s.answers})
}

// holder returns a uid of a report that lists a correction.
func (b *brigade) holder(seq int64) string {
	for _, r := range b.reports() {
		if slices.ContainsFunc(slices.Concat(r.Corrections, r.TakenBack), func(c *report.Correction) bool { return c.Seq == seq }) {
			return r.UID
		}
	}
	b.t.Fatalf("no report lists correction %d", seq)
	return ""
}

func (b *brigade) forget() {
	rows, err := b.Log.Corrections(b.t.Context(), minute(-9999), minute(9999))
	check(b.t, err)
	var seqs []int64
	for _, row := range rows {
		seqs = append(seqs, row.Seq)
	}
	check(b.t, b.Log.EraseCorrections(seqs))
}

func (b *brigade) isAgain(want map[string]string, law string) {
	b.t.Helper()
	if differ := changed(want, b.state()); len(differ) > 0 {
		b.t.Fatalf("%s:\n%s", law, strings.Join(differ, "\n"))
	}
}

// keepsOrder does not ask the report, whose own check is under test.
func (b *brigade) keepsOrder() {
	for _, r := range b.reports() {
		for _, t := range r.Trips {
			times := []time.Time{r.TypedAlarm.Time}
			for _, m := range t.Times() {
				times = append(times, m.Time)
			}
			isInOrder := func(times ...time.Time) bool {
				return slices.IsSortedFunc(slices.DeleteFunc(slices.Clone(times), time.Time.IsZero), time.Time.Compare)
			}
			if !isInOrder(times[1:]...) || !isInOrder(r.Start.Time, t.Start().Time, r.TypedEnd.Time) {
				b.t.Fatalf("%s runs backwards: %v, end %v", t.Name, times, r.End.Time)
			}
		}
	}
}

// standing returns the words that the reports show.
func (b *brigade) standing() (words []string) {
	for _, r := range b.reports() {
		words = append(append(words, r.Number, r.TypedPlace), strings.Split(r.Notes, "\n")...)
	}
	return slices.DeleteFunc(words, func(w string) bool { return w == "" })
}

func told(plan *report.Plan) string {
	var all []string
	for _, e := range plan.Effects {
		for _, item := range e.Items {
			all = append(all, item.English)
		}
	}
	return strings.Join(all, "\n")
}

func TestTheLawsOfAReport(t *testing.T) {
	seeds := uint64(16)
	if testing.Short() {
		seeds = 2
	}
	b, twin := newBrigade(t, evening...), newBrigade(t, evening...)
	compared := 0
	for seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			b.t, twin.t = t, t
			b.forget()
			random := rand.New(rand.NewPCG(seed, 24))
			steps := b.editAtRandom(random)
			for range 2 {
				if b.takesBackAtRandom(random, steps, twin) {
					compared++
				}
			}
		})
	}
	if compared < int(seeds) {
		t.Errorf("only %d take-backs were compared with a log that never had the edit", compared)
	}
}

func (b *brigade) editAtRandom(random *rand.Rand) (steps []step) {
	before := b.state()
	for n := 1; len(steps) < 8; n++ {
		s := b.invent(random, n)
		if !b.take(&s) {
			b.isAgain(before, "a refused edit changes nothing")
			continue
		}
		steps = append(steps, s)
		b.t.Logf("%+v", s)
		b.keepsOrder()
		after := b.state()
		for _, change := range changed(before, after) {
			name, _, _ := strings.Cut(change, ": ")
			followsFromTimes := !s.edit.Time.IsZero() && (strings.HasSuffix(name, "/alarm") || strings.HasSuffix(name, "/end") || strings.HasSuffix(name, "/late_end"))
			if s.field != "" && name != s.field && !followsFromTimes {
				b.t.Fatalf("an edit of %s changes no other field: %s", s.field, change)
			}
		}
		if s.field != "" && s.edit.Text != "" && after[s.field] != s.edit.Text {
			b.t.Fatalf("%s is %q", s.field, after[s.field])
		}
		if s.field == "" { // the others are taken back at random
			check(b.t, b.TakeBack(b.t.Context(), b.holder(s.seq), s.seq))
			b.isAgain(before, "taking back the last edit gives what there was")
			check(b.t, b.Correct(b.t.Context(), report.Change{UID: b.holder(s.seq), Redo: s.seq}))
			b.isAgain(after, "it can be redone")
		}
		before = after
	}
	return steps
}

// takesBackAtRandom reports whether the outcome could be compared with a log that never had the edit.
func (b *brigade) takesBackAtRandom(random *rand.Rand, steps []step, twin *brigade) (compared bool) {
	gone := pick(random, steps)
	b.t.Logf("taking back %d", gone.seq)
	before, stood := b.state(), b.standing()
	change := report.Change{UID: b.holder(gone.seq), TakeBack: gone.seq, Answers: map[string]string{}}
	plan, err := b.Plan(b.t.Context(), change)
	if err == nil && len(plan.Questions) > 0 {
		change.Answers[plan.Questions[0].Name] = pick(random, plan.Questions[0].Choices).Value
		plan, err = b.Plan(b.t.Context(), change)
	}
	if err != nil {
		if b.accepts(change) {
			b.t.Fatalf("it was done, though its plan was refused: %v", err)
		}
		return false
	}
	change.Revision = plan.Revision
	if err := b.Correct(b.t.Context(), change); !errors.As(err, new(form.Question)) {
		b.t.Fatalf("it must ask first, but gave %v", err)
	}
	change.Confirmed = true
	check(b.t, b.Correct(b.t.Context(), change))
	b.keepsOrder()

	stands := b.standing()
	for _, words := range slices.Concat(stood, stands) {
		if slices.Contains(stood, words) != slices.Contains(stands, words) && !strings.Contains(told(plan), words) {
			b.t.Fatalf("%q came or went unannounced; the plan said:\n%s", words, told(plan))
		}
	}
	for _, s := range steps {
		b.holder(s.seq) // nothing typed vanishes
	}

	// What was entered for a joined or split report may have no place without that: there the plan asks, or names it.
	hasDependants := slices.ContainsFunc(steps, func(s step) bool {
		return s.seq > gone.seq && s.edit.Kind != report.Crew && s.edit.Kind != report.Time && s.edit.Kind != report.Remove
	})
	regroups := gone.edit.Kind == report.Join || gone.edit.Kind == report.Split
	if !regroups || !hasDependants {
		twin.forget()
		compared = !slices.ContainsFunc(steps, func(s step) bool {
			if s.seq == gone.seq || gone.edit.Kind == report.Add && slices.Contains(s.edit.Parts, gone.edit.Text) {
				return false
			}
			if len(s.edit.Parts) == 1 && s.edit.Kind != report.Join && s.edit.Kind != report.Split && !strings.HasPrefix(s.edit.Parts[0], "Anhänger") {
				s.uid = s.edit.Parts[0] // the person opens the report that has the trip
			}
			return !twin.take(&s)
		})
	}
	if compared {
		b.isAgain(twin.state(), "taking back gives what there would have been without it")
	}
	check(b.t, b.Correct(b.t.Context(), report.Change{UID: b.holder(gone.seq), Redo: gone.seq}))
	b.isAgain(before, "what was taken back can be redone")
	return compared
}
