package pocsag

import "slices"

// Step 3: a beam search keeps every likely beginning of a word. After 21 bits the code
// decides the rest.

// gather leaves the fixed word and the likely codewords in w.paths, and returns
// the share of the mass that it has not looked at.
func (w *weigher) gather(from path, fixed word, search bool) (rivals float64) {
	w.paths, rivals = w.paths[:0], 1
	if search {
		rivals = w.search(from, narrowBeam)
	}
	known := w.follow(from, fixed)
	best := max(heaviest(w.paths).mass(), known.mass()*fixedWordOdds)
	if rivals < 1 && !w.hasty && !w.contested(best) && rivals*codeShare > openDoubt*float64(best) {
		rivals = w.search(from, min(max(best*wideBeam, widestBeam), narrowBeam/8))
		known = w.follow(from, fixed)
	}
	w.paths = append(slices.DeleteFunc(w.paths, func(p path) bool { return p.bits == fixed }), known)
	return rivals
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
