// Package iqbuffer keeps the latest IQ of a stream, for a decoder to look at again where its audio leaves doubt.
package iqbuffer

import "math/bits"

// AtOnce is the most that may be added before the decoder has caught up.
const AtOnce = 1024

// maxPower is beyond any converter's range.
const maxPower = 1e24

// Buffer numbers the samples from the start of the stream. It takes no memory until it is given IQ.
type Buffer struct {
	keep       int
	ring       []complex64 // its length is a power of two
	from, next int64       // the samples since the last gap
}

// New returns a buffer that keeps at least so many samples before those added last.
func New(keep int) Buffer { return Buffer{keep: keep} }

// Add takes the next samples. A broken one counts as 0.
func (b *Buffer) Add(iq []complex64) {
	if b.ring == nil {
		b.ring = make([]complex64, 1<<bits.Len(uint(b.keep+AtOnce)))
	}
	for _, z := range iq {
		if !(real(z)*real(z)+imag(z)*imag(z) < maxPower) {
			z = 0
		}
		b.ring[b.next&int64(len(b.ring)-1)] = z
		b.next++
	}
}

// Skip lets so many samples pass without IQ, and forgets all before them.
func (b *Buffer) Skip(samples int) {
	b.next += int64(samples)
	b.from = b.next
}

// Holds reports whether sample n is there.
func (b *Buffer) Holds(n int64) bool {
	return n >= b.from && n < b.next && n >= b.next-int64(len(b.ring))
}

// AppendTo appends so many samples from the first on, and zeros for those that are not there.
func (b *Buffer) AppendTo(out []complex128, first int64, samples int) []complex128 {
	for n := first; n < first+int64(samples); n++ {
		var z complex64
		if b.Holds(n) {
			z = b.ring[n&int64(len(b.ring)-1)]
		}
		out = append(out, complex128(z))
	}
	return out
}
