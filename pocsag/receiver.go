package pocsag

import (
	"math"
	"slices"
)

// The receiver from the top. All thresholds are in tuning.go.
//
//	1. Sync               integral.go    keep a running sum, the matched filter for every bit rate
//	                      search.go      find sync words by their edges
//	                      acquire.go     try the first words after one, and find the bit rate
//	2. Clock and channel  clock.go       follow the sender's clock
//	                      channel.go     learn offset, gain, and the sag of AC coupling
//	3. Words              likelihood.go  say how well a row of bits explains the levels
//	                      beam.go        find the likely codewords
//	                      weigh.go       give each its chance
//	4. Second look        batch.go       read a doubtful batch again, with all that it has taught
//	                      carrier.go     or from the carrier, rebuilt from the audio (coherent.go: from the IQ)
//	                      copies.go      let an earlier copy settle a doubtful word
//	5. Alignment          distrust.go    refuse batches that only look like POCSAG
//	                      framer.go      believe only words that were cut at the right bits
//	6. Calls              assembler.go   put address and text together
//	                      prose.go       tell text from digits and ciphertext

// spanBits is the most that reading a batch looks ahead.
const spanBits = readWords*wordBits*(1+maxRateError) + 16

// receiver follows the transmissions at one bit rate from batch to batch.
type receiver struct {
	search search
	reader reader

	following bool
	lock      lock    // at the next batch
	readUntil float64 // the end of the last anchor

	framer framer

	faster []receiver // which have had their turn
	busy   []span     // where this one has lately read anchors
}

type span struct{ start, end float64 }

// advance reads every batch that has arrived whole, the earliest first.
func (r *receiver) advance() {
	r.search.scan(r.reader.signal)
	period := r.search.period
	for {
		for len(r.search.found) > 0 && r.search.found[0].start < r.readUntil-period {
			r.search.found = slices.Delete(r.search.found, 0, 1)
		}
		expected, found := math.Inf(1), math.Inf(1)
		if r.following {
			expected = r.lock.clock.start
		}
		if len(r.search.found) > 0 {
			found = r.search.found[0].start
		}
		switch ready := r.reader.signal.end() - spanBits*period; {
		case found < expected-2*period:
			if found > ready {
				return
			}
			r.begin(r.search.found[0])
			r.search.found = slices.Delete(r.search.found, 0, 1)
		case expected <= ready:
			r.goOn()
		default:
			return
		}
	}
}

// begin tries a candidate, which takes over if a batch follows it.
func (r *receiver) begin(c candidate) {
	if r.lookalike(c) {
		return
	}
	var b batch
	if l, ok := r.reader.acquire(c, r.search.period); ok {
		b = r.reader.read(l)
	}
	if !b.words[0].anchors() || !b.holdsWords() {
		r.framer.calls.rejections[reasonSync]++
		return
	}
	// Words before it that no anchor has borne out were cut at the wrong bits,
	// if this sync word comes sooner than a preamble could.
	r.framer.end(c.start)
	if c.start-r.readUntil > pauseBits*r.search.period {
		r.framer.calls.paused = true
	}
	r.framer.take(b.words[:1])
	r.accept(&b)
}

// goOn reads the next batch even if its sync word was lost, as in a fade.
func (r *receiver) goOn() {
	b := r.reader.read(r.lock)
	if !b.holdsWords() {
		r.framer.quiet = !r.reader.dataGoesOn(r.lock)
		r.stop()
		return
	}
	r.accept(&b)
}

func (r *receiver) accept(b *batch) {
	if b.miscounted() {
		r.framer.calls.rejections[reasonSlip]++
		r.stop()
		r.readUntil = b.words[0].end
		return
	}
	r.following, r.lock = true, b.next
	for i := range batchWords {
		if b.words[i].anchors() {
			r.readUntil = b.words[i].end
		}
	}
	r.busy = slices.DeleteFunc(r.busy, func(s span) bool { return s.end < r.reader.signal.first })
	r.busy = append(r.busy, span{b.words[0].start, r.readUntil})
	b.distrust()
	r.framer.take(b.words[1:])
}

func (r *receiver) stop() {
	r.following = false
	r.framer.end(math.Inf(1))
}
