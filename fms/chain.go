package fms

import "slices"

// chain is a telegram with status A and the blocks that have come so far.
type chain struct {
	*params
	head    Message
	headEnd float64 // in samples
	weak    bool    // so that data after it may have gone unnoticed
	after   side    // of the telegram

	clock  clock // of the latest word
	blocks []block
}

func (c *chain) isText() bool { return c.head.Direction == ToVehicle }

// length returns the number of blocks that were sent, or 0 while it is unknown.
func (c *chain) length() (n int) {
	if c.isText() && len(c.blocks) > 0 && c.blocks[0].read {
		if first := int(uint8(c.blocks[0].word)); first%2 == 0 && first > 2 && first <= 2*maxBlocks {
			n = first / 2
		}
	}
	for i := range c.blocks {
		if c.blocks[i].isLast() {
			return max(n, i+1) // n is more when whole blocks were dropped
		}
	}
	return n
}

// missed returns the number of blocks since the last that was read.
func (c *chain) missed() (n int) {
	for n < len(c.blocks) && !c.blocks[len(c.blocks)-1-n].read {
		n++
	}
	return n
}

func (c *chain) anyRead() bool { return c.missed() < len(c.blocks) }

// end returns where the last word that was read ends.
func (c *chain) end() float64 {
	if !c.anyRead() {
		return c.headEnd
	}
	return c.blocks[len(c.blocks)-1-c.missed()].end
}

// endBefore drops the blocks that reach past this sample.
func (c *chain) endBefore(sample float64) {
	c.blocks = slices.DeleteFunc(c.blocks, func(b block) bool { return b.end > sample })
}

func (c *chain) blocksRead() (n int) {
	for i := range c.blocks {
		if c.blocks[i].read {
			n++
		}
	}
	return n
}

func (c *chain) whole() bool {
	n := c.length()
	return n > 0 && c.blocksRead() == n && c.blocks[n-1].isLast()
}

// dataFollow reports whether bits came after the telegram, readable or not.
func (c *chain) dataFollow() bool {
	var sum float64
	first := c.blocks[:min(len(c.blocks), c.maxMissedAtFirst)]
	for i := range first {
		sum += first[i].ebN0
	}
	return c.after.data || c.after.samePower && c.weak && sum > c.weakBlocksEbN0*float64(c.maxMissedAtFirst)
}

func (c *chain) ended() bool {
	n := len(c.blocks)
	switch {
	case n == 0:
		return false
	case !c.anyRead() && !c.dataFollow():
		return n >= c.maxMissedAtFirst
	case n == maxBlocks, c.missed() >= c.maxMissedBlocks:
		return true
	}
	// The length byte alone does not end a text whose blocks say that more follow.
	last := &c.blocks[n-1]
	return last.isLast() || n == c.length() && !last.read
}

// dropStrayBlock forgets a single block of data among unreadable ones. With no
// parity to check, one in a thousand stretches of any FFSK reads as such a block.
func (c *chain) dropStrayBlock() {
	if !c.isText() && c.blocksRead() == 1 && !c.blocks[0].read {
		c.blocks[len(c.blocks)-1-c.missed()].read = false
	}
}

// message returns what the chain amounts to, or false if it is not to be believed.
func (c *chain) message() (Message, bool) {
	m := c.head
	switch read := c.blocksRead(); {
	case read == 0 && !c.dataFollow():
		return m, true
	case read == 0 && (c.weak || len(c.blocks) > 1 && c.busy(&c.blocks[1])):
		return m, false // perhaps noise, or clear data that are no blocks
	}

	m.Incomplete = !c.whole()
	if c.isText() {
		m.Type, m.Text = TypeText, unpackText(c.blocks, c.length())
	} else {
		m.Type, m.Data = TypeData, unpackData(c.blocks)
	}
	return m, true
}

func unpackData(blocks []block) (data []byte) {
	for i := 0; i < len(blocks) && blocks[i].read; i++ {
		for b := range blockBytes {
			data = append(data, byte(blocks[i].word>>(8*b)))
		}
	}
	return data
}
