package fms

import (
	"math"
	"testing"
)

// heardAs returns a block that holds w clearly.
func heardAs(w word) (b block) {
	sign := plus
	for bit := range b.metrics {
		b.metrics[bit] = branches{{1e-9, 1e-9}, {1e-9, 1e-9}}
		b.metrics[bit][sign][w>>bit&1] = 1
		sign ^= int(^w>>bit) & 1
	}
	return b
}

func textChain(blocks ...block) *chain {
	return &chain{params: &defaultParams, head: Message{Telegram: textHead}, blocks: blocks}
}

func TestAWeakAWithOnlyUnreadableDataAfterItIsNoText(t *testing.T) {
	for _, weak := range []bool{false, true} {
		c := textChain(block{}, block{}, block{})
		c.weak, c.after.data = weak, true
		if _, believed := c.message(); believed == weak {
			t.Errorf("weak: %t, believed: %t", weak, believed)
		}
	}
}

func TestABlockWithOtherFlagsIsAllowedLessCorrection(t *testing.T) {
	other := textHead
	other.TKI = 0
	correction := func(flags Telegram) float64 {
		return textChain(block{}, heardAs(flags.block(0x41414141, statusMore))).readBlock(&trellis{}, 1).correction
	}
	if more := correction(other) - correction(textHead); math.Abs(more-4*math.Ln2) > 0.01 {
		t.Errorf("it counts as %g nats more", more)
	}
}

func TestATextIsTakenToHaveParityUntilABlockHasNone(t *testing.T) {
	// Both are valid, and the block is as near to one as to the other.
	withParity, without := textHead.block(0x41C34141, statusMore), textHead.block(0x41434141, statusMore)
	between, other := heardAs(withParity), heardAs(without)
	for bit := range between.metrics {
		for sign := range 2 {
			for tone := range 2 {
				between.metrics[bit][sign][tone] += other.metrics[bit][sign][tone]
			}
		}
	}
	for _, before := range []word{withParity, without} {
		r := textChain(block{}, block{word: before, read: true}, between).readBlock(&trellis{}, 2)
		if r.word != before || r.pError > 0.01 {
			t.Errorf("after %X: %+v", before, r)
		}
	}
}
