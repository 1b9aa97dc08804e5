package fms

import (
	"math"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

// harm plays a scene to a decoder whose parameters were changed, and counts what went wrong.
type harm func(tb testing.TB, tune func(*params)) int

func wrong(tr trial) harm {
	return func(tb testing.TB, tune func(*params)) int {
		tr.tune = tune
		return int(math.Round(tr.run(tb).wrong * float64(tr.count)))
	}
}

func missed(tr trial) harm {
	return func(tb testing.TB, tune func(*params)) int {
		tr.tune = tune
		return int(math.Round((1 - tr.run(tb).right) * float64(tr.count)))
	}
}

// heardIn plays a sound so many times, and counts the messages that are bad, or all.
func heardIn(times int, fleet []ID, sound func(*sim.Rand) []float32, bad func(Message) bool) harm {
	return func(tb testing.TB, tune func(*params)) (n int) {
		r, d := sim.NewRand(1), newDecoder(tb, testRate)
		tune(&d.params)
		d.SetFleet(fleet)
		d.SetAided(fleet != nil)
		for range times {
			for _, m := range decodeAll(d, sound(r)) {
				if bad == nil || bad(m) {
					n++
				}
			}
		}
		return n
	}
}

// statusesIn counts the statuses of the acknowledged vehicles, none of which was sent.
func statusesIn(e exchanges) harm {
	return func(tb testing.TB, tune func(*params)) (n int) {
		x, sent := e.audio()
		d := newDecoder(tb, testRate)
		tune(&d.params)
		var ids []ID
		for i := 0; i < len(sent) && e.fleet != nil; i++ {
			ids = append(ids, e.fleet(sent[i].ID))
		}
		d.SetFleet(ids)
		for _, m := range decodeAll(d, x) {
			if m.Direction == FromVehicle && m.ID == sent[m.Start/exchangeSamples].ID {
				n++
			}
		}
		return n
	}
}

func spoilt(spoil func(r *sim.Rand, x []float32)) func(*sim.Rand, Telegram) []float32 {
	return func(r *sim.Rand, t Telegram) []float32 {
		x := send(r, onAir(t))
		spoil(r, x)
		return x
	}
}

func withPhaseJump(r *sim.Rand, bits []byte, at int, radians float64) []float32 {
	x, phase := make([]float32, len(bits)*bitSamples), r.Between(0, 7)
	for i, bit := range bits {
		if i == at {
			phase += radians
		}
		phase = sim.AddTone(x[i*bitSamples:][:bitSamples], [...]float64{space: spaceHz, mark: markHz}[bit], testAmplitude, phase, testRate)
	}
	return x
}

// between sends a valid word between other bits.
func between(before, after func(*sim.Rand) []byte, ebN0dB float64) func(*sim.Rand) []float32 {
	return func(r *sim.Rand) []float32 {
		return withNoise(r, spaced(send(r, slices.Concat(before(r), wordsOnAir(8, word(notA(r).Bits())), after(r)))), ebN0dB)
	}
}

var inf = math.Inf(1)

// Many guards stop what is too rare for a test, or what another would stop too.
// These take the others away, so that each is seen alone.
func anyPError(p *params)     { p.maxPError = inf }
func lax(p *params)           { p.maxPError = 0.05 }
func fullLimit(p *params)     { p.lowestLimitShare = 1 }
func anyCorrection(p *params) { p.correctionTerms[0] = inf }
func anySlip(p *params)       { p.maxSlip = inf }
func anyHole(p *params)       { p.maxHole = inf }
func anyData(p *params)       { p.minOverData = -inf }
func noSuspicion(p *params)   { p.weakEbN0 = 0 }

type guard struct {
	off    func(*params)
	harm   harm
	others []func(*params)
}

func guardOf(off func(*params), h harm, others ...func(*params)) guard { return guard{off, h, others} }

// testGuards fails for a guard that does not prevent most of the harm that is done without it.
func testGuards(t *testing.T, guards map[string]guard) {
	for name, g := range guards {
		t.Run(name, func(t *testing.T) {
			alone := func(p *params) {
				for _, other := range g.others {
					other(p)
				}
			}
			with, without := g.harm(t, alone), g.harm(t, func(p *params) { alone(p); g.off(p) })
			if t.Logf("%d with the guard, %d without", with, without); without < 2*with+3 {
				t.Fail()
			}
		})
	}
}

func TestGuardsOfTheDemodulator(t *testing.T) {
	testkit.Slow(t)
	crash := spoilt(func(r *sim.Rand, x []float32) { sim.AddNoise(r, x[r.IntN(len(x)-24):][:24], 0.6) })
	lateSquelch := spoilt(func(_ *sim.Rand, x []float32) { clear(x[:8*bitSamples]) })
	louder := spoilt(func(r *sim.Rand, x []float32) { sim.Scale(x[r.IntN(len(x)):], 2.5) })
	echo := spoilt(func(r *sim.Rand, x []float32) { sim.Mix(x[1+r.IntN(20):], slices.Clone(x), 0.6) })
	testGuards(t, map[string]guard{
		"clicks are not Gaussian":  guardOf(func(p *params) { p.clickKurtosis = inf }, missed(trial{count: 200, channel: fmRadio(3)})),
		"a click counts once":      guardOf(func(p *params) { p.clickWeight = 3 }, wrong(trial{count: 600, channel: fmRadio(1)}), anySlip, anyCorrection, anyHole, anyData),
		"distortion is no click":   guardOf(func(p *params) { p.minClickWidth = 0 }, missed(trial{count: 300, send: louder, channel: hiss(25)})),
		"a burst proves little":    guardOf(func(p *params) { p.burstRatio = inf }, missed(trial{count: 300, send: crash, channel: hiss(12)}), func(p *params) { p.clickKurtosis = inf }),
		"a late squelch":           guardOf(func(p *params) { p.squelchedStrength = 0 }, missed(trial{count: 200, send: lateSquelch, channel: hiss(25)})),
		"no filter that does harm": guardOf(func(p *params) { p.minFilterGain = 0 }, missed(trial{count: 300, send: echo, channel: hiss(25)})),
	})
}

func TestGuardsOfTheDecision(t *testing.T) {
	testkit.Slow(t)
	ids := district(200)
	noise := func(r *sim.Rand) []float32 { return sim.Noise(r, 10*testRate, 0.2) }
	otherSync := func(r *sim.Rand) []float32 {
		bits := onAir(notA(r))
		bits[14], bits[15] = bits[15], bits[14]
		return withNoise(r, spaced(send(r, bits)), 15)
	}
	badCRC := func(r *sim.Rand) []float32 {
		return withNoise(r, spaced(send(r, wordsOnAir(12, word(from(ids)(r).Bits())^0b11<<statusBit))), 7)
	}
	hole := spoilt(func(r *sim.Rand, x []float32) { clear(x[20*bitSamples+r.IntN(30*bitSamples):][:r.IntN(10*bitSamples)]) })
	wobble := func(r *sim.Rand, t Telegram) []float32 { return withPhaseJump(r, onAir(t), 20, 0.45) }
	anotherSender := func(r *sim.Rand) []float32 {
		return withNoise(r, spaced(withPhaseJump(r, onAir(notA(r)), 20, 1.1)), 25)
	}
	tooWeak := trial{count: 2000, channel: hiss(0), telegram: from(ids), fleet: ids}
	becameKnown := func(tb testing.TB, tune func(*params)) int {
		r, d := sim.NewRand(1), newDecoder(tb, testRate)
		tune(&d.params)
		for range 100 {
			d.Decode(withNoise(r, spaced(send(r, onAir(notA(r)))), 4.5))
		}
		return len(d.fleet.heard)
	}
	testGuards(t, map[string]guard{
		"evidence against noise":     guardOf(func(p *params) { p.minOverNoise = -inf }, heardIn(30, ids, noise, nil), anyPError, anyCorrection, anyData, anySlip, anyHole, noSuspicion),
		"evidence against any FFSK":  guardOf(anyData, heardIn(50, nil, otherSync, nil), anySlip),
		"no large correction":        guardOf(anyCorrection, heardIn(100, ids, badCRC, nil), anySlip, anyHole),
		"a small error probability":  guardOf(anyPError, wrong(trial{count: 500, channel: hiss(3)})),
		"the level is uncertain":     guardOf(func(p *params) { p.certainEbN0 = 0 }, wrong(tooWeak), lax, fullLimit),
		"a lower limit for the weak": guardOf(fullLimit, wrong(tooWeak), lax),
		"a neighbour may be new":     guardOf(func(p *params) { p.neighbourShare = 0 }, wrong(trial{count: 1000, telegram: oneDigitFrom(ids), channel: hiss(2.5), fleet: ids}), fullLimit, func(p *params) { p.certainEbN0 = 0 }),
		"only the clear are learnt":  guardOf(func(p *params) { p.heardPError, p.heardEbN0 = inf, 0 }, becameKnown),
		"no hole":                    guardOf(anyHole, wrong(trial{count: 1000, telegram: notA, send: hole, channel: hiss(12)}), anySlip, anyCorrection, lax, fullLimit),
		"no slip":                    guardOf(anySlip, wrong(trial{count: 500, telegram: notA, send: slip, channel: hiss(12)})),
		"a wobble is no slip":        guardOf(func(p *params) { p.wobbleCost = inf }, missed(trial{count: 50, send: wobble, channel: hiss(25)})),
		"a large jump is no wobble":  guardOf(func(p *params) { p.maxWobble = inf }, heardIn(50, nil, anotherSender, nil)),
		"a click is no slip or hole": guardOf(func(p *params) { p.clickLeeway = 0.5 }, missed(trial{count: 300, channel: fmRadio(3.5)})),
	})
}

func TestGuardsAtTheEdges(t *testing.T) {
	testkit.Slow(t)
	nothing := func(*sim.Rand) []byte { return nil }
	data := func(r *sim.Rand) []byte { return r.Bits(100) }
	leadIn := func(r *sim.Rand, t Telegram) []float32 {
		return send(r, slices.Concat(onAir(t), sim.ParseBits(strings.Repeat("01", 20))))
	}
	twoInARow := func(tb testing.TB, tune func(*params)) int {
		return 60 - heardIn(30, nil, func(r *sim.Rand) []float32 {
			return withNoise(r, spaced(send(r, slices.Concat(onAir(notA(r)), onAir(notA(r))))), 15)
		}, nil)(tb, tune)
	}
	beats := func(r *sim.Rand) []float32 {
		x := pause(12)
		for key := range slices.Chunk(x, testRate*12/100) {
			sim.AddTone(key, r.Between(690, 950), 0.2, r.Between(0, 7), testRate)
			sim.AddTone(key, r.Between(1200, 1650), 0.25, r.Between(0, 7), testRate)
		}
		return withNoise(r, x, 20)
	}
	weakData := func(r *sim.Rand) []float32 { return withNoise(r, send(r, r.Bits(12000)), 5) }
	goesOn := func(p *params) { p.minGoesOn = inf }
	testGuards(t, map[string]guard{
		"no data before":             guardOf(func(p *params) { p.minOverDataBefore = -inf }, heardIn(50, nil, between(data, nothing, 15), nil)),
		"no data after":              guardOf(func(p *params) { p.minOverDataAfter = -inf }, heardIn(50, nil, between(nothing, data, 15), nil)),
		"a regular tail is no data":  guardOf(func(p *params) { p.minRepeating = inf }, missed(trial{count: 30, telegram: notA, send: leadIn, channel: hiss(15)})),
		"a telegram is no data":      guardOf(func(p *params) { p.nextHeaderMatch = inf }, twoInARow),
		"weak and of the same power": guardOf(func(p *params) { p.minOverDataSuspect = -inf }, heardIn(10, nil, weakData, nil), goesOn, anyData, anySlip, anyPError),
		"no beat of two tones":       guardOf(func(p *params) { p.maxPeriodic = inf }, heardIn(60, nil, beats, nil), goesOn, anyData, anySlip, anyHole, anyPError, anyCorrection, func(p *params) { p.minOverDataSuspect = -inf }),
	})
}

func TestGuardsOfTexts(t *testing.T) {
	testkit.Slow(t)
	fleet := []ID{textHead.ID}
	misread := func(m Message) bool { return m.Type == TypeText && !fits(m.Text, testText) }
	text := func(ebN0dB float64, spoil func(r *sim.Rand, x []float32)) func(*sim.Rand) []float32 {
		return func(r *sim.Rand) []float32 {
			x := send(r, textOnAir(t, testText))
			spoil(r, x)
			return withNoise(r, spaced(x), ebN0dB)
		}
	}
	untouched := func(*sim.Rand, []float32) {}
	cutOff := func(_ *sim.Rand, x []float32) { clear(x[blockStart(2):]) }
	badBlock := func(r *sim.Rand) []float32 {
		bits := textOnAir(t, testText)
		at := frameBits + 3*wordBits + r.IntN(idBits)
		bits[at], bits[at+1] = 1-bits[at], 1-bits[at+1]
		return withNoise(r, spaced(send(r, bits)), 11)
	}
	whole := func(m Message) bool { return m.Type == TypeText && !m.Incomplete }
	slipped := func(r *sim.Rand) []float32 {
		return withNoise(r, spaced(withPhaseJump(r, textOnAir(t, testText), blockStart(16)/bitSamples+16, 1.1)), 20)
	}
	// The house number and the CRC of the second text are lost, so that a few texts fit it.
	const correctedSamples = 2 * testRate
	corrected := func(r *sim.Rand) []float32 {
		x, second := pause(2), send(r, textOnAir(t, strings.Replace(testText, "15", "16", 1)))
		clear(second[blockStart(8)+23*bitSamples:][:4*bitSamples])
		clear(second[blockStart(8)+40*bitSamples:][:7*bitSamples])
		copy(x, send(r, textOnAir(t, testText)))
		copy(x[testRate:], second)
		return withNoise(r, x, 15)
	}
	nothingInCommon := func(r *sim.Rand) []float32 {
		return withNoise(r, spaced(ruin(r, send(r, textOnAir(t, "Musterweg 15")), 0.3, 2, 3), ruin(r, send(r, textOnAir(t, "Am Markt 110")), 0.3, 0, 1)), 15)
	}
	testGuards(t, map[string]guard{
		"a small error probability": guardOf(func(p *params) { p.maxBlockPError = 1 }, heardIn(40, fleet, text(3.5, untouched), misread)),
		"evidence against noise":    guardOf(func(p *params) { p.minBlockOverNoise = -inf }, heardIn(30, fleet, text(15, cutOff), misread), func(p *params) { p.maxBlockPError = 1 }, anyCorrection, anySlip, anyHole),
		"no large correction":       guardOf(anyCorrection, heardIn(30, fleet, badBlock, whole), anySlip, anyHole),
		"no slip":                   guardOf(anySlip, heardIn(30, fleet, slipped, whole)),
		"a repeat must show": guardOf(func(p *params) { p.maxRepeatedPError = inf }, heardIn(60, fleet, corrected, func(m Message) bool {
			return whole(m) && m.Text == testText && m.Start%correctedSamples > correctedSamples/2
		})),
		"copies share a block": guardOf(func(p *params) { p.minSameBlock = -inf }, heardIn(10, fleet, nothingInCommon, whole)),
	})
}

func TestGuardsOfAcknowledgements(t *testing.T) {
	testkit.Slow(t)
	always := func(change func(Telegram) Telegram) func(*sim.Rand, Telegram, int) []float32 {
		return func(r *sim.Rand, t Telegram, _ int) []float32 { return send(r, onAir(change(t))) }
	}
	// This is a codeword, so that only three signs differ.
	anotherOf := func(id ID) ID { return word(Telegram{ID: id}.Bits() ^ (1|1<<1|1<<5|1<<7)<<3).telegram().ID }
	another := always(func(t Telegram) Telegram { t.ID = anotherOf(t.ID); return t })
	oneDigit := always(func(t Telegram) Telegram { t.ID ^= 0x3; return t })
	data := func(r *sim.Rand, _ Telegram, _ int) []float32 { return send(r, r.Bits(250)) }
	onlyTheFirst := func(r *sim.Rand, t Telegram, nth int) []float32 {
		if nth == 1 {
			return send(r, r.Bits(250))
		}
		return send(r, onAir(t))
	}
	badCRC := func(r *sim.Rand, t Telegram, _ int) []float32 {
		return send(r, wordsOnAir(12, word(t.Bits())^0b11<<statusBit))
	}
	// The status that counts is the second, and the first is another.
	changed := func(r *sim.Rand, t Telegram, nth int) []float32 {
		t.Status = (t.Status + uint8(1-nth)) % statusMore
		x := send(r, onAir(t))
		sim.Scale(x, [...]float64{1.5, 0.7}[nth])
		return x
	}
	wrongSecond := func(e exchanges) harm {
		return func(tb testing.TB, tune func(*params)) (n int) {
			x, sent := e.audio()
			d := newDecoder(tb, testRate)
			tune(&d.params)
			for _, m := range decodeAll(d, x) {
				if m.Direction == FromVehicle && m.Start%exchangeSamples > repeatSamples && m.Telegram != sent[m.Start/exchangeSamples] {
					n++
				}
			}
			return n
		}
	}
	anyPilot := func(p *params) { p.minPilotMatch = 0 }
	anyEvidence := func(p *params) { p.minOverDataAcknowledged, p.minOverDataPerCopy = -inf, -inf }
	testGuards(t, map[string]guard{
		"a small error probability": guardOf(anyPError, wrongSecond(exchanges{count: 100, ebN0dB: -3}), func(p *params) { p.minOverNoise = 60 }),
		"evidence against any FFSK": guardOf(anyEvidence, statusesIn(exchanges{count: 30, ebN0dB: 0, send: data}), anyPilot, anyPError, anyCorrection, anySlip, anyHole),
		"the latest copy is there":  guardOf(func(p *params) { p.minOverDataPerCopy = -inf }, statusesIn(exchanges{count: 30, ebN0dB: 0, send: onlyTheFirst, acks: []int{1}}), anyPilot, anyPError, anyCorrection, anySlip, anyHole, func(p *params) { p.minOverNoise = 100 }),
		"no large correction":       guardOf(anyCorrection, statusesIn(exchanges{count: 30, ebN0dB: 9, send: badCRC}), anySlip, anyHole),
		"no slip":                   guardOf(anySlip, wrongSecond(exchanges{count: 250, ebN0dB: 12, send: func(r *sim.Rand, t Telegram, _ int) []float32 { return slip(r, t) }}), anyCorrection),
		"it may be another vehicle": guardOf(func(p *params) { p.otherVehicles = 0 }, statusesIn(exchanges{count: 100, ebN0dB: 0, send: another, fleet: anotherOf}), fullLimit, func(p *params) { p.otherNeighbour = 0 }),
		"it may be a neighbour":     guardOf(func(p *params) { p.otherNeighbour = 0 }, statusesIn(exchanges{count: 100, ebN0dB: 0, send: oneDigit}), fullLimit),
		"a repeat is likelier":      guardOf(func(p *params) { p.noRepeat = 1 }, wrongSecond(exchanges{count: 100, ebN0dB: -2, send: clearThen(0)}), func(p *params) { p.maxPError, p.minOverNoise, p.certainEbN0 = 0.6, 150, 0 }, fullLimit, anySlip, anyEvidence, anyPilot),
		"the status may be new":     guardOf(func(p *params) { p.noRepeat = 1e-12 }, wrongSecond(exchanges{count: 100, ebN0dB: 1, send: changed, acks: []int{1}}), fullLimit, anySlip, anyCorrection, func(p *params) { p.minOverNoise = 150 }),
	})
}
