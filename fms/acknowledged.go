package fms

import (
	"math"
	"slices"

	"fmsd/dsp"
)

// Step 12: use the conversation. A vehicle sends its status twice, and the
// dispatcher's strong acknowledgement names it each time:
//
//	0 ms     440 ms            635 ms    1075 ms
//	status   acknowledgement   status    acknowledgement
//
// If no telegram was read before an acknowledgement, the audio is searched
// again with the identifier as a pilot. Only status, Baustufe and TKI are then
// left to decide, and the two copies are combined. The acknowledgement says
// nothing of those, so without the vehicle's own signal there is no message.

// vehicleWords counts the telegrams that one vehicle can send.
const vehicleWords = 1 << (dataBits - idBits - 1)

// vehicleWord returns the ith telegram that the vehicle of w can send.
func vehicleWord(w word, i int) word {
	return withCRC(word(w.payload())) ^ vehicleEndings[i]
}

// vehicleEndings are the telegrams of the identifier 0. The CRC is linear, so they serve for all.
var vehicleEndings = func() (words [vehicleWords]word) {
	const low = 1<<(directionBit-statusBit) - 1
	for i := range words {
		words[i] = withCRC(word(i&low|i&^low<<1) << statusBit)
	}
	return words
}()

// transmission is a stretch of audio that a message explains.
type transmission struct {
	Telegram
	start, end float64 // of its data bits, in samples
}

// note remembers a transmission for as long as its audio is kept.
func (d *Decoder) note(t transmission) {
	d.recent = append(slices.DeleteFunc(d.recent, func(old transmission) bool { return old.end < t.end-keptSamples }), t)
}

// lastFrom returns what a vehicle was last heard to send, if that reaches past a sample.
func (d *Decoder) lastFrom(id ID, after float64) (Telegram, bool) {
	for _, t := range slices.Backward(d.recent) {
		if t.ID == id && t.Direction == FromVehicle && t.end > after {
			return t.Telegram, true
		}
	}
	return Telegram{}, false
}

// unexplained reports whether a telegram could start at this sample without overlapping one that was read.
func (d *Decoder) unexplained(start float64) bool {
	return !slices.ContainsFunc(d.recent, func(t transmission) bool {
		return start+wordBits*bitSamples > t.start && start < t.end
	})
}

// findCopy demodulates what is most like a telegram of w's vehicle, between so
// many seconds before a sample. The frame is valid until the next is demodulated.
func (d *Decoder) findCopy(w word, before, minSeconds, maxSeconds float64) (*frame, clock, bool) {
	d.pilot = pilotSigns(w)
	c, match := d.detector.findPilot(&d.pilot, before-maxSeconds*dsp.WorkRate, before-minSeconds*dsp.WorkRate, d.unexplained)
	if !(match > d.minPilotMatch) {
		return nil, c, false
	}
	f, c := d.demodulator.demodulate(&d.detector, c, d.pilot[:])
	return f, c, true
}

// readAcknowledged adds the telegram that an acknowledgement answers, if that
// was not read before and can be now.
func (d *Decoder) readAcknowledged(ack word, ackStart float64) {
	id := ack.telegram().ID
	if _, answered := d.lastFrom(id, ackStart-d.maxAckSeconds*dsp.WorkRate); answered {
		return
	}
	f, c, found := d.findCopy(ack, ackStart, d.minAckSeconds, d.maxAckSeconds)
	if !found {
		return
	}
	d.latestCopy = *f
	latest, start := &d.latestCopy, c.boundary(headerBits)

	// A telegram that was reported is not counted again, or it would drown a change of status.
	var earlier *frame
	previous, reported := d.lastFrom(id, start-d.maxRepeatSeconds*dsp.WorkRate)
	if !reported {
		earlier, _, _ = d.findCopy(ack, start, d.minRepeatSeconds, d.maxRepeatSeconds)
	}
	r, copies := d.readCopies(ack, latest, earlier), 1
	switch {
	case earlier != nil && d.holds(earlier, r.reading, r.byLatest):
		copies = 2
	case earlier != nil:
		r = d.readCopies(ack, latest, nil)
	case reported && r.word.telegram() != previous:
		r.pError /= d.noRepeat
	}

	weak := &d.byPilot[copies-1]
	l := weak.level(r.ebN0, pilotBias, copies)
	weak.learn(&l, r.reading)
	// Status A opens data, whose blocks are not read again.
	if r.overData > d.minOverDataAcknowledged && l.sureEnough(r.pError) && d.holds(latest, r.reading, r.byEarlier) && r.word.status() != statusMore {
		m := d.message(latest, c, r.word)
		m.Aided = true
		d.report(m, start, c.boundary(frameBits))
	}
}

