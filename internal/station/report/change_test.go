package report_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/internal/form"
	"fmsd/internal/station/report"
)

func (b *brigade) find(uid string) *report.Report {
	b.t.Helper()
	r, err := b.Find(b.t.Context(), uid)
	check(b.t, err)
	return r
}

// agree makes a change as the page does: it must be asked this, and told that.
func (b *brigade) agree(change report.Change, question, answer string, effects ...string) {
	b.t.Helper()
	change.Basis = form.Basis{Revision: b.find(change.UID).Revision()}
	if question != "" {
		plan, err := b.Plan(b.t.Context(), change)
		if check(b.t, err); len(plan.Questions) != 1 || plan.Questions[0].Name != question {
			b.t.Fatalf("it asks %v, want %s", plan.Questions, question)
		}
		if err := b.Correct(b.t.Context(), change); !plan.Questions[0].HasDefault && form.FieldOf(err) != "answers/"+question {
			b.t.Fatalf("without an answer it gives %v", err)
		}
		change.Answers = map[string]string{question: answer}
	}
	asked, ok := errors.AsType[form.Question](b.Correct(b.t.Context(), change))
	if !ok {
		b.t.Fatal("it did not tell what would change")
	}
	for _, effect := range effects {
		if said := fmt.Sprint(asked.Effects); !strings.Contains(said, effect) {
			b.t.Errorf("%q is not in %s", effect, said)
		}
	}
	change.Revision, change.Confirmed = asked.Revision, true
	check(b.t, b.Correct(b.t.Context(), change))
}

func edits(uid string, all ...report.Edit) report.Change { return report.Change{UID: uid, Edits: all} }

