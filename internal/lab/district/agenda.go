package district

import (
	"cmp"
	"container/heap"
	"time"
)

// agenda runs steps in order of simulated time.
type agenda struct {
	now   time.Duration
	steps steps
	added int
}

type step struct {
	at    time.Duration
	order int
	do    func()
}

func (a *agenda) after(wait time.Duration, do func()) {
	a.added++
	heap.Push(&a.steps, step{a.now + max(wait, 0), a.added, do})
}

// runUntil runs the steps that are due before t.
func (a *agenda) runUntil(t time.Duration) {
	for len(a.steps) > 0 && a.steps[0].at < t {
		a.runNext()
	}
	a.now = t
}

func (a *agenda) runAll() {
	for len(a.steps) > 0 {
		a.runNext()
	}
}

func (a *agenda) runNext() {
	next := heap.Pop(&a.steps).(step)
	a.now = next.at
	next.do()
}

type steps []step

func (s steps) Len() int      { return len(s) }
func (s steps) Swap(i, j int) { s[i], s[j] = s[j], s[i] }
func (s *steps) Push(x any)   { *s = append(*s, x.(step)) }

func (s steps) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(s[i].at, s[j].at), cmp.Compare(s[i].order, s[j].order)) < 0
}

func (s *steps) Pop() any {
	last := (*s)[len(*s)-1]
	*s = (*s)[:len(*s)-1]
	return last
}