// holds reports whether a frame is a copy of r's word, though perhaps too weak to be read alone.
func (d *Decoder) holds(f *frame, r reading, confirmation float64) bool {
	r.correction, r.confirmation = f.word().correction(r.word), confirmation
	return d.copyEvidence(f, r.word) > 0 && r.correction < d.maxCorrection(f.ebN0) && f.steady(r, 1)
}

// copyEvidence returns how much better w explains a frame than random FFSK, which includes noise.
func (d *Decoder) copyEvidence(f *frame, w word) float64 {
	return f.headerEvidence() + codedBits*math.Ln2 - f.word().correction(w) - d.minOverDataPerCopy
}

// jointReading is a word with the evidence that each of two copies has for it alone.
type jointReading struct {
	reading
	byLatest, byEarlier float64
}

// readCopies returns the likeliest telegram of w's vehicle in the latest frame.
// earlier may be nil, or hold something else.
func (d *Decoder) readCopies(w word, latest, earlier *frame) jointReading {
	now, before := d.weighVehicle(w, latest.word()), vehicleWeights{mean: 1}
	for i := range before.words {
		before.words[i] = 1
	}
	total := now.others
	if earlier != nil {
		before = d.weighVehicle(w, earlier.word())
		d.trellis.scratch = latest.word().times(earlier.word(), plus)
		total = d.weighVehicle(w, &d.trellis.scratch).others + now.others*d.noRepeat*(before.mean+before.others)
	}

	// Either both frames hold the same word, or the earlier says nothing of the latest.
	best, bestWeight := 0, 0.0
	for i, likelihood := range &now.words {
		weight := likelihood * ((1-d.noRepeat)*before.words[i] + d.noRepeat*(before.mean+before.others)) / vehicleWords
		if vehicleEndings[i].status() >= statusMore {
			weight *= d.rareStatus
		}
		total += weight
		if weight > bestWeight {
			best, bestWeight = i, weight
		}
	}
	r := jointReading{reading: reading{word: vehicleWord(w, best), prior: 1 << idBits, pError: 1 - bestWeight/total, ebN0: latest.ebN0}}
	r.overData = d.copyEvidence(latest, r.word) - math.Log(vehicleWords)
	if earlier != nil {
		r.overData += d.copyEvidence(earlier, r.word)
		r.ebN0 = (latest.ebN0 + earlier.ebN0) / 2
		r.byLatest, r.byEarlier = now.evidenceFor(best), before.evidenceFor(best)
	}
	return r
}

// vehicleWeights are the likelihoods of one vehicle's telegrams.
type vehicleWeights struct {
	words  [vehicleWords]float64
	mean   float64 // of words
	others float64 // the same for all other senders, times their prior
}

// evidenceFor returns how much likelier the ith word is than the others are on average.
func (v *vehicleWeights) evidenceFor(i int) float64 {
	return math.Log(v.words[i] / max(v.mean-v.words[i]/vehicleWords, v.mean*1e-9))
}

func (d *Decoder) weighVehicle(w word, metrics *wordMetrics) (v vehicleWeights) {
	id := path{likelihood: 1}.follow(metrics, w, 0, idBits)
	first, sum := vehicleWord(w, 0), 0.0
	for i := range v.words {
		v.words[i] = id.follow(metrics, first^vehicleEndings[i], idBits, codedBits).likelihood
		sum += v.words[i]
	}
	t := &d.trellis
	valid := t.build(metrics)
	_, known := d.fleet.weigh(t, valid)
	bothDirections := t.weight(id, idBits)
	otherVehicles := max(valid+known-bothDirections*(1+d.fleet.boost(w)), 0) / (d.knownTraffic * (1 << idBits))
	toVehicle := max(bothDirections-sum, 0)
	v.mean = sum / vehicleWords
	v.others = (d.otherVehicles*otherVehicles + d.otherNeighbour*(t.neighbours(w)+toVehicle)) / vehicleWords
	return v
}
