package pocsag

import "math"

// Step 3: say how well a row of bits explains the levels.
//
// Noise is Gaussian only while all goes well. In a fade, under a stronger
// sender or after the carrier has gone, the levels say nothing about the bits.
// So the signal is either there or away, as a Markov chain, and each row of
// bits carries the likelihood of both. That makes a burst an erasure.

// bell holds exp(-x*x/2) in steps of 1/bellSteps.
var bell = func() (table [1024]float32) {
	for i := range table {
		x := (float64(i) + 0.5) / bellSteps
		table[i] = float32(math.Exp(-x*x/2) + 1e-14)
	}
	return table
}()

const bellSteps = 128

func bellAt(steps float32) float32 {
	steps = math.Float32frombits(math.Float32bits(steps) &^ (1 << 31))
	if !(steps < float32(len(bell)-1)) {
		return bell[len(bell)-1]
	}
	return bell[int(steps)&(len(bell)-1)]
}

// path is the beginning of a word, with its likelihood.
type path struct {
	bits        word
	there, away float32
	memory      memory
}

func (p path) mass() float32 { return p.there + p.away }

// scorer extends paths along the levels of one word.
type scorer struct {
	channel          *channel
	y                [wordBits]float32 // without the offset
	awayFit          [wordBits]float32
	scale            [wordBits]float32 // makes the masses of all rows of bits add up to about 1
	gain, flip, goes float32
	perStep          float32
}

func (s *scorer) prepare(c *channel, y *levels) {
	noise := max(c.noise, minNoise*c.gain*c.gain)
	away := awayPower*c.power + noise/2
	s.channel, s.gain, s.perStep = c, float32(c.gain), float32(bellSteps/math.Sqrt(noise))
	strength := math.Exp(-slide * max(noise/c.power-minNoise, 0))
	s.flip, s.goes = float32(max(strongFlipChance*strength, weakFlipChance)), float32(max(strongGoesChance*strength, weakGoesChance))
	height, perStep := float32(math.Sqrt(noise/away)), float32(bellSteps/math.Sqrt(away))
	for i, v := range y {
		s.y[i] = float32(v - c.offset)
		// The floor is for spikes, which fit neither bell.
		s.awayFit[i] = height * (bellAt(s.y[i]*perStep) + 0.01)
	}
}

// fork returns the likelihoods after bit i: with the signal there for a 0 and for a 1, and with it away.
func (s *scorer) fork(p *path, i int) (there [2]float32, away float32) {
	rest := s.y[i] - s.channel.echo(&p.memory)
	zero, one := bellAt((rest-s.gain)*s.perStep), bellAt((rest+s.gain)*s.perStep)
	moved := p.there*s.goes - p.away*returnsChance
	stays := (p.there - moved) * s.scale[i]
	return [2]float32{stays * (zero + s.flip*one), stays * (one + s.flip*zero)}, (p.away + moved) * s.scale[i] * s.awayFit[i]
}

func (p *path) extend(bit word, there, away float32) {
	p.bits, p.there, p.away = p.bits<<1|bit, there, away
	p.memory.push(float32(1 - 2*int32(bit)))
}

// follow continues p with the bits of w.
func (s *scorer) follow(p path, w word) path {
	for i := 0; i < wordBits && p.mass() > negligible; i++ {
		there, away := s.fork(&p, i)
		p.extend(w.bit(i), there[w.bit(i)], away)
	}
	if p.mass() <= negligible {
		return path{bits: w}
	}
	return p
}

// negligible is far below any mass that counts, and above the numbers that processors are slow at.
const negligible = 1e-18

// plain reads each bit by itself, with decision feedback, and sets the scale.
// It also returns the chance that each of those bits is wrong.
func (s *scorer) plain(p path, from int) (_ path, wrong [wordBits]float32) {
	for i := from; i < wordBits; i++ {
		s.scale[i] = 1
		there, away := s.fork(&p, i)
		var bit word
		if there[1] > there[0] {
			bit = 1
		}
		s.scale[i] = 1 / (there[0] + there[1] + 2*away)
		wrong[i] = (there[bit^1] + away) * s.scale[i]
		p.extend(bit, (there[0]+there[1])*s.scale[i], 2*away*s.scale[i])
	}
	return p, wrong
}
