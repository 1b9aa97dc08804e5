package fms

import (
	"math/bits"
	"slices"
)

// Step 7: priors. A vehicle that is listed or was lately heard is
// likelier than any one of four thousand million strangers.

const (
	idBits = 32

	// Known vehicles that add less than this to the weight of all words are passed over.
	negligibleShare = 1e-5

	maxHeard = 512
)

// roster is a sorted set of identifiers, each with its first bit on the air
// highest. Identifiers that begin alike thus stand together.
type roster []uint32

func rosterKey(w word) uint32 { return bits.Reverse32(w.payload()) }

// rosterBoost returns how much likelier each member is than a stranger.
func (f *fleet) rosterBoost(r roster) float64 {
	return f.knownTraffic * (1 << idBits) / float64(max(len(r), f.minFleet))
}

type fleet struct {
	*params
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
			boost += f.rosterBoost(r)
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
		s.boost = f.rosterBoost(r)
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
	s.descend(r[:zeros], p.then(s.metrics, bit, 0), bit+1)
	s.descend(r[zeros:], p.then(s.metrics, bit, 1), bit+1)
}

// neighbours returns the weight of all identifiers one digit away from id.
func (t *trellis) neighbours(id word) (total float64) {
	common := path{likelihood: 1}
	for digit := 0; digit < idBits; digit += 4 {
		for change := word(1); change < 16; change++ {
			total += t.weight(common.follow(t.metrics, id^change<<digit, digit, idBits), idBits)
		}
		common = common.follow(t.metrics, id, digit, digit+4)
	}
	return total
}

// oneDigitApart reports whether the identifiers of a and b differ in just one digit.
func oneDigitApart(a, b word) bool {
	difference := a.payload() ^ b.payload()
	return difference != 0 && difference>>(bits.TrailingZeros32(difference)&^3) < 16
}
