package report

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"slices"
	"strings"
	"sync"

	"fmsd/internal/form"
	"fmsd/internal/problem"
	"fmsd/internal/store"
)

// A Change is what a person asks of a report. It is made whole or not at all.
type Change struct {
	// UID is that of any of the report's alarms or turnouts.
	UID   string `json:"uid"`
	Edits []Edit `json:"edits"`
	// Fields are edits of the report's Sheet.
	Fields []form.Edit `json:"fields"`
	// In place of edits, one of these may name a correction. Only one that is taken back can be erased.
	TakeBack int64 `json:"take_back"`
	Redo     int64 `json:"redo"`
	Erase    int64 `json:"erase"`
	// Answers has a Choice's Value by its Question's Name.
	Answers map[string]string `json:"answers"`

	form.Basis `json:"-"`
}

// A Plan is what a change would do.
type Plan struct {
	// Revision is that of the reports that it concerns.
	Revision  string
	Questions []Question
	// Effects rest on the first choice where a question has no answer.
	Effects []form.Effect

	needsConsent   bool
	added, amended []*Correction
	erased         []int64
}

// A Question is something that a change leaves open.
type Question struct {
	Name    string
	Text    problem.Problem
	Choices []Choice
	// HasDefault says that the first choice is safe to take unasked.
	HasDefault bool
}

// A Choice is an answer to a Question.
type Choice struct {
	Value string
	Text  problem.Problem
}

// writing lets each change see those before it.
var writing sync.Mutex

var errStale = problem.Newf("Der Einsatz hat sich inzwischen geändert. Bitte die Seite neu laden.", "The incident has changed meanwhile. Load the page again.")

// Correct makes a change. It may return a problem.Problem, or one of the answers of package form.
func (b Book) Correct(ctx context.Context, change Change) error {
	writing.Lock()
	defer writing.Unlock()
	plan, err := b.Plan(ctx, change)
	if err != nil || plan.isEmpty() {
		return err
	}
	for _, q := range plan.Questions {
		canBeAsked := change.Revision != ""
		if canBeAsked && !q.HasDefault && !q.offers(change.Answers[q.Name]) {
			return form.Errorf("answers/"+q.Name, "Bitte auswählen.", "Please choose one.")
		}
	}
	if plan.needsConsent {
		if err := change.Ask(plan.Revision, func() ([]form.Effect, error) { return plan.Effects, nil }); err != nil {
			return err
		}
	}
	if len(plan.erased) > 0 {
		return b.Log.EraseCorrections(plan.erased)
	}
	return b.Log.Correct(rowsOf(plan.added), rowsOf(plan.amended)...)
}

// TakeBack is Correct for one who cannot be asked.
func (b Book) TakeBack(ctx context.Context, uid string, seq int64) error {
	return b.Correct(ctx, Change{UID: uid, TakeBack: seq})
}

func (p *Plan) isEmpty() bool { return len(p.added)+len(p.amended)+len(p.erased) == 0 }

func (q Question) offers(value string) bool {
	return slices.ContainsFunc(q.Choices, func(c Choice) bool { return c.Value == value })
}

// A planner works a Plan out. Its Revision is the Plan's.
type planner struct {
	Change
	Plan
	book Book

	// opened is the event of the change's UID, and joining are the reports that it joins, by the uid that it gave.
	opened  Ref
	joining map[string]*Report
	period  period
	before  *set
	report  *Report
	// fields says from which field of a form a time came.
	fields map[slot]string
}

// Plan says what Correct would do, by reading the reports as if it had been done.
func (b Book) Plan(ctx context.Context, change Change) (*Plan, error) {
	p := &planner{Change: change, book: b, fields: map[slot]string{}}
	if err := p.open(ctx); err != nil {
		return nil, err
	}
	p.Revision = p.report.Revision()
	if p.wasMade() {
		return &p.Plan, nil
	}
	if err := p.prepare(ctx); err != nil || p.isEmpty() {
		return &p.Plan, err
	}
	after, err := p.outcome(ctx)
	if err != nil {
		return nil, err
	}
	was, will := p.concerned(after)
	if err := p.checkOrder(was, will); err != nil {
		return nil, err
	}
	if seen := change.Revision; seen != "" && !strings.HasPrefix(seen, p.report.shape()) {
		p.warn(say("Jemand hat diesen Einsatz inzwischen geteilt oder zusammengeführt.", "Somebody has split or joined this incident in the meantime."))
	}
	p.Revision = p.report.shape() + fingerprint(was)
	if len(p.erased) == 0 {
		p.Effects = append(p.Effects, effects(was, will)...)
	}
	return &p.Plan, nil
}