func (b *brigade) expectMorning(want string) {
	b.t.Helper()
	if got := b.sheet(minute(-10), minute(200)); got != want {
		b.t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestASplitIsTakenBackAsItWas(t *testing.T) {
	b := newBrigade(t, day[:6]...)
	b.correct(alarm, words(report.Number, "17"), words(report.Notes, "eins"))
	b.agree(edits(alarm, of(report.Split, dlkOut)), "entries", "rest", "Incident number: 17")
	b.correct(dlkOut, words(report.Number, "18"), words(report.Notes, "zwei"), of(report.Exercise), report.Edit{Kind: report.End, Time: minute(30)})
	parted := b.all()

	b.agree(report.Change{UID: dlkOut, TakeBack: 3}, "entries", "", "no longer hold", "Incident number: 18", "Notes: zwei")
	b.expect("0-50 F2 Musterweg 1 17 eins HLF(4) DLK(?)")
	if kept := b.find(alarm).TakenBack; len(kept) != 5 || kept[1].Text != "18" || kept[2].Text != "zwei" {
		t.Errorf("taken back are %+v", kept)
	}
	b.agree(report.Change{UID: alarm, Redo: 3}, "", "", "Incident number: 18")
	b.expect(parted)
	b.agree(report.Change{UID: alarm, TakeBack: 3}, "entries", dlkOut, "Incident number: 17")
	b.expect("0-50 F2 Musterweg 1 18 zwei exercise HLF(4) DLK(?)")

	b.agree(report.Change{UID: alarm, Erase: 1}, "", "", "for good")
	if slices.ContainsFunc(b.find(alarm).TakenBack, func(c *report.Correction) bool { return c.Text == "17" }) {
		t.Error("the number is still stored")
	}
	if b.accepts(report.Change{UID: alarm, Erase: 4}) {
		t.Error("an entry in force was erased")
	}
}

func TestASplitAsksWhichHalfKeepsTheEntries(t *testing.T) {
	for answer, want := range map[string]string{
		"chosen": "-2-50 F2 Musterweg 1 17 HLF(6)1/8 | 9-40 DLK(?)",
		"rest":   "-2-50 F2 Musterweg 1 HLF(6)1/8 | 9-40 17 DLK(?)",
	} {
		b := newBrigade(t, day[:6]...)
		b.correct(alarm, words(report.Number, "17"), words(report.Crew, "1/8", hlfOut), report.Edit{Kind: report.Alarm, Time: minute(-2)})
		b.agree(edits(alarm, of(report.Split, alarm, hlfOut)), "entries", answer)
		b.expect(want)
		if first := b.find(alarm); len(first.SplitFrom) != 1 || first.SplitFrom[0].UID != dlkOut || b.find(dlkOut).SplitFrom[0].UID != alarm {
			t.Errorf("the other half is %v", first.SplitFrom)
		}
	}
}

func TestWhatWasEnteredSinceAJoinFindsItsHalf(t *testing.T) {
	b := newBrigade(t, append(day[:10:10], "170m 67990243 2")...)
	b.correct(alarm, of(report.Join, south))
	b.correct(alarm, words(report.Add, "Traktor"), timeOf("status_3", minute(125)), timeOf("status_2", minute(160)))
	b.correct(alarm, words(report.Number, "17"), of(report.Remove, lfOut))
	joined := b.all()
	b.agree(report.Change{UID: alarm, TakeBack: 1}, "entries", south)
	b.expect("0-50 F2 Musterweg 1 HLF(4) DLK(?) | 120-160 H1 Beispielweg 2 17 Traktor(5)")
	b.agree(report.Change{UID: south, Redo: 1}, "", "")
	b.expect(joined)
}

func TestAJoinAsksWhereItsPartsDisagree(t *testing.T) {
	for _, answer := range []string{"real", "exercise", "not asked"} {
		b := newBrigade(t, day...)
		b.correct(south, of(report.Exercise))
		if answer == "not asked" {
			b.correct(alarm, of(report.Join, south))
		} else {
			b.agree(edits(alarm, of(report.Join, south)), "class", answer)
		}
		if got := b.find(alarm).Exercise; got != (answer == "exercise") {
			t.Errorf("%s gives an exercise: %t", answer, got)
		}
	}
	b := newBrigade(t, day...)
	b.correct(alarm, words(report.Number, "17"), words(report.Notes, "eins"))
	b.correct(south, words(report.Number, "18"))
	b.agree(edits(alarm, of(report.Join, south)), "entries", south, "no longer hold", "Incident number: 17")
	b.expectMorning("0-1200 F2 Musterweg 1 18 eins doubtful HLF(4) DLK(?) LF(7)")
}

func TestTimesStayInOrder(t *testing.T) {
	b := newBrigade(t, day...)
	b.correct(south, timeOf("status_3", minute(135), lfOut), timeOf("status_4", minute(140), lfOut))
	if err := b.TakeBack(t.Context(), south, 2); err == nil || !strings.Contains(err.Error(), "the other time first") {
		t.Errorf("4 before 3: %v", err)
	}
	end := form.Edit{Path: "end", Was: b.find(alarm).Sheet()["end"], Now: minute(2).Format(time.RFC3339)}
	if err := b.Correct(t.Context(), report.Change{UID: alarm, Fields: []form.Edit{end}}); form.FieldOf(err) != "end" {
		t.Errorf("an end before the first 3: %v", err)
	}

	// What is heard later can only be marked, and stops no other edit.
	b.correct(alarm, timeOf("status_3", minute(8), hlfOut))
	b.hear("6m 67990146 4")
	b.correct(alarm, words(report.Number, "17"))
	if got := b.find(alarm).Disorders(); len(got) != 1 || !strings.HasPrefix(got[0].German, "Status 4 von HLF") {
		t.Errorf("marked are %v", got)
	}
}

func TestTwoPeopleChangeOneReport(t *testing.T) {
	b := newBrigade(t, day[:6]...)
	seen := b.find(alarm).Revision()
	send := func(key string, fields ...form.Edit) error {
		return b.Correct(t.Context(), report.Change{UID: alarm, Fields: fields, Basis: form.Basis{Key: key, Revision: seen}})
	}
	crew := "trips/#" + hlfOut + "/crew"
	check(t, send("a", form.Edit{Path: "number", Now: "17"}, form.Edit{Path: crew, Now: "1/8"}))
	check(t, send("b", form.Edit{Path: "notes", Now: "gut"}, form.Edit{Path: "number", Now: "17"}))
	clashes, _ := errors.AsType[form.Clashes](send("c", form.Edit{Path: crew, Now: "1/5"}, form.Edit{Path: "leader", Now: "Erika"}))
	if len(clashes) != 1 || clashes[0].Path != crew || clashes[0].Stored != "1/8" {
		t.Errorf("the clashes are %v", clashes)
	}
	if err := send("d", form.Edit{Path: crew, Was: "1/8", Now: "viele"}); form.FieldOf(err) != crew {
		t.Errorf("a wrong crew gives %v at %q", err, form.FieldOf(err))
	}

	tractor := form.Edit{Path: "new/name", Now: "Traktor"}
	check(t, send("e", tractor))
	check(t, send("e", tractor))
	if err := send("f", tractor, form.Edit{Path: "new/crew", Now: "0/1"}); !errors.As(err, new(form.Question)) {
		t.Errorf("the same vehicle under another key gives %v", err)
	}
	b.expect("0-50 F2 Musterweg 1 17 gut HLF(4)1/8 DLK(?) Traktor(?)")
	if n := len(b.find(alarm).Corrections); n != 4 {
		t.Errorf("%d corrections were stored", n)
	}

	b.correct(alarm, of(report.Split, dlkOut))
	if err := send("g", form.Edit{Path: "leader", Now: "Erika"}); !errors.As(err, new(form.Question)) {
		t.Errorf("after somebody's split it gives %v", err)
	}
}

func TestAnAgreementIsToWhatWasShown(t *testing.T) {
	b := newBrigade(t, day...)
	change := edits(alarm, of(report.Join, south))
	plan, err := b.Plan(t.Context(), change)
	check(t, err)
	b.correct(south, words(report.Number, "18"))
	change.Basis = form.Basis{Revision: plan.Revision, Confirmed: true}
	if err := b.Correct(t.Context(), change); !errors.As(err, new(form.Question)) {
		t.Errorf("got %v", err)
	}
}

func TestALateEndIsConfirmed(t *testing.T) {
	b := newBrigade(t, day...)
	check(t, b.Correct(t.Context(), report.Change{UID: south, Fields: []form.Edit{{Path: "trips/#" + lfOut + "/late_end", Now: true}}}))
	if r := b.find(south); r.EndDoubtful || !r.End.Time.Equal(minute(1200)) {
		t.Errorf("it ends %v, in doubt: %t", r.End.Time, r.EndDoubtful)
	}
}

func TestVehiclesWithoutAnIdentifierAreTheGroupsAndNotOneVehicle(t *testing.T) {
	b := newBrigade(t, day[:6]...)
	b.correct(alarm, words(report.Add, "Traktor"), timeOf("status_3", minute(10)), timeOf("status_2", minute(90)),
		words(report.Add, "Boot"), timeOf("status_3", minute(20)), timeOf("status_2", minute(60)))
	b.expect("0-90 F2 Musterweg 1 HLF(4) DLK(?) Traktor(10) Boot(20)")
	if got := b.find(alarm).Trips[2].Group; got != "Nord" {
		t.Errorf("its group is %q", got)
	}
}

func TestARemovedVehicleMayGoToAnotherIncident(t *testing.T) {
	b := newBrigade(t, alarm, hlfOut, "5m 67990130 3", "30m 67990130 2", "50m 67990146 2")
	b.correct(alarm, of(report.Remove, "5m 67990130 3"))
	b.useList(strings.Replace(list, "DLK;Nord", "DLK;Süd", 1))
	b.expect("0-50 HLF(4) | 5-30 DLK(?)")
}
