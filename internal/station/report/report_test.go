package report_test

import (
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/naming/names"
	"fmsd/internal/station/incident"
	"fmsd/internal/station/report"
	"fmsd/internal/store"
)

const (
	hlf, dlk, lf = "67990146", "67990130", "67990243"
	list         = "Kennung;Funkrufname;Gruppe\n67990146;HLF;Nord\n67990130;DLK;Nord\n67990243;LF;Süd\n59901;Nord Voll;Nord\n59902;Süd Voll;Süd\n"
)

var noon = time.Date(2025, 6, 3, 12, 0, 0, 0, time.Local)

type brigade struct {
	report.Book
	t *testing.T
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newBrigade(t *testing.T, lines ...string) *brigade {
	log, err := store.Open(store.Options{Dir: t.TempDir()})
	check(t, err)
	t.Cleanup(func() { check(t, log.Close()) })
	b := &brigade{report.Book{Log: log}, t}
	b.useList(list)
	b.hear(lines...)
	return b
}

func (b *brigade) useList(content string) {
	book, err := names.Open(config.Resolve{Fleet: []string{testkit.WriteFile(b.t, "list.csv", content)}}, slog.New(slog.DiscardHandler))
	check(b.t, err)
	b.Model = incident.Options{Names: book}
}

func minute(n int) time.Time { return noon.Add(time.Duration(n) * time.Minute) }

// hear takes lines such as "4m 67990146 3", counted from noon. A line is its event's uid.
func (b *brigade) hear(lines ...string) {
	for _, line := range lines {
		f := strings.SplitN(line, " ", 3)
		after, err := time.ParseDuration(f[0])
		check(b.t, err)
		e := event.Event{UID: line, Time: noon.Add(after), ID: f[1], Kind: event.FMS, Type: event.Status, Status: f[2]}
		if len(e.ID) == 5 {
			e.Kind, e.Type, e.Status, e.Test = event.ZVEI, event.Alarm, "", f[2] == "test"
		} else if len(f[2]) > 1 {
			e.Type, e.Status, e.Text = event.Text, "", f[2]
		}
		b.Log.Append(e)
	}
	check(b.t, b.Log.Sync(b.t.Context()))
}

// sheet gives each report as "start-end words vehicle(Ausrückzeit in minutes)crew".
func (b *brigade) sheet(from, to time.Time) string {
	at := func(t time.Time) string {
		if t.IsZero() {
			return "?"
		}
		return fmt.Sprint(int(t.Sub(noon).Minutes()))
	}
	var all []string
	for r, err := range b.Between(b.t.Context(), from, to) {
		check(b.t, err)
		words := []string{at(r.Start.Time) + "-" + at(r.End.Time), r.Text, r.Number, r.Notes}
		for word, applies := range map[string]bool{"doubtful": r.EndDoubtful, "exercise": r.Exercise, "test": r.Test, "void": r.IsVoid()} {
			if applies {
				words = append(words, word)
			}
		}
		for _, t := range r.Trips {
			toDeparture := "?"
			if t.ToDeparture != nil {
				toDeparture = fmt.Sprint(*t.ToDeparture / 60)
			}
			words = append(words, fmt.Sprintf("%s(%s)%s", t.Name, toDeparture, t.Crew))
		}
		all = append(all, strings.Join(strings.Fields(strings.Join(words, " ")), " "))
	}
	return strings.Join(all, " | ")
}

func (b *brigade) all() string { return b.sheet(noon.AddDate(0, 0, -9), noon.AddDate(0, 0, 9)) }

func (b *brigade) expect(want string) {
	b.t.Helper()
	if got := b.all(); got != want {
		b.t.Errorf("got  %s\nwant %s", got, want)
	}
}

func (b *brigade) correct(uid string, edits ...report.Edit) {
	b.t.Helper()
	check(b.t, b.Correct(b.t.Context(), report.Change{UID: uid, Edits: edits}))
}

func of(kind report.Kind, parts ...string) report.Edit { return report.Edit{Kind: kind, Parts: parts} }

func words(kind report.Kind, text string, parts ...string) report.Edit {
	return report.Edit{Kind: kind, Text: text, Parts: parts}
}

func timeOf(step string, at time.Time, parts ...string) report.Edit {
	return report.Edit{Kind: report.Time, Step: step, Time: at, Parts: parts}
}

const (
	alarm, hlfOut, dlkOut = "0m 59901 alarm", "4m 67990146 3", "9m 67990130 4"
	south, lfOut          = "120m 59902 alarm", "127m 67990243 3"
	lone, test            = "600m 67990130 3", "1440m 59901 test"
)

var day = []string{
	alarm, "20s 67990146 F2 Musterweg 1", hlfOut, dlkOut, "40m 67990130 2", "50m 67990146 2",
	south, "120m20s 67990243 H1 Beispielweg 2", lfOut, "130m 67990243 4", lone, "630m 67990130 2", "1200m 67990243 2", test,
}

func TestEachCorrectionActsAndIsTakenBack(t *testing.T) {
	const (
		first, second = "0-50 F2 Musterweg 1 HLF(4) DLK(?)", "120-1200 H1 Beispielweg 2 doubtful LF(7)"
		third, fourth = "600-630 DLK(?)", "1440-? test"
	)
	b := newBrigade(t, day...)
	heard := strings.Join([]string{first, second, third, fourth}, " | ")
	for name, c := range map[string]struct {
		uid     string
		edits   []report.Edit
		was, is string
	}{
		"words":            {alarm, []report.Edit{words(report.Number, "1"), words(report.Number, " 17\t"), words(report.Notes, "gut")}, " 1 HLF", " 1 17 gut HLF"},
		"crew":             {alarm, []report.Edit{words(report.Crew, "1 : 8", hlfOut)}, "HLF(4)", "HLF(4)1/8"},
		"exercise":         {dlkOut, []report.Edit{of(report.Exercise)}, " 1 HLF", " 1 exercise HLF"},
		"no test":          {test, []report.Edit{of(report.Real)}, fourth, "1440-?"},
		"time not heard":   {alarm, []report.Edit{timeOf("status_3", minute(3), dlkOut)}, "HLF(4) DLK(?)", "DLK(3) HLF(4)"},
		"wrong time":       {alarm, []report.Edit{timeOf("status_2", minute(45), hlfOut)}, "0-50", "0-45"},
		"forgotten key":    {south, []report.Edit{timeOf("status_1", minute(160), lfOut)}, second, "120-160 H1 Beispielweg 2 LF(7)"},
		"end":              {south, []report.Edit{{Kind: report.End, Time: minute(170)}}, second, "120-170 H1 Beispielweg 2 LF(7)"},
		"alarm not heard":  {lone, []report.Edit{{Kind: report.Alarm, Time: minute(594)}}, third, "594-630 DLK(6)"},
		"wrong alarm":      {alarm, []report.Edit{{Kind: report.Alarm, Time: minute(-2)}}, first, "-2-50 F2 Musterweg 1 HLF(6) DLK(?)"},
		"remove":           {alarm, []report.Edit{of(report.Remove, hlfOut)}, first, "0-40 F2 Musterweg 1 DLK(?)"},
		"remove the last":  {lone, []report.Edit{of(report.Remove, lone)}, third, "600-? void"},
		"add with no time": {alarm, []report.Edit{words(report.Add, "Traktor")}, first, first + " Traktor(?)"},
		"add": {alarm, []report.Edit{{Kind: report.Add, Vehicle: lf}, timeOf("status_3", minute(6)), timeOf("status_2", minute(70)), words(report.Crew, "1/5")},
			first, "0-70 F2 Musterweg 1 HLF(4) LF(6)1/5 DLK(?)"},
		"join":                {south, []report.Edit{of(report.Join, alarm)}, first + " | " + second, "0-1200 F2 Musterweg 1 doubtful HLF(4) DLK(?) LF(7)"},
		"split a trip":        {alarm, []report.Edit{of(report.Split, dlkOut)}, first, "0-50 F2 Musterweg 1 HLF(4) | 9-40 DLK(?)"},
		"split the alarm off": {alarm, []report.Edit{of(report.Split, alarm, hlfOut)}, first, "0-50 F2 Musterweg 1 HLF(4) | 9-40 DLK(?)"},
	} {
		t.Run(name, func(t *testing.T) {
			b.t = t
			b.correct(c.uid, c.edits...)
			b.expect(strings.Replace(heard, c.was, c.is, 1))
			for {
				r, err := b.Find(t.Context(), c.uid)
				if check(t, err); len(r.Corrections) == 0 {
					break
				}
				check(t, b.TakeBack(t.Context(), c.uid, r.Corrections[len(r.Corrections)-1].Seq))
			}
			b.expect(heard)
		})
	}
}

func TestAJoinedIncidentIsWholeInAnyPeriodAndCanBeSplitAgain(t *testing.T) {
	b := newBrigade(t, day...)
	heard := b.all()
	b.correct(alarm, words(report.Notes, "eins"))
	b.correct(south, words(report.Notes, "zwei"), timeOf("status_2", minute(150), lfOut))
	b.correct(alarm, of(report.Join, south))
	b.correct(south, words(report.Crew, "1/5", lfOut))
	for _, at := range []int{1, 80, 140} {
		if got, want := b.sheet(minute(at), minute(at+1)), "0-150 F2 Musterweg 1 eins zwei HLF(4) DLK(?) LF(7)1/5"; got != want {
			t.Errorf("at minute %d: %s", at, got)
		}
	}
	b.correct(alarm, of(report.Split, south, lfOut))
	if got := b.sheet(minute(0), minute(200)); got != "0-50 F2 Musterweg 1 eins zwei HLF(4) DLK(?) | 120-150 H1 Beispielweg 2 LF(7)1/5" {
		t.Errorf("split again: %s", got)
	}
	check(t, b.TakeBack(t.Context(), south, 6))
	check(t, b.TakeBack(t.Context(), south, 4))
	if got := b.sheet(minute(0), minute(200)); got != "0-50 F2 Musterweg 1 eins HLF(4) DLK(?) | 120-150 H1 Beispielweg 2 zwei LF(7)1/5" {
		t.Errorf("without the join: %s", got)
	}
	b.AsHeard = true
	b.expect(heard)
}

func TestCorrectionsOutlastABacklog(t *testing.T) {
	const arrival = "9m 67990146 4"
	b := newBrigade(t, arrival, "50m 67990146 2")
	b.correct(arrival, words(report.Number, "17"), words(report.Crew, "1/8", arrival), timeOf("status_2", minute(45), arrival))
	b.hear(alarm, hlfOut, "5m 67990130 3", "30m 67990130 2")
	b.expect("0-45 17 HLF(4)1/8 DLK(5)")
	b.correct(arrival, words(report.Notes, "gut"))
	b.hear("-12s 59901 alarm") // an earlier copy takes the alarm's place
	b.expect("0-45 17 gut HLF(4)1/8 DLK(5)")
}

func TestCorrectionsOutlastOtherLists(t *testing.T) {
	b := newBrigade(t, alarm, hlfOut, "5m 67990130 3", "6m 67990243 3", "30m 67990130 2", "40m 67990243 2", "50m 67990146 2")
	b.correct(alarm, words(report.Number, "17"), words(report.Crew, "1/8", hlfOut))
	b.expect("0-50 17 HLF(4)1/8 DLK(5) | 6-40 LF(?)")
	b.useList(strings.NewReplacer("HLF;Nord", "HLF;West", "LF;Süd", "LF;Nord").Replace(list))
	b.expect("0-50 17 HLF(4)1/8 DLK(5) LF(6)")
	b.useList("Kennung;Funkrufname\n67990146;HLF\n67990130;DLK\n67990243;LF\n")
	b.expect("0-50 17 HLF(4)1/8 DLK(5) LF(6)")
}

func TestBadEditsAreRefusedWhole(t *testing.T) {
	b := newBrigade(t, append(slices.Clone(day), "100h 59901 alarm")...)
	heard := b.all()
	for want, edit := range map[string]report.Edit{
		"is no crew":                 words(report.Crew, "viele", hlfOut),
		"with the sum at the end":    words(report.Crew, "1/1/7/8", hlfOut),
		"the limit is 120":           words(report.Place, strings.Repeat("ö", 121)),
		"the limit is 40":            words(report.Notes, strings.Repeat("a\r\n", 41)),
		"is before Status 3 of HLF":  timeOf("status_4", minute(2), hlfOut),
		"too far from the incident":  timeOf("status_2", noon.AddDate(1, 0, 0), hlfOut),
		"is no time of a turnout":    timeOf("status_5", minute(2), hlfOut),
		"is before Start":            {Kind: report.End, Time: minute(-5)},
		"Status 3 of HLF (03.06.":    {Kind: report.Alarm, Time: minute(5)},
		"has changed meanwhile":      of(report.Remove, lfOut),
		"Each of the two incidents":  of(report.Split, alarm, hlfOut, dlkOut),
		"hours apart":                of(report.Join, "100h 59901 alarm"),
		"no incident has this uid":   of(report.Join, "other"),
		"is no vehicle's identifier": {Kind: report.Add, Vehicle: "59901"},
		"enter its name":             {Kind: report.Add},
		"no kind of correction":      {Kind: "erase"},
	} {
		if err := b.Correct(t.Context(), edits(alarm, words(report.Number, "17"), edit)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	b.Log.SetRetention(config.Log{KeepTexts: config.Retention{For: time.Hour}})
	if err := b.Correct(t.Context(), edits(alarm, words(report.Place, "Musterweg"))); err == nil || !strings.Contains(err.Error(), "log.keep_texts") {
		t.Errorf("words past their time: %v", err)
	}
	b.expect(heard)
}

func TestCrewsAddUp(t *testing.T) {
	b := newBrigade(t, day...)
	for crew, want := range map[string]int{"1/8": 9, "0/1/8": 9, "1/8/9": 9, "1/5/6": 6, "1/1/2": 4, "1/2/3": 6, "1/0/1": 2, "0/1/1": 2, "1/1/7/9": 9, "6": 6, "": 0} {
		b.correct(alarm, words(report.Crew, crew, hlfOut), words(report.Crew, "1/2", dlkOut))
		r, err := b.Find(t.Context(), alarm)
		check(t, err)
		if people, whole := r.Strength(); people != want+3 || whole != (crew != "") {
			t.Errorf("%q and 1/2 make %d, whole: %t", crew, people, whole)
		}
	}
}

func TestAStichwortIsNeverAnAddress(t *testing.T) {
	for text, want := range map[string]string{
		"F2 Wohnungsbrand\nMusterweg 1": "F2", "th 1, Baum": "TH1", "B 3.2 Dach": "B3.2", "Ölspur, Musterweg": "Ölspur", "Zimmerbrand\nMusterweg 1": "Zimmerbrand",
		"BMA Schule": "BMA", "B 27 km 3": "", "Musterweg 1": "", "Hildebrand, Musterweg 1": "", "Brandweg 3": "", "F\uFFFD Brand": "",
	} {
		if got := report.AsHeard(&incident.Incident{Text: text}).Stichwort(); got != want {
			t.Errorf("%q gives %q", text, got)
		}
	}
}
