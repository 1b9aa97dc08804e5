package pocsag

import "math"

// Step 1: find sync words.
//
// Offset and AC coupling shift the levels, but a step up stays a step up. So a
// cheap first test looks only at the steps where the sync word has its 16
// edges. What passes is correlated with the word itself. No preamble is needed.

const (
	// The bits of the sync word that differ from the one before.
	syncEdges = (syncWord ^ syncWord>>1) &^ (1 << (wordBits - 1))
	edgeCount = 16
)

// syncShapes are the sync word behind no, some and heavy AC coupling, with a
// mean of 0 and a power of 1.
var syncShapes = [...]levels{syncShape(0), syncShape(0.3), syncShape(0.8)}

func syncShape(sagPerBit float64) (shape levels) {
	var sag, mean, power float64
	for i := range shape {
		shape[i] = level(syncWord.bit(i)) - sag
		sag += sagPerBit * shape[i]
		mean += shape[i] / wordBits
	}
	for i := range shape {
		shape[i] -= mean
		power += shape[i] * shape[i]
	}
	for i := range shape {
		shape[i] /= math.Sqrt(power)
	}
	return shape
}

// candidate is what may be a sync word.
type candidate struct {
	start, fit float64
	sign       float64 // -1 if the signal is inverted
}

type search struct {
	period float64 // of a bit
	origin float64
	bits   int64 // searched since origin
	falls  [searchPhases]word
	found  []candidate
}

func (s *search) restart(now float64) { *s = search{period: s.period, origin: now} }

// scan goes on as far as the signal reaches.
func (s *search) scan(g *integral) {
	var sums, levels [searchPhases]float64
	timeOf := func(bit int64, phase int) float64 {
		return s.origin + float64(bit*searchPhases+int64(phase))*(s.period/searchPhases)
	}
	for phase := range sums {
		sums[phase] = g.at(timeOf(s.bits-1, phase))
		levels[phase] = sums[phase] - g.at(timeOf(s.bits-2, phase))
	}
	for end := g.end(); timeOf(s.bits, searchPhases-1) <= end; s.bits++ {
		for phase := range searchPhases {
			now := timeOf(s.bits, phase)
			sum := g.at(now)
			level := sum - sums[phase]
			falls := s.falls[phase]<<1 | word(math.Float64bits(level-levels[phase])>>63)
			sums[phase], levels[phase], s.falls[phase] = sum, level, falls
			if wrong := distance(falls&syncEdges, syncWord&syncEdges); wrong <= maxWrongEdges {
				s.correlate(g, now-wordBits*s.period, 1)
			} else if wrong >= edgeCount-maxWrongEdges {
				s.correlate(g, now-wordBits*s.period, -1)
			}
		}
	}
}

func (s *search) correlate(g *integral, start, sign float64) {
	y := g.levels(start, s.period)
	var sum, squares, plain, some, heavy float64
	for i, v := range &y {
		sum, squares = sum+v, squares+v*v
		plain, some, heavy = plain+v*syncShapes[0][i], some+v*syncShapes[1][i], heavy+v*syncShapes[2][i]
	}
	const faintest = 1e-12 // below this is rounding, not signal
	match := max(sign*plain, sign*some, sign*heavy, 0)
	c := candidate{start, match * match / (squares - sum*sum/wordBits + faintest), sign}
	last := len(s.found) - 1
	switch {
	case c.fit < minSyncFit:
	case last < 0 || start-s.found[last].start > 1.5*s.period:
		s.found = append(s.found, c)
	case c.fit > s.found[last].fit:
		s.found[last] = c
	}
}
