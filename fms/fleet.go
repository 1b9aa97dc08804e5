package fms

import (
	"math/bits"
	"slices"

	"fmsd/dsp"
)

// Step 7: use what is known. A vehicle that is listed or was lately heard is
// likelier than any one of four thousand million strangers.

const (
	idBits = 32

	// How much more of the traffic comes from the listed vehicles, and from
	// those lately heard, than from all strangers together.
	knownTraffic = 10

	// A short list is taken to be a part of a fleet of at least this size.
	minFleet = 100

	// A stranger one digit away from a known vehicle is this likely, compared
	// with it. More takes fewer such strangers for it, and hears it less well.
	neighbourShare = 1.0 / 500

	// Known vehicles that add less than this to the weight of all words are passed over.
	negligibleShare = 1e-5

	maxHeard     = 512
	heardSamples = 24 * 60 * 60 * dsp.WorkRate
)

// roster is a sorted set of identifiers, each with its first bit on the air
// highest. Identifiers that begin alike thus stand together.
type roster []uint32

func rosterKey(w word) uint32 { return bits.Reverse32(w.payload()) }

// boost returns how much likelier each member is than a stranger.
func (r roster) boost() float64 { return knownTraffic * (1 << idBits) / float64(max(len(r), minFleet)) }

type fleet struct {
	listed, heard roster
	heardAt       []int64 // beside heard
}

func (f *fleet) list(ids []ID) {
	f.listed = make(roster, len(ids))
	for i, id := range ids {
		f.listed[i] = rosterKey(word(swapDigits(uint32(id))))
	}
	slices.Sort(f.listed)
	f.listed = slices.Compact(f.listed)
}

// remember notes a vehicle that was heard clearly.
func (f *fleet) remember(w word, now int64) {
	key := rosterKey(w)
	if i, known := slices.BinarySearch(f.heard, key); known {
		f.heardAt[i] = now
		return
	}
	if len(f.heard) == maxHeard {
		f.forgetUpTo(slices.Min(f.heardAt))
	}
	i, _ := slices.BinarySearch(f.heard, key)
	f.heard, f.heardAt = slices.Insert(f.heard, i, key), slices.Insert(f.heardAt, i, now)
}

func (f *fleet) forgetUpTo(then int64) {
	kept := 0
	for i, at := range f.heardAt {
		if at > then {
			f.heard[kept], f.heardAt[kept] = f.heard[i], at
			kept++
		}
	}
	f.heard, f.heardAt = f.heard[:kept], f.heardAt[:kept]
}

// boost returns how much likelier the vehicle of w is than a stranger, less one.
func (f *fleet) boost(w word) (boost float64) {
	for _, r := range [...]roster{f.listed, f.heard} {
		if _, known := slices.BinarySearch(r, rosterKey(w)); known {
			boost += r.boost()
		}
	}
	return boost
}

// fleetSearch weighs the known vehicles against a frame.
type fleetSearch struct {
	*trellis
	negligible float64
	boost      float64 // of the roster being searched

	total, bestWeight float64
	best              word
}

// weigh returns the identifier of the likeliest known vehicle, and what the
// known vehicles add to the weight of all valid words.
func (f *fleet) weigh(t *trellis, valid float64) (best word, added float64) {
	s := fleetSearch{trellis: t, negligible: valid * negligibleShare}
	for _, r := range [...]roster{f.listed, f.heard} {
		s.boost = r.boost()
		s.descend(r, path{likelihood: 1}, 0)
	}
	return s.best, s.total
}

// descend visits the identifiers in r, which all begin with p. It turns back
// as soon as no word that begins so can matter, so a long list costs little.
func (s *fleetSearch) descend(r roster, p path, bit int) {
	if len(r) == 0 {
		return
	}
	weight := s.boost * s.weight(p, bit)
	if weight <= s.negligible {
		return
	}
	if bit == idBits {
		s.total += weight
		if weight > s.bestWeight {
			s.best, s.bestWeight = word(bits.Reverse32(r[0])), weight
		}
		return
	}
	mask := uint32(1) << (idBits - 1 - bit)
	zeros, _ := slices.BinarySearch(r, r[0]&^(mask-1)|mask)
	s.descend(r[:zeros], p.then(s.odds, bit, 0), bit+1)
	s.descend(r[zeros:], p.then(s.odds, bit, 1), bit+1)
}

// neighbours returns the weight of all identifiers one digit away from id.
func (t *trellis) neighbours(id word) (total float64) {
	common := path{likelihood: 1}
	for digit := 0; digit < idBits; digit += 4 {
		for change := word(1); change < 16; change++ {
			total += t.weight(common.follow(t.odds, id^change<<digit, digit, idBits), idBits)
		}
		common = common.follow(t.odds, id, digit, digit+4)
	}
	return total
}

// oneDigitApart reports whether the identifiers of a and b differ in just one digit.
func oneDigitApart(a, b word) bool {
	difference := a.payload() ^ b.payload()
	return difference != 0 && difference>>(bits.TrailingZeros32(difference)&^3) < 16
}