func (p *planner) open(ctx context.Context) (err error) {
	p.opened, err = p.book.refTo(ctx, p.UID)
	if err != nil {
		return err
	}
	p.period = period{p.opened.Time, p.opened.Time}
	var others []Ref
	for _, edit := range p.Edits {
		if edit.Kind != Join || len(edit.Parts) != 1 {
			continue
		}
		other, err := p.book.refTo(ctx, edit.Parts[0])
		if err != nil {
			return err
		}
		if other.Time.Sub(p.opened.Time).Abs() > MaxApart+maxLength {
			return errTooFarApart
		}
		others, p.period = append(others, other), p.period.with(other.Time)
	}
	p.before, err = p.book.load(ctx, p.period)
	p.report, p.joining = p.before.find(p.opened).report, map[string]*Report{}
	if err != nil || p.report == nil {
		return cmp.Or(err, ErrNotFound)
	}
	for _, other := range others {
		p.joining[other.UID] = p.before.find(other).report
	}
	return nil
}

// stored returns all corrections that were read, oldest first.
func (p *planner) stored() (all []*Correction) {
	for _, r := range p.before.reports {
		all = append(all, r.history()...)
	}
	slices.SortFunc(all, bySeq)
	return slices.Compact(all)
}

// wasMade reports a change that is sent again.
func (p *planner) wasMade() bool {
	return p.Key != "" && slices.ContainsFunc(p.stored(), func(c *Correction) bool { return c.filing.Key == p.Key })
}

func (p *planner) prepare(ctx context.Context) error {
	switch {
	case p.TakeBack != 0:
		return p.takeBack(ctx)
	case p.Redo != 0:
		return p.redo(ctx)
	case p.Erase != 0:
		return p.erase()
	}
	edits, err := p.report.editsOf(p.Fields)
	if err != nil {
		return err
	}
	return p.edit(ctx, slices.Concat(p.Edits, edits))
}

// outcome reads the reports as they are with what is planned so far.
func (p *planner) outcome(ctx context.Context) (*set, error) {
	book := p.book
	book.planned = rowsOf(slices.Concat(p.added, p.amended))
	return book.load(ctx, p.period)
}

// concerned returns the reports that the change is about, before and after it.
func (p *planner) concerned(after *set) (was, will []*Report) {
	refs := []Ref{p.opened}
	for _, c := range slices.Concat(p.added, p.amended) {
		if c.Kind.regroups() {
			refs = append(append(refs, c.Anchor), c.Parts...)
		}
	}
	for known := -1; known < len(was)+len(will); {
		known = len(was) + len(will)
		was, will = p.before.reportsOf(refs), after.reportsOf(refs)
		for _, r := range slices.Concat(was, will) {
			refs = append(refs, r.events(nil)...)
		}
	}
	return was, will
}

// ask notes a question, and returns its answer or else the first choice.
func (p *planner) ask(q Question) string {
	p.Questions = append(p.Questions, q)
	if answer := p.Answers[q.Name]; q.offers(answer) {
		return answer
	}
	return q.Choices[0].Value
}

func (p *planner) warn(text problem.Problem, items ...problem.Problem) {
	p.needsConsent, p.Effects = true, append(p.Effects, form.Effect{Text: text, Items: items, Grave: true})
}

// locate notes the event with which a correction ages.
func (p *planner) locate(ctx context.Context, c *Correction) error {
	e, found, err := p.book.Log.Event(ctx, c.Anchor.UID)
	isNew := c.row.Seq == 0
	switch {
	case err != nil:
		return err
	case !found:
		return errStale
	case isNew && c.HasText && !p.book.Log.KeepsTextOf(e):
		return problem.Newf("Texte zu diesem Einsatz würden gleich wieder gelöscht. Dafür log.keep_texts verlängern.",
			"Words about this incident would be deleted again at once. To keep them, raise log.keep_texts.")
	}
	c.row.EventSeq, c.row.EventTime = e.Seq, e.Time
	return nil
}

func rowsOf(corrections []*Correction) (rows []store.Correction) {
	for _, c := range corrections {
		encoded, _ := json.Marshal(record{c.Deed, c.filing}) // its times were read from JSON, or from the log
		rows = append(rows, store.Correction{Seq: c.Seq, Made: c.Made, EventSeq: c.row.EventSeq, EventTime: c.row.EventTime, Text: c.Text, JSON: string(encoded)})
	}
	return rows
}

// Revision changes with its corrections, alarms and vehicles.
func (r *Report) Revision() string { return r.shape() + fingerprint([]*Report{r}) }

// shape is the first part of a revision. It changes with the joins and splits.
func (r *Report) shape() string {
	sum := fnv.New32a()
	for _, c := range r.Corrections {
		if c.Kind.regroups() {
			fmt.Fprintln(sum, c.Seq)
		}
	}
	return fmt.Sprintf("%x-", sum.Sum32())
}

func fingerprint(reports []*Report) string {
	sum := fnv.New64a()
	for _, r := range reports {
		for _, c := range r.history() {
			fmt.Fprintln(sum, c.Seq, c.row.JSON)
		}
		for _, ref := range r.events(nil) {
			fmt.Fprintln(sum, ref.UID)
		}
	}
	return fmt.Sprintf("%x", sum.Sum64())
}
