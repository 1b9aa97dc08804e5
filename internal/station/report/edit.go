package report

import (
	"context"
	"encoding/json"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"
	"unicode/utf8"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/problem"
	"fmsd/internal/station/incident"
	"fmsd/internal/store"
)

const (
	// These keep a report on two pages. The first two are in characters.
	maxWords = 120
	maxNotes = 2000
	maxLines = 40
	// maxCorrections bounds one report's work.
	maxCorrections = 500
	// maxEarly is how long before what was heard a typed time may lie.
	maxEarly = 24 * time.Hour
)

// An Edit asks for one correction.
type Edit struct {
	Kind Kind `json:"kind"`
	// Parts are trips' keys and loops' uids: the trip that is meant, what is split off, or the uid of the incident that joins.
	// An edit of a trip without one is about the vehicle that was added before it.
	Parts   []string  `json:"parts"`
	Vehicle string    `json:"vehicle"`
	Step    string    `json:"step"`
	Time    time.Time `json:"time"`
	Text    string    `json:"text"` // words, a crew, or the name of a vehicle that has no id
}

// writing lets each edit see those before it.
var writing sync.Mutex

var errStale = problem.Newf("Der Einsatz hat sich inzwischen geändert. Bitte die Seite neu laden.", "The incident has changed meanwhile. Load the page again.")

// Correct stores the edits of a report, all or none. A problem.Problem says what is wrong with one.
func (b Book) Correct(ctx context.Context, uid string, edits []Edit) error {
	writing.Lock()
	defer writing.Unlock()
	s, r, err := b.open(ctx, uid)
	if err != nil {
		return err
	}
	if len(r.Corrections)+len(edits) > maxCorrections {
		return problem.Newf("Ein Einsatz kann höchstens %d Korrekturen haben. Bitte überholte zurücknehmen.", "An incident can have %d corrections at most. Take back those that are outdated.", maxCorrections)
	}
	next, err := b.Log.NextCorrection(ctx)
	if err != nil {
		return err
	}
	var rows []store.Correction
	for i, edit := range edits {
		if added := slices.IndexFunc(edits[:i], func(e Edit) bool { return e.Kind == Add }); added >= 0 && len(edit.Parts) == 0 && (edit.Kind == Time || edit.Kind == Crew) {
			edit.Parts = []string{(&Correction{Seq: next + int64(added)}).addedKey()}
		}
		c := &Correction{Seq: next + int64(i), Made: clock.Now(), Deed: Deed{Kind: edit.Kind, Anchor: r.anchor(b.Groups), Rules: r.rules()}}
		if err := b.word(ctx, c, r, edit); err != nil {
			return err
		}
		row, err := b.row(ctx, c)
		if err != nil {
			return err
		}
		rows = append(rows, row)
		s.applyOne(c)
	}
	if err := r.checkOrder(next); err != nil {
		return err
	}
	return b.Log.Correct(rows)
}

// word fills in a correction from an edit.
func (b Book) word(ctx context.Context, c *Correction, r *Report, edit Edit) (err error) {
	switch edit.Kind {
	case Number, Keyword, Place, Leader, Notes:
		c.Text, err = cleanWords(edit.Text, edit.Kind == Notes)
	case Exercise, Real:
	case Alarm, End:
		c.Time, err = edit.Time, r.checkTime(edit.Time)
	case Add:
		err = c.wordVehicle(edit)
	case Join:
		err = b.wordJoin(ctx, c, r, edit)
	case Split:
		err = c.wordSplit(r, edit, b.Groups)
	case Remove, Confirm, Time, Crew:
		err = c.wordTrip(r, edit)
	default:
		err = problem.Newf("%.40q ist keine Art von Korrektur.", "%.40q is no kind of correction.", edit.Kind)
	}
	c.HasText = c.Text != ""
	return err
}

func (b Book) row(ctx context.Context, c *Correction) (store.Correction, error) {
	e, found, err := b.Log.Event(ctx, c.Anchor.UID)
	switch {
	case err != nil:
		return store.Correction{}, err
	case !found:
		return store.Correction{}, errStale
	case c.HasText && !b.Log.KeepsTextOf(e):
		return store.Correction{}, problem.Newf("Texte zu diesem Einsatz würden gleich wieder gelöscht. Dafür log.keep_texts verlängern.",
			"Words about this incident would be deleted again at once. To keep them, raise log.keep_texts.")
	}
	deed, err := json.Marshal(c.Deed)
	return store.Correction{Seq: c.Seq, Made: c.Made, EventSeq: e.Seq, EventTime: e.Time, Text: c.Text, JSON: string(deed)}, err
}

