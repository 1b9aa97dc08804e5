package district

// A Trial scores a subject on one district after another, until enough alarms have been seen.
type Trial struct {
	Leitstellen []Leitstelle // each gets the same number of districts
	List        List
	Seed        uint64 // of the first district; the others count up from it
	Alarms      int    // of the brigades, at least
}

// Run returns the score under each Leitstelle.
func (t Trial) Run(newSubject func(*District) (Subject, error)) ([]Score, error) {
	const alarmsPerDay, mostDays = 6, 182 // half a year is 50 MB of events
	days := min(max(t.Alarms/alarmsPerDay/len(t.Leitstellen), 7), mostDays)
	scores := make([]Score, len(t.Leitstellen))
	for seed, alarms := t.Seed, 0; alarms < t.Alarms; {
		for i, l := range t.Leitstellen {
			d := New(Options{Seed: seed, Leitstelle: l, List: t.List, Days: days})
			subject, err := newSubject(d)
			if err != nil {
				return nil, err
			}
			score := d.Judge(subject)
			scores[i].Add(score)
			alarms += score.Brigades[Alarms]
			seed++
		}
	}
	return scores, nil
}
