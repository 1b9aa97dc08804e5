package district

import (
	"errors"
	"runtime"
	"sync"
)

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
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	for seed, alarms := t.Seed, 0; alarms < t.Alarms; seed += uint64(len(t.Leitstellen)) {
		var round sync.WaitGroup
		errs := make([]error, len(t.Leitstellen))
		for i, l := range t.Leitstellen {
			cores <- struct{}{}
			round.Go(func() {
				defer func() { <-cores }()
				d := New(Options{Seed: seed + uint64(i), Leitstelle: l, List: t.List, Days: days})
				var subject Subject
				if subject, errs[i] = newSubject(d); errs[i] == nil {
					scores[i].Add(d.Judge(subject))
				}
			})
		}
		round.Wait()
		if err := errors.Join(errs...); err != nil {
			return nil, err
		}
		alarms = 0
		for _, score := range scores {
			alarms += score.Brigades[Alarms]
		}
	}
	return scores, nil
}