func cleanWords(text string, isNotes bool) (string, error) {
	text = strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && (r != '\n' || !isNotes) {
			return ' '
		}
		return r
	}, strings.ReplaceAll(text, "\r\n", "\n")))
	limit := maxWords
	if isNotes {
		limit = maxNotes
	}
	if n := utf8.RuneCountInString(text); n > limit {
		return "", problem.Newf("„%.20s …“ hat %d Zeichen, erlaubt sind %d.", "“%.20s …” has %d characters, and the limit is %d.", text, n, limit)
	}
	if n := strings.Count(text, "\n") + 1; n > maxLines {
		return "", problem.Newf("Die Bemerkungen haben %d Zeilen, erlaubt sind %d.", "The notes have %d lines, and the limit is %d.", n, maxLines)
	}
	return text, nil
}

func (c *Correction) wordVehicle(edit Edit) (err error) {
	if edit.Vehicle == "" {
		if c.Text, err = cleanWords(edit.Text, false); err == nil && c.Text == "" {
			return problem.Newf("Bitte ein Fahrzeug wählen, oder seinen Namen eingeben.", "Choose a vehicle, or enter its name.")
		}
		return err
	}
	c.Vehicle = strings.ToUpper(edit.Vehicle)
	if kind, _ := event.KindOfID(c.Vehicle); kind.Name != event.FMS {
		return problem.Newf("%.40q ist keine Kennung eines Fahrzeugs: Die hat 8 Stellen.", "%.40q is no vehicle's identifier, which has 8 digits.", edit.Vehicle)
	}
	return nil
}

func (b Book) wordJoin(ctx context.Context, c *Correction, r *Report, edit Edit) error {
	if len(edit.Parts) != 1 {
		return problem.Newf("Bitte einen Einsatz wählen.", "Choose one incident.")
	}
	other, err := b.Find(ctx, edit.Parts[0])
	switch {
	case err != nil:
		return err
	case other.UID == r.UID:
		return errStale
	case other.Start.Time.Sub(r.Start.Time).Abs() > MaxApart:
		return problem.Newf("Die Einsätze liegen über %.0f Stunden auseinander.", "The incidents are over %.0f hours apart.", MaxApart.Hours())
	}
	c.Parts = []Ref{other.anchor(b.Groups)}
	return nil
}

func (c *Correction) wordSplit(r *Report, edit Edit, groups []string) error {
	// The anchor must be among what stays.
	rest, heard := &Report{Incident: new(*r.Incident), Removed: r.Removed}, false
	rest.Alarms = nil
	for _, l := range slices.Concat(r.Alarms...) {
		if slices.Contains(edit.Parts, l.UID) {
			c.Parts, heard = append(c.Parts, refOf(l)), true
		} else {
			rest.Alarms = append(rest.Alarms, incident.Alarm{l})
		}
	}
	// Heard trips first: an added one cannot begin an incident.
	for _, added := range []bool{false, true} {
		for _, t := range r.Trips {
			if t.Added == added && slices.Contains(edit.Parts, t.Key) {
				c.Parts, heard = append(c.Parts, t.ref), heard || !added
			} else if t.Added == added {
				rest.Trips = append(rest.Trips, t)
			}
		}
	}
	if len(c.Parts) != len(edit.Parts) {
		return errStale
	}
	if c.Anchor = rest.anchor(groups); !heard || c.Anchor == (Ref{}) {
		return problem.Newf("In jedem der beiden Einsätze muss ein gehörter Alarm oder eine gehörte Fahrt bleiben.", "Each of the two incidents needs an alarm or a turnout that was heard.")
	}
	return nil
}

