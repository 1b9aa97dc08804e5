package zvei

// track follows one tone through time: its amplitude and phase in every tick.
type track struct {
	*plan
	tone uint8
	span
	blocks    []complex128
	sums      []complex128 // sums[i] adds up the first i blocks, tuned to a pitch
	strengths []float64    // at each of the plan's pitches
}

func newTrack(p *plan) track {
	longest := p.longestTrack()
	return track{
		plan:      p,
		blocks:    make([]complex128, longest),
		sums:      make([]complex128, longest+1),
		strengths: make([]float64, len(p.pitches)),
	}
}

func (t *track) load(h *history, tone uint8, s span) {
	s.to = min(s.to, s.from+tick(cap(t.blocks)))
	t.tone, t.span, t.blocks = tone, s, t.blocks[:s.length()]
	t.mixers[tone].Mix(t.blocks, h.between(s.from, s.to))
}

// hush turns down the ticks before (-1) or after (+1) the tone's middle that are
// much louder than it. The noise of an open squelch would seem to prolong the tone.
func (t *track) hush(h *history, middle, direction tick) {
	var limit float64
	for i := range tick(4) { // further inwards, in case of a dropout
		limit = max(limit, 1.5*h.power(min(middle-direction*i*t.plan.length/4, t.to-1)))
	}
	for at := middle + direction*t.plan.length/4; at >= t.from && at < t.to; at += direction {
		if power := h.power(at); power > limit {
			t.blocks[at-t.from] *= complex(limit/power, 0)
		}
	}
}

// indices returns the part of a span that the track covers.
func (t *track) indices(s span) (from, to int) {
	n := len(t.blocks)
	return min(max(int(s.from-t.from), 0), n), min(max(int(s.to-t.from), 0), n)
}

// scanPitches measures the tone at every pitch, and returns the index of the best.
func (t *track) scanPitches(s span, noise float64) (best int) {
	from, to := t.indices(s)
	scale := 1 / (noise * float64(s.length()))
	// One pitch above the middle and its mirror image below share their products.
	middle := len(t.pitches) / 2
	blocks := t.blocks[from:to]
	for i, waves := range t.waves[t.tone] {
		var reCos, imCos, reSin, imSin float64
		for j, wave := range waves[:len(blocks)] {
			re, im := real(blocks[j]), imag(blocks[j])
			reCos += re * real(wave)
			imCos += im * real(wave)
			reSin += re * imag(wave)
			imSin += im * imag(wave)
		}
		t.strengths[middle+i] = scale * squaredSize(complex(reCos-imSin, imCos+reSin))
		t.strengths[middle-i] = scale * squaredSize(complex(reCos+imSin, imCos-reSin))
	}
	for i, strength := range t.strengths {
		if strength > t.strengths[best] {
			best = i
		}
	}
	return best
}

// summit returns the exact pitch of the peak at or next to an index.
func (t *track) summit(i int) float64 {
	last := len(t.strengths) - 1
	for _, next := range [...]int{max(i-1, 0), min(i+1, last)} {
		if t.strengths[next] > t.strengths[i] {
			i = next
		}
	}
	if i == 0 || i == last {
		return t.pitches[i]
	}
	below, at, above := t.strengths[i-1], t.strengths[i], t.strengths[i+1]
	bend := 2*at - below - above
	if bend <= 0 {
		return t.pitches[i]
	}
	shift := min(max((above-below)/(2*bend), -1), 1) // the top of a parabola
	return t.pitches[i] + shift*(t.pitches[1]-t.pitches[0])
}

// tune stops the blocks of a tone at that pitch from turning, and adds them up.
func (t *track) tune(pitch float64) {
	turn, phase := turnPerTick(t.hz[t.tone]*pitch), complex(1, 0)
	for i, block := range t.blocks {
		t.sums[i+1] = t.sums[i] + block*phase
		phase *= turn
	}
}

// power is that of the steady, tuned tone during a span.
func (t *track) power(s span) float64 {
	from, to := t.indices(s)
	return squaredSize(t.sums[to]-t.sums[from]) / float64(s.length())
}

// total is all the power near the tone during a span, steady or not.
func (t *track) total(s span) (sum float64) {
	from, to := t.indices(s)
	for _, block := range t.blocks[from:to] {
		sum += squaredSize(block)
	}
	return sum
}

// fitSpan gives a note its place in the grid, or a span that is clearly better.
func (t *track) fitSpan(n *note, place, within span) {
	n.span, n.power, n.ownSpan = place, t.power(place), false
	best := n.power + freedomCost*n.noise
	shortest := t.plan.length / 4
	first, last := t.indices(within)
	placeFrom, placeTo := t.indices(place)
	for from := first; from < placeTo-int(shortest); from++ {
		start := t.sums[from]
		for to := max(from, placeFrom) + int(shortest); to <= last; to++ {
			if energy, length := squaredSize(t.sums[to]-start), float64(to-from); energy > best*length {
				best = energy / length
				n.span, n.power, n.ownSpan = span{t.from + tick(from), t.from + tick(to)}, best, true
			}
		}
	}
}

func squaredSize(z complex128) float64 {
	return real(z)*real(z) + imag(z)*imag(z)
}
