package level

import (
	"context"
	"errors"
	"time"

	"fmsd/internal/input/meter"
	"fmsd/internal/mixer"
	"fmsd/internal/problem"
)

const (
	// patience ends a change before the answer's own time is up.
	patience = 25 * time.Second
	// After a change, samples may still come that the card has buffered at the old level.
	settling = 400 * time.Millisecond
)

var (
	// ErrNoCard is for a source that is no sound card with a mixer, or whose card is not there.
	ErrNoCard = problem.New("Dieser Empfänger hat gerade keine Soundkarte, deren Pegel sich einstellen ließe.", "this source has no sound card at present whose level could be set")

	errNoVolume = problem.New("Diese Soundkarte hat keinen Pegelregler. Bitte die Lautstärke am Funkgerät einstellen.", "this sound card has no capture volume: use the receiver's volume")
	errFixed    = problem.New("Das ist gesperrt: Die Konfigurationsdatei setzt „level“.", "this is locked: the config file sets level")
	errFinding  = problem.New("Der Pegel wird gerade gesucht. Bitte das Ende abwarten.", "the level is being searched for: wait for the end")
	errCardLost = problem.New("Die Soundkarte antwortet nicht. Bitte ihren Stecker prüfen.", "the sound card does not answer: check its plug")
)

// Save stores a card's setting, so that Memory has it.
type Save func(mixer.Setting) error

// A change is one person's turn at a card.
type change struct {
	*Keeper
	opening int
	found   mixer.Card
}

func (k *Keeper) begin(finding bool) (c change, end func(), err error) {
	if state := k.State(); state != nil && state.Finding {
		return c, nil, errFinding
	}
	k.changing.Lock()
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.card == nil {
		k.changing.Unlock()
		return c, nil, ErrNoCard
	}
	k.finding = finding
	return change{k, k.openings, *k.card}, func() {
		k.locked(func() { k.finding, k.trial, k.excerpt, k.due = false, nil, nil, k.due || k.trial != nil })
		k.changing.Unlock()
	}, nil
}

func (k *Keeper) locked(step func()) {
	k.mu.Lock()
	defer k.mu.Unlock()
	step()
}

// Set saves the value of a control, and returns when it is in force. Without a name, that is the level.
func (k *Keeper) Set(ctx context.Context, v mixer.Value, save Save) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	c, end, err := k.begin(false)
	if err != nil {
		return err
	}
	defer end()
	if volume, _ := c.found.Volume(); v.Name == "" || v.Name == volume.Name {
		if _, err := c.volume(); err != nil {
			return err
		}
		v.Name = volume.Name
	}
	if err := c.found.Check(v); err != nil {
		return err
	}
	return c.keep(ctx, v, save)
}

// Find sets the level by the noise of an open squelch, and saves it. If that fails, the level is as it was.
// It returns which of the channels it has left alone, since nothing is heard there.
func (k *Keeper) Find(ctx context.Context, save Save) (unused []int, err error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	c, end, err := k.begin(true)
	if err != nil {
		return nil, err
	}
	defer end()
	volume, err := c.volume()
	if err != nil {
		return nil, err
	}
	inPercent := func(steps []int) (level []float64) {
		for _, step := range steps {
			level = append(level, volume.Percent(step))
		}
		return level
	}
	start := volume.Steps[:sliders(volume, c.found.Channels)]
	steps, unused, err := find(start, volume.Top, func(steps []int, length time.Duration) ([]meter.Sound, error) {
		if err := c.try(ctx, inPercent(steps)); err != nil {
			return nil, err
		}
		return c.listen(ctx, length)
	})
	if err == nil {
		err = c.keep(ctx, mixer.Value{Name: volume.Name, Percent: inPercent(steps)}, save)
	}
	if err != nil {
		_ = c.try(ctx, nil) // only to answer when it is back; end sees to that in any case
	}
	return unused, err
}

func (c change) volume() (mixer.Control, error) {
	volume, found := c.found.Volume()
	switch {
	case !found:
		return volume, errNoVolume
	case c.Fixed != nil:
		return volume, errFixed
	}
	return volume, nil
}

func (c change) keep(ctx context.Context, v mixer.Value, save Save) error {
	var setting mixer.Setting
	c.locked(func() { setting = c.setting.With(v) })
	if err := save(setting); err != nil {
		return err
	}
	return c.try(ctx, nil)
}

// try puts a level into force without saving it. Nil is the saved one.
func (c change) try(ctx context.Context, level []float64) error {
	c.locked(func() { c.trial, c.due = level, true })
	var fault string
	err := c.await(ctx, func() bool {
		fault = c.card.Fault
		return !c.due && !c.unanswered
	})
	if err == nil && fault != "" {
		return problem.Newf("Die Soundkarte lässt sich nicht einstellen: %s", "the sound card cannot be set: %s", fault)
	}
	return err
}

// await calls isDone with the lock held, and only while the card is open.
func (c change) await(ctx context.Context, isDone func() bool) error {
	for {
		changed := c.changed.C()
		var isLost, done bool
		c.locked(func() {
			isLost = c.card == nil || c.openings != c.opening
			done = !isLost && isDone()
		})
		switch {
		case done:
			return nil
		case isLost, errors.Is(ctx.Err(), context.DeadlineExceeded):
			return errCardLost
		case ctx.Err() != nil:
			return ctx.Err()
		}
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
}

// An excerpt is the audio that a search is waiting for.
type excerpt struct {
	length  time.Duration
	rateHz  int
	samples []float32
	isFull  bool
}

// Samples shows the keeper whole frames of the card's audio.
func (k *Keeper) Samples(samples []float32, rateHz int) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if e := k.excerpt; e != nil && !e.isFull && k.card != nil {
		e.rateHz, e.samples = rateHz, append(e.samples, samples...)
		e.isFull = len(e.samples) >= e.frames(e.length)*k.card.Channels
		if e.isFull {
			k.changed.Fire()
		}
	}
}

func (e *excerpt) frames(length time.Duration) int { return int(length.Seconds() * float64(e.rateHz)) }

// listen measures each channel for this long.
func (c change) listen(ctx context.Context, length time.Duration) ([]meter.Sound, error) {
	e := &excerpt{length: settling + length}
	c.locked(func() { c.excerpt = e })
	if err := c.await(ctx, func() bool { return e.isFull }); err != nil {
		return nil, err
	}
	channels := c.found.Channels
	return meter.Measure(e.samples[e.frames(settling)*channels:], e.rateHz, channels), nil
}
