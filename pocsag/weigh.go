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
	wideBeam   = 1e-7
	maxPaths   = 1500
	// With this many bits' worth unknown, the 11 check bits cannot settle a word.
	hopelessBits = 10
	// A bit that is wrong with no more than this chance is as clear as bits get.
	clearBit = 2.5e-3

	// One idle or sync word is as likely beforehand as this many other codewords.
	fixedWordOdds = 1 << dataBits
	// The share of all rows of bits that are codewords.
	codeShare = 1.0 / (1 << checkBits)
	// The doubt in a codeword whose bits are all clear.
	leastDoubt = 1e-9
)

// choice is a codeword with the chance that it was sent.
type choice struct {
	word   word
	chance float64
}

// reading is what is known of one word.
type reading struct {
	choices [4]choice // the likeliest first
	plain   word      // bit by bit, with no use of the code
	// evidence is the log of how much better the likeliest word explains the
	// levels than chance bits would: up to 7.6, or 21.5 for an idle or sync word.
	evidence float64
	message  float64 // the chance that it is a message word

	place      int // in its batch
	start, end float64
	snrDB      float64
}

func (r *reading) word() word     { return r.choices[0].word }
func (r *reading) doubt() float64 { return 1 - r.choices[0].chance }

type weigher struct {
	scorer
	paths, next []path
}

// weigh reads the word that follows from, at that place of a batch. It also
// returns the path from which to read the next.
func (w *weigher) weigh(c *channel, y *levels, from path, place int) (reading, path) {
	w.prepare(c, y)
	plain, wrong := w.plain(from)
	fixed := idleWord
	if place%batchWords == 0 {
		fixed = syncWord
	}
	r := reading{plain: plain.bits, place: place}
	if plain.bits.valid() && slices.Max(wrong[:]) < clearBit {
		r.choices[0], r.message = choice{plain.bits, 1 - leastDoubt}, float64(plain.bits.bit(0))
		r.evidence = math.Log(prior(plain.bits, fixed) / codeShare)
		return r, plain
	}

	known, rivals := w.follow(from, fixed, 0), 1.0
	w.paths = w.paths[:0]
	if unknownBits(&wrong) < hopelessBits {
		for _, beam := range []float32{narrowBeam, wideBeam} {
			rivals = w.search(from, beam)
			if best := max(heaviest(w.paths), known.mass()*fixedWordOdds); rivals*codeShare < 1e-6*float64(best) {
				break
			}
		}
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
	if r.doubt() < 0.5 {
		p := w.paths[slices.IndexFunc(w.paths, func(p path) bool { return p.bits == r.word() })]
		plain.memory = p.memory
	}
	return r, plain
}

func prior(w, fixed word) float64 {
	if w == fixed {
		return fixedWordOdds
	}
	return 1
}

// unknownBits is about the entropy of the plain reading.
func unknownBits(wrong *[wordBits]float32) (bits float64) {
	for _, p := range wrong {
		bits += 2 * math.Sqrt(float64(p*(1-p))) * min(0.45+2*float64(p), 1)
	}
	return bits
}

func heaviest(paths []path) (mass float32) {
	for i := range paths {
		mass = max(mass, paths[i].mass())
	}
	return mass
}

// search leaves the likely codewords in w.paths, and returns the mass that it dropped.
func (w *weigher) search(from path, beam float32) (dropped float64) {
	from.bits = 0
	w.paths = append(w.paths[:0], from)
	for i := range freeBits {
		var total float32
		w.next = slices.Grow(w.next[:0], 2*len(w.paths))[:2*len(w.paths)]
		for j := range w.paths {
			there, away := w.fork(&w.paths[j], i)
			total += there[0] + there[1] + 2*away
			w.next[2*j].there, w.next[2*j].away = there[0], away
			w.next[2*j+1].there, w.next[2*j+1].away = there[1], away
		}
		if len(w.paths) > maxPaths {
			beam *= 4
		}
		kept, lost := 0, float32(0)
		for j := range w.next {
			there, away := w.next[j].there, w.next[j].away
			if there+away <= beam*total {
				lost += there + away
				continue
			}
			w.next[kept] = w.paths[j/2]
			w.next[kept].extend(word(j&1), there, away)
			kept++
		}
		// Decision feedback can lead the plain reading astray, and its scale with it.
		dropped += float64(lost / min(total+negligible, 1))
		w.paths, w.next = w.next[:kept], w.paths
	}
	for j, p := range w.paths {
		w.paths[j] = w.follow(p, codeword(uint32(p.bits)), freeBits)
	}
	return dropped
}
