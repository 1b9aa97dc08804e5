package air

import (
	"cmp"
	"math"
	"slices"

	"fmsd/internal/lab/sim"
)

// blocksPerSecond is how often keying, fading and drift are worked out. Between them they run straight.
const blocksPerSecond = 1000

// Receiver is a stick in a scene. It delivers samples without end: after the scene comes noise.
type Receiver struct {
	scene        Scene
	sceneSeconds float64
	stick        Stick
	gain         float64
	noise        *sim.Rand
	chance       *sim.Rand // of the senders, so that they do the same at every rate

	waiting []Transmission // by their start
	onAir   []*carrier

	seconds      float64 // true time at the end of the block
	aheadSeconds float64 // how far the crystal is ahead of it
	edges        edgeFilter
	i, q         []float32
	block, rest  []complex64
}

// NewReceiver returns the stick at the scene's beginning.
func NewReceiver(scene Scene, stick Stick) *Receiver {
	r := &Receiver{scene: scene, sceneSeconds: scene.Length(), noise: sim.NewRand(scene.Seed), chance: sim.NewRand(^scene.Seed)}
	for _, t := range scene.Transmissions {
		r.Add(t)
	}
	r.Set(stick)
	return r
}

// Set changes the stick, such as its centre or its gain, within the next millisecond.
func (r *Receiver) Set(stick Stick) {
	if stick.GainDB == FitGain {
		stick.GainDB = r.scene.FitGainDB(stick)
	}
	r.stick, r.gain = stick, sim.Gain(stick.GainDB)
	if n := max(stick.RateHz/blocksPerSecond, 1); n != len(r.block) {
		r.i, r.q, r.block = make([]float32, n), make([]float32, n), make([]complex64, n)
	}
}

// Stick returns the stick as it is set, with the gain that FitGain came to.
func (r *Receiver) Stick() Stick { return r.stick }

// Seconds is the scene's time, to a millisecond.
func (r *Receiver) Seconds() float64 { return r.seconds }

// Add puts one more transmission into the scene. The gain stays as it is.
func (r *Receiver) Add(t Transmission) {
	at, _ := slices.BinarySearchFunc(r.waiting, t, func(a, b Transmission) int {
		return cmp.Or(cmp.Compare(a.StartSeconds, b.StartSeconds), -1)
	})
	r.waiting = slices.Insert(r.waiting, at, t)
}

// Skip lets so many seconds pass unheard, at no cost.
func (r *Receiver) Skip(seconds float64) {
	r.seconds += seconds
	r.rest = nil
}

// Read fills iq with the next samples.
func (r *Receiver) Read(iq []complex64) {
	for len(iq) > 0 {
		if len(r.rest) == 0 {
			r.nextBlock()
		}
		n := copy(iq, r.rest)
		iq, r.rest = iq[n:], r.rest[n:]
	}
}

func (r *Receiver) nextBlock() {
	crystal := r.stick.crystalError(r.seconds)
	sampleSeconds := 1 / (float64(r.stick.RateHz) * (1 + crystal))
	blockSeconds := sampleSeconds * float64(len(r.block))
	r.key(r.seconds + blockSeconds)

	noise := r.gain * r.scene.noiseRMS(float64(r.stick.RateHz)) / math.Sqrt2
	clear(r.i)
	clear(r.q)
	sim.AddNoise(r.noise, r.i, noise)
	sim.AddNoise(r.noise, r.q, noise)
	for _, c := range r.onAir {
		amplitude := r.gain * r.scene.amplitude(c.Transmission, r.stick)
		if amplitude == 0 {
			continue
		}
		at, offsetHz := r.seconds-c.StartSeconds, c.FrequencyHz+c.ErrorHz-r.stick.CentreHz
		phase := offsetHz*at - r.stick.CentreHz*r.aheadSeconds
		c.add(r.i, r.q, at, sampleSeconds, amplitude, phase, offsetHz-r.stick.CentreHz*crystal)
	}
	if r.stick.WeakEdges {
		r.edges.apply(r.i, r.q)
	}
	r.stick.convert(r.noise, r.block, r.i, r.q)

	r.seconds += blockSeconds
	r.aheadSeconds += blockSeconds * crystal
	r.rest = r.block
}

// key takes off the air what has ended, and puts on it what begins before that time.
func (r *Receiver) key(untilSeconds float64) {
	r.onAir = slices.DeleteFunc(r.onAir, func(c *carrier) bool { return c.StartSeconds+c.seconds <= r.seconds })
	for len(r.waiting) > 0 && r.waiting[0].StartSeconds < untilSeconds {
		t := r.waiting[0]
		r.waiting = r.waiting[1:]
		if t.EndSeconds() > r.seconds {
			r.onAir = append(r.onAir, keyUp(t, r.chance))
		}
		if r.scene.Repeat {
			r.Add(t.At(t.StartSeconds + r.sceneSeconds))
		}
	}
}
