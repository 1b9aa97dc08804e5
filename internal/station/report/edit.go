package report

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/form"
	"fmsd/internal/problem"
)

const (
	// These keep a long report on two pages. The first two are in characters.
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

	field string // of the form that it came from
}

// edit plans one correction for each edit. Each sees those before it.
func (p *planner) edit(ctx context.Context, edits []Edit) error {
	if len(p.report.history())+len(edits) > maxCorrections {
		return problem.Newf("Ein Einsatz kann höchstens %d Korrekturen haben. Bitte überholte zurücknehmen und löschen.",
			"An incident can have %d corrections at most. Take back and delete those that are outdated.", maxCorrections)
	}
	next, err := p.book.Log.NextCorrection(ctx)
	if err != nil {
		return err
	}
	edited, err := p.book.load(ctx, p.period)
	if err != nil {
		return err
	}
	p.askAboutJoins(edits)
	var added string
	for i, edit := range edits {
		r := edited.find(p.opened).report
		if r == nil {
			return errStale
		}
		if len(edit.Parts) == 0 && added != "" && edit.Kind.isOfTrip() {
			edit.Parts = []string{added}
		}
		c := &Correction{
			Seq: next + int64(i), Made: clock.Now(), Deed: Deed{Kind: edit.Kind, Anchor: r.anchor(p.book.Groups), Rules: r.rules()},
			filing: filing{Edition: followingEdition, Key: p.Key},
		}
		if err := p.word(c, r, edit); err != nil {
			return form.At(edit.field, err)
		}
		if err := p.locate(ctx, c); err != nil {
			return form.At(edit.field, err)
		}
		p.added = append(p.added, c)
		edited.applyOne(c)
		p.needsConsent = p.needsConsent || c.Kind.regroups() || c.Kind == Remove
		if c.Kind == Add {
			added = c.addedKey()
			p.warnOfTwin(c)
		}
		p.fields[timeSlot(c)] = edit.field
	}
	return nil
}

// word fills in a correction from an edit.
func (p *planner) word(c *Correction, r *Report, edit Edit) (err error) {
	switch edit.Kind {
	case Number, Keyword, Place, Leader, Notes:
		c.Text, err = cleanWords(edit.Text, edit.Kind == Notes)
	case Exercise, Real:
	case Alarm, End:
		c.Time, err = edit.Time, r.checkTime(edit.Time)
	case Add:
		err = c.wordVehicle(edit)
	case Join:
		err = p.wordJoin(c, edit)
	case Split:
		err = p.wordSplit(c, r, edit)
	case Remove, Confirm, Time, Crew:
		err = c.wordTrip(r, edit)
	default:
		err = problem.Newf("%.40q ist keine Art von Korrektur.", "%.40q is no kind of correction.", edit.Kind)
	}
	c.HasText = c.Text != ""
	return err
}

// warnOfTwin catches a vehicle that somebody else has added meanwhile, or that the person has added without seeing the answer.
func (p *planner) warnOfTwin(c *Correction) {
	isTwin := func(t *Trip) bool { return t.ID == c.Vehicle && strings.EqualFold(t.Name, c.Name) }
	if slices.ContainsFunc(p.report.Trips, isTwin) {
		p.warn(say("%s steht schon im Bericht. Das wäre eine weitere Fahrt.", "%s is in the report already. This would be a further trip.", c.Name))
	}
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

func (c *Correction) wordTrip(r *Report, edit Edit) (err error) {
	t := r.trip(cmp.Or(edit.Parts...))
	if t == nil || len(edit.Parts) != 1 {
		return errStale
	}
	c.Anchor, c.Parts = t.origin, []Ref{t.ref}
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
