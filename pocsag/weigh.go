package pocsag

import (
	"math"
	"slices"
)

// Step 6: weigh the codewords.
//
// A beam search keeps every likely beginning of a word. After 21 bits the code
// decides the rest. The likeliest codeword is then set against all others, and
// against what the beam has dropped, which gives the chance that it is wrong.

const (
	// A path is dropped below this share of the beam's mass. The wide beam is for
	// words that the narrow one leaves open.
	narrowBeam = 1e-4
	wideBeam   = 3e-5 // times the best word's mass
	widestBeam = 1e-7
	maxPaths   = 1500
	openDoubt  = 3e-6
	// If no path has this share, too much is unknown for the check bits to settle.
	hopelessShare = 1.0 / 200
	// So many likely errors are worth a search only where decision feedback may have caused them.
	hopelessErrors = 7
	// A bit that is wrong with no more than this chance is as clear as bits get.
	clearBit = 2.5e-3

	// One idle or sync word is as likely beforehand as this many other codewords.
	fixedWordOdds = 1 << dataBits
	// The share of all rows of bits that are codewords.
	codeShare = 1.0 / (1 << checkBits)
	// A codeword that was sent has less evidence about once in 1,000 times.
	garbledEvidence = -5
)

type weigher struct {
	scorer
	paths, next []path
	hasty       bool // use the narrow beam only
}

// weigh reads the word that follows from, at that place of a batch. It also
// returns the path from which to read the next.
func (w *weigher) weigh(c *channel, y *levels, from path, place int) (reading, path) {
	w.prepare(c, y)
	plain, wrong := w.plain(from, 0)
	fixed := idleWord
	if place%batchWords == 0 {
		fixed = syncWord
	}
	r := reading{plain: plain.bits, place: place}
	if plain.bits == preambleWord || plain.bits == ^preambleWord {
		r.erase() // the next transmission
		return r, plain
	}
	if r.clear = slices.Max(wrong[:]) < clearBit; r.clear {
		r.correct(fixed)
		return r, plain
	}

	var errors float32
	for _, chance := range &wrong {
		errors += chance
	}
	w.paths = w.paths[:0]
	rivals := 1.0
	if from.there > from.away && c.badness() > minNoise/2 || errors < hopelessErrors {
		rivals = w.search(from, narrowBeam)
	}
	known := w.follow(from, fixed)
	best := max(heaviest(w.paths).mass(), known.mass()*fixedWordOdds)
	if rivals < 1 && !w.hasty && !w.contested(best) && rivals*codeShare > openDoubt*float64(best) {
		rivals = w.search(from, min(max(best*wideBeam, widestBeam), narrowBeam/8))
		known = w.follow(from, fixed)
	}
	w.paths = append(slices.DeleteFunc(w.paths, func(p path) bool { return p.bits == fixed }), known)

	total := rivals*codeShare + negligible
	flag := float64(wrong[0])
	if plain.bits.isMessage() {
		flag = 1 - flag
	}
	r.message = flag * total
	for _, p := range w.paths {
		c := choice{p.bits, float64(p.mass()) * prior(p.bits, fixed)}
		total += c.chance
		r.message += c.chance * float64(p.bits.bit(0))
		for i := range r.choices {
			if c.chance > r.choices[i].chance {
				c, r.choices[i] = r.choices[i], c
			}
		}
	}
	r.evidence, r.message = math.Log((r.choices[0].chance+negligible)/codeShare), r.message/total
	for i := range r.choices {
		r.choices[i].chance /= total
	}
	r.garbled = !r.readable() && r.evidence < garbledEvidence && errors < 1 && !plain.bits.steady()
	if r.doubt() < 0.5 {
		p := w.paths[slices.IndexFunc(w.paths, func(p path) bool { return p.bits == r.word() })]
		return r, path{there: p.there / p.mass(), away: p.away / p.mass(), memory: p.memory}
	}
	return r, plain
}

// correct reads a word whose bits are all equally clear, where there is nothing
// to weigh: it is the codeword within two bits, if there is one.
func (r *reading) correct(fixed word) {
	doubts := [...]float64{1e-9, 1e-8, 2e-5} // by the number of bits turned over
	w, ok := r.plain.nearest()
	if !ok {
		r.erase()
		r.garbled = true
		return
	}
	flips := distance(w, r.plain)
	r.choices[0], r.message = choice{w, 1 - doubts[flips]}, float64(w.bit(0))
	r.evidence = math.Log(prior(w, fixed)/codeShare) + float64(flips)*math.Log(strongFlipChance)
}

func prior(w, fixed word) float64 {
	if w == fixed {
		return fixedWordOdds
	}
	return 1
}

// contested reports a runner-up so close that no wider search could make the best certain.
func (w *weigher) contested(best float32) bool {
	near := 0
	for i := range w.paths {
		if w.paths[i].mass() > best/30 {
			near++
		}
	}
	return near > 1
}

func heaviest(paths []path) (best path) {
	for i := range paths {
		if paths[i].mass() > best.mass() {
			best = paths[i]
		}
	}
	return best
}

// search leaves the likely codewords in w.paths, and returns the share of the
// mass that it dropped. It corrects the scale, since decision feedback can lead
// the plain reading astray.
func (w *weigher) search(from path, beam float32) (dropped float64) {
	from.bits = 0
	w.paths = append(w.paths[:0], from)
	for i := range freeBits {
		var total, most float32
		w.next = slices.Grow(w.next[:0], 2*len(w.paths))[:2*len(w.paths)]
		for j := range w.paths {
			there, away := w.fork(&w.paths[j], i)
			total += there[0] + there[1] + 2*away
			if mass := there[0] + there[1] + away; mass > most {
				most = mass
			}
			w.next[2*j].there, w.next[2*j].away = there[0], away
			w.next[2*j+1].there, w.next[2*j+1].away = there[1], away
		}
		if !(most > hopelessShare*total) {
			w.paths = w.paths[:0]
			return 1
		}
		if len(w.paths) > maxPaths {
			beam *= 4
		}
		kept, lost, scale := 0, float32(0), 1/total
		for j := range w.next {
			there, away := w.next[j].there*scale, w.next[j].away*scale
			if there+away <= beam {
				lost += there + away
				continue
			}
			w.next[kept] = w.paths[j/2]
			w.next[kept].extend(word(j&1), there, away)
			kept++
		}
		w.scale[i] *= scale
		dropped += float64(lost)
		w.paths, w.next = w.next[:kept], w.paths
	}
	if best := heaviest(w.paths); best.mass() > 0 {
		best.there, best.away = best.there/best.mass(), best.away/best.mass()
		w.plain(best, freeBits)
	}
	return dropped + w.complete(beam)
}

// complete adds the check bits to each path, and returns the mass that it dropped.
func (w *weigher) complete(beam float32) (dropped float64) {
	kept := w.paths[:0]
	for _, p := range w.paths {
		// Each check bit halves the mass of an average path.
		whole, halved := codeword(uint32(p.bits)), float32(1)
		for i := freeBits; i < wordBits && p.mass()*halved > beam; i++ {
			there, away := w.fork(&p, i)
			p.extend(whole.bit(i), there[whole.bit(i)], away)
			halved *= 2
		}
		if halved == 1<<checkBits {
			kept = append(kept, p)
		} else {
			dropped += float64(p.mass() * halved)
		}
	}
	w.paths = kept
	return dropped
}
