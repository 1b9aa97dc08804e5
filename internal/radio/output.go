package radio

import (
	"math"
	"slices"
)

// output gathers what one call returns.
type output struct {
	limit int64 // no sample of a channel from here on is real; they come from the padding of a flush
	all   []Piece
}

func (o *output) reset() { o.limit = math.MaxInt64 }

// count returns how many samples of a channel fall into n samples of the input.
func (o *output) count(l layout, start int64, n int) int {
	return int(min(l.channelSample(start+int64(n)), o.limit) - min(l.channelSample(start), o.limit))
}

func (o *output) pieces(channels []*channel) []Piece {
	o.all = o.all[:0]
	for _, c := range channels {
		iq := c.out.iq
		for _, p := range c.out.parts {
			o.all = append(o.all, Piece{c.index, p.skipped, iq[:p.samples:p.samples], p.end})
			iq = iq[p.samples:]
		}
		c.out.iq, c.out.parts = c.out.iq[:0], c.out.parts[:0]
	}
	return o.all
}

// channelOutput is one channel's share of it.
type channelOutput struct {
	iq    []complex64
	parts []part
}

type part struct {
	skipped, samples int
	end              bool
}

// current returns the part that can still grow.
func (o *channelOutput) current() *part {
	if n := len(o.parts); n == 0 || o.parts[n-1].end {
		o.parts = append(o.parts, part{})
	}
	return &o.parts[len(o.parts)-1]
}

func (o *channelOutput) skip(samples int) { o.current().skipped += samples }

func (o *channelOutput) end() { o.current().end = true }

// grow adds samples, and returns room for at least as many that begins with them.
func (o *channelOutput) grow(samples, room int) []complex64 {
	o.current().samples += samples
	n := len(o.iq)
	o.iq = slices.Grow(o.iq, room)[:n+samples]
	return o.iq[n : n+room]
}
