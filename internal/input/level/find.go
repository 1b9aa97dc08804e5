package level

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"time"

	"fmsd/internal/input/meter"
	"fmsd/internal/problem"
)

// The noise of an open squelch is the loudest that a receiver gives, so no telegram clips where that does not.
// The search goes by what it measures, since many cards state their steps in dB wrongly.
const (
	// The peaks of noise lie 12 dB over this.
	targetDB = -18
	nearDB   = 1.5
	// What a card with coarse steps may end at.
	lowestDB, highestDB = -30, -14
	// What will do where the card has no more gain.
	enoughDB = -26
	// The search stays below this share of the range. What needs more gain may well be the hiss behind a closed squelch.
	ceiling = 0.9
	// It tells this many parts of the range apart, which takes eight tries.
	resolution = 200
	// Noise keeps its level better than this. Speech does not, nor does noise that a call breaks into.
	steadyDB = 5

	tryLength   = 500 * time.Millisecond
	proofLength = 2 * time.Second
)

const (
	unchangedDE = " Der Pegel bleibt, wie er war."
	unchangedEN = "; the level is as it was"
)

var (
	errQuiet = problem.New("Es ist kein Rauschen zu hören, oder nur ein sehr leises. Bitte die Rauschsperre öffnen, das Funkgerät lauter stellen und das Kabel prüfen."+unchangedDE,
		"there is no noise, or only a faint one: open the squelch, turn the receiver up and check the cable"+unchangedEN)
	errLoud = problem.New("Der Ton ist selbst ganz unten zu laut. Bitte das Funkgerät leiser stellen, oder einen Spannungsteiler einsetzen."+unchangedDE,
		"the audio is too loud even at the lowest level: turn the receiver down, or put a voltage divider in the line"+unchangedEN)
	errHum = problem.New("Es ist fast nur Brummen zu hören. Bitte die Rauschsperre öffnen, und Kabel und Masse prüfen."+unchangedDE,
		"there is little but hum: open the squelch, and check the cable and its ground"+unchangedEN)
	errUnsteady = problem.New("Der Ton war nicht gleichmäßig. Bitte die Rauschsperre öffnen und es noch einmal versuchen, wenn niemand funkt."+unchangedDE,
		"the audio was not steady: open the squelch, and try again when nobody transmits"+unchangedEN)
)

// A listener sets the sliders to these steps, and measures each channel.
type listener func(steps []int, length time.Duration) ([]meter.Sound, error)

// find returns the steps for a volume's sliders, which are one for each channel or one for all.
// A slider whose channel has no receiver stays where it was, and is listed as unused.
func find(start []int, top int, listen listener) (steps []int, unused []int, err error) {
	searches := make([]*search, len(start))
	for i, step := range start {
		searches[i] = newSearch(step, top)
	}
	steps = make([]int, len(start))
	hear := func(length time.Duration, take func(*search, meter.Sound)) error {
		for i, s := range searches {
			steps[i] = s.step
		}
		sounds, err := listen(steps, length)
		if err != nil {
			return err
		}
		if len(searches) == 1 {
			sounds = []meter.Sound{loudest(sounds)}
		}
		for i, s := range searches {
			take(s, sounds[i])
		}
		return nil
	}

	for slices.ContainsFunc(searches, func(s *search) bool { return !s.isOver }) {
		if err := hear(tryLength, (*search).narrow); err != nil {
			return nil, nil, err
		}
	}
	if err := failureOf(searches); err != nil {
		return nil, nil, err
	}
	if err := hear(proofLength, (*search).prove); err != nil {
		return nil, nil, err
	}
	for i, s := range searches {
		if s.hearsNoReceiver() {
			unused = append(unused, i)
		}
	}
	return steps, unused, failureOf(searches)
}

// failureOf is nil if a level is found for every channel with a receiver, and there is one.
func failureOf(searches []*search) error {
	for _, s := range searches {
		if s.err != nil && !s.hearsNoReceiver() {
			return s.err
		}
	}
	if slices.ContainsFunc(searches, func(s *search) bool { return s.err == nil }) {
		return nil
	}
	return searches[0].err
}

// loudest leaves out an open channel that only hums.
func loudest(sounds []meter.Sound) meter.Sound {
	others := slices.DeleteFunc(slices.Clone(sounds), func(s meter.Sound) bool { return s.Hums })
	if len(others) > 0 {
		sounds = others
	}
	return slices.MaxFunc(sounds, func(a, b meter.Sound) int { return cmp.Compare(a.LevelDB, b.LevelDB) })
}

// A search halves the range of one slider until the noise is at its target.
type search struct {
	start, highest, grain int
	step                  int // to try next, or the result

	below, above int // the nearest steps that were too quiet and too loud; at first, those outside the range
	belowDB      float64
	isOver       bool
	err          error
}

func newSearch(start, top int) *search {
	highest := int(ceiling * float64(top))
	return &search{
		start: start, highest: highest, grain: max(top/resolution, 1), step: min(start, highest),
		below: -1, above: highest + 1, belowDB: math.Inf(-1),
	}
}

func (s *search) narrow(heard meter.Sound) {
	switch {
	case s.isOver:
		return
	case heard.Hums:
		s.fail(errHum)
		return
	case math.Abs(heard.LevelDB-targetDB) <= nearDB:
		s.isOver = true
		return
	case heard.LevelDB > targetDB:
		s.above = s.step
	default:
		s.below, s.belowDB = s.step, heard.LevelDB
	}
	switch {
	case s.above-s.below > s.grain:
		s.step = (s.below + s.above) / 2
	case s.above > s.highest && s.belowDB < enoughDB:
		s.fail(errQuiet)
	case s.below <= 0 && s.belowDB < lowestDB: // the lowest step often mutes
		s.fail(errLoud)
	default:
		s.step, s.isOver = s.below, true
	}
}

// prove finds a search out that a call has misled.
func (s *search) prove(heard meter.Sound) {
	isRight := heard.LevelDB >= lowestDB && heard.LevelDB <= highestDB && heard.SwingDB <= steadyDB && !heard.Hums
	if s.err == nil && !isRight {
		s.fail(errUnsteady)
	}
}

func (s *search) fail(err error) { s.step, s.isOver, s.err = s.start, true, err }

func (s *search) hearsNoReceiver() bool {
	return errors.Is(s.err, errQuiet) || errors.Is(s.err, errHum)
}