func (c *Correction) wordTrip(r *Report, edit Edit) (err error) {
	i := slices.IndexFunc(r.Trips, func(t *Trip) bool { return len(edit.Parts) == 1 && t.Key == edit.Parts[0] })
	if i < 0 {
		return errStale
	}
	t := r.Trips[i]
	if c.Parts = []Ref{t.ref}; edit.Kind != Remove {
		c.Anchor = t.origin
	}
	switch edit.Kind {
	case Time:
		if !slices.Contains(Steps, edit.Step) {
			return problem.Newf("%.40q ist keine Zeit einer Fahrt.", "%.40q is no time of a turnout.", edit.Step)
		}
		c.Step, c.Time, err = edit.Step, edit.Time, r.checkTime(edit.Time)
	case Crew:
		c.Crew = strings.NewReplacer(" ", "", ":", "/").Replace(edit.Text)
		if _, ok := headCount(c.Crew); !ok && c.Crew != "" {
			return problem.Newf("%.40q ist keine Stärke. So geht es: 1/8, 0/1/8 oder 0/1/8/9, mit der Summe am Ende.", "%.40q is no crew. Write 1/8, 0/1/8 or 0/1/8/9, with the sum at the end.", edit.Text)
		}
	}
	return err
}

var crewPattern = regexp.MustCompile(`^\d{1,2}(/\d{1,2}){0,3}$`)

// headCount adds a crew up. The last of four numbers is their sum, and so is that of 1/8/9.
func headCount(crew string) (people int, ok bool) {
	if !crewPattern.MatchString(crew) {
		return 0, false
	}
	var numbers []int
	for part := range strings.SplitSeq(crew, "/") {
		n, _ := strconv.Atoi(part)
		numbers, people = append(numbers, n), people+n
	}
	last := numbers[len(numbers)-1]
	if isSum := people == 2*last; len(numbers) == 4 || len(numbers) == 3 && isSum && numbers[0] > 0 {
		return last, isSum
	}
	return people, true
}

func (r *Report) checkTime(t time.Time) error {
	const layout = "02.01.2006 15:04"
	switch since := t.Sub(r.anchor(nil).Time); {
	case t.IsZero():
	case since < -maxEarly || since > maxLength:
		return problem.Newf("%s liegt zu weit vom Einsatz entfernt: höchstens einen Tag davor oder 30 Tage danach.",
			"%s is too far from the incident: a day before it or 30 days after it at most.", t.Local().Format(layout))
	case t.After(clock.Now().Add(refSlack)) && t.After(r.Last.Time):
		return problem.Newf("%s liegt in der Zukunft.", "%s is in the future.", t.Local().Format(layout))
	}
	return nil
}

// checkOrder refuses times that run backwards, if the corrections from this Seq on have set any.
func (r *Report) checkOrder(since int64) error {
	for _, c := range r.Corrections {
		if c.Seq < since || c.Time.IsZero() {
			continue
		}
		if !r.End.IsZero() && r.End.Time.Before(r.Start.Time) {
			return problem.Newf("Das Ende läge vor dem Beginn.", "The end would be before the beginning.")
		}
		for _, t := range r.Trips {
			if c.Kind == Alarm && !t.Start().IsZero() && t.Start().Time.Before(c.Time) {
				return problem.Newf("%s ist schon vor diesem Alarm ausgerückt.", "%s left before this alarm.", t.Name)
			}
			if c.Kind != Time || t.Key != c.Parts[0].UID {
				continue
			}
			// The page shows and sends whole seconds.
			latest, latestStep := int64(math.MinInt64), ""
			for i, m := range t.Times() {
				step := strings.NewReplacer("status_", "Status ", "alarm", "Alarm").Replace(Steps[i])
				if m.IsZero() {
					continue
				} else if m.Time.Unix() < latest {
					return problem.Newf("%s: %s läge vor %s. Stimmt das Datum?", "%s: %s would be before %s. Is the date right?", t.Name, step, latestStep)
				}
				latest, latestStep = m.Time.Unix(), step
			}
		}
	}
	return nil
}

// TakeBack undoes one of a report's corrections. An added vehicle takes its times and its crew with it.
func (b Book) TakeBack(ctx context.Context, uid string, seq int64) error {
	r, err := b.Find(ctx, uid)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(r.Corrections, func(c *Correction) bool { return c.Seq == seq })
	if i < 0 {
		return errStale
	}
	seqs := []int64{seq}
	for _, c := range r.Corrections {
		if len(c.Parts) == 1 && c.Parts[0].UID == r.Corrections[i].addedKey() {
			seqs = append(seqs, c.Seq)
		}
	}
	return b.Log.TakeBack(seqs)
}
