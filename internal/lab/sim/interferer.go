package sim

import (
	"math"
	"slices"
	"strings"
)

// Interferer is a sound that a receiver may hear, and that is neither FMS nor
// ZVEI.
type Interferer struct {
	Name string
	// Burst returns one transmission, different each time, with a peak near 1.
	Burst func(r *Rand, rateHz int) []float32
}

// Interferers lists them all, but for Speech, which needs another program.
func Interferers() []Interferer {
	return []Interferer{
		{"tunes", tune},
		{"sirens", siren},
		{"DTMF", dtmf},
		{"CCIR and EEA", selectiveCall},
		{"POCSAG", pocsag},
		{"AFSK", afsk},
		{"other FFSK", otherFFSK},
	}
}

// Play returns so many seconds of bursts and pauses. The bursts' peaks lie
// between a quarter of peak and peak.
func (in Interferer) Play(r *Rand, seconds, peak float64, rateHz int) []float32 {
	x := Silence(seconds, rateHz)
	for at := 0; at < len(x); at += Samples(r.Between(0.05, 0.7), rateHz) {
		burst := in.Burst(r, rateHz)
		Mix(x[at:], burst, peak*r.Between(0.25, 1))
		at += len(burst)
	}
	return x
}

// tune is a phrase in a major key, from a slow flute to a hurried ring tone.
// Many of its notes lie within 2 % of a ZVEI tone.
func tune(r *Rand, rateHz int) []float32 {
	scale := []float64{0, 2, 4, 5, 7, 9, 11, 12, 14, 16, 17, 19}
	keyHz := 440 * math.Exp2(float64(r.IntN(24)-5)/12)
	beat := 0.06 * math.Exp2(r.Between(0, 2.5))
	overtones := Pick(r, []float64{1}, []float64{0.7, 0.2, 0.1}, []float64{0.7, 0, 0.23, 0, 0.14}, []float64{0.4, 0.3, 0.2, 0.1})
	sounding, fadePerSecond := Pick(r, 1, 1, 0.9, 0.6), Pick(r, 0.0, 0, 4)
	var x []float32
	degree := r.IntN(len(scale))
	for range 8 + r.IntN(24) {
		degree = (degree + len(scale) + Pick(r, -4, -2, -1, -1, 0, 1, 1, 2, 4)) % len(scale)
		note := Silence(beat*Pick(r, 1.0, 1, 1, 2, 2, 4), rateHz)
		for n, amplitude := range overtones {
			if hz := float64(n+1) * keyHz * math.Exp2(scale[degree]/12); hz < float64(rateHz)/2 {
				AddTone(note[:int(sounding*float64(len(note)))], hz, amplitude, 0, rateHz)
			}
		}
		level, fade := 1.0, math.Exp(-fadePerSecond/float64(rateHz))
		for i := range note {
			note[i] *= float32(level)
			level *= fade
		}
		x = append(x, note...)
	}
	return x
}

// siren is what a microphone picks up on the way: a two-tone horn, a wail or a
// yelp, rich in overtones.
func siren(r *Rand, rateHz int) []float32 {
	lowHz, period := r.Between(360, 470), r.Between(1.2, 3)
	pitchHz := func(t float64) float64 { return lowHz * (1 + math.Floor(2*math.Mod(t/period, 1))/3) }
	if r.IntN(3) > 0 {
		lowHz, period = r.Between(400, 800), Pick(r, r.Between(3, 6), r.Between(0.2, 0.8))
		rise := r.Between(1, 2.3)
		pitchHz = func(t float64) float64 { return lowHz * (1 + rise*math.Abs(2*math.Mod(t/period, 1)-1)) }
	}
	x := Silence(r.Between(3, 10), rateHz)
	const stride = 8 // samples at one pitch
	var phases [4]float64
	for at := 0; at < len(x); at += stride {
		hz := pitchHz(float64(at) / float64(rateHz))
		for i := range phases {
			if n := float64(i + 1); n*hz < float64(rateHz)/2 {
				phases[i] = AddTone(x[at:min(at+stride, len(x))], n*hz, 0.6/n, phases[i], rateHz)
			}
		}
	}
	return x
}

func dtmf(r *Rand, rateHz int) []float32 {
	on, off := r.Between(0.04, 0.15), Pick(r, 0, r.Between(0.03, 0.12))
	var x []float32
	for range 3 + r.IntN(12) {
		key := Silence(on, rateHz)
		AddTone(key, Pick(r, 697.0, 770, 852, 941), 0.44, 0, rateHz)
		AddTone(key, Pick(r, 1209.0, 1336, 1477, 1633), 0.56, 0, rateHz)
		x = append(append(x, key...), Silence(off, rateHz)...)
	}
	return x
}

// selectiveCall is five tones of a foreign set. Five of its ten digits lie
// within 2 % of a ZVEI tone, and only their length gives them away.
func selectiveCall(r *Rand, rateHz int) []float32 {
	const repeatHz = 2110
	tonesHz := make([]float64, 5)
	for i := range tonesHz {
		tonesHz[i] = Pick(r, 1981.0, 1124, 1197, 1275, 1358, 1446, 1540, 1640, 1747, 1860)
		if i > 0 && tonesHz[i] == tonesHz[i-1] {
			tonesHz[i] = repeatHz
		}
	}
	return Tones(r, tonesHz, Pick(r, 0.1, 0.1, 0.04), rateHz)
}

// pocsag is a pager call as a discriminator gives it: the bits themselves.
func pocsag(r *Rand, rateHz int) []float32 {
	const sync, idle = "01111100110100100001010111011000", "01111010100010011100000110010111"
	bits := ParseBits(strings.Repeat("10", 288))
	for range 1 + r.IntN(4) {
		bits = append(bits, ParseBits(sync)...)
		for range 16 {
			bits = append(bits, Pick(r, r.Bits(32), ParseBits(idle))...)
		}
	}
	bitsPerSample := Pick(r, 512.0, 1200, 1200, 2400) / float64(rateHz)
	x := make([]float32, int(float64(len(bits))/bitsPerSample))
	for i := range x {
		x[i] = 0.9 - 1.8*float32(bits[int(float64(i)*bitsPerSample)])
	}
	butterworth(lowPass, 2, 3000, rateHz).apply(x)
	return x
}

// afsk is 1200 Bd on other tones: a packet radio frame, or characters with
// start and stop bits after a run of ones.
func afsk(r *Rand, rateHz int) []float32 {
	bell202, v23 := FSK{1200, 1200, 2200}, FSK{1200, 1300, 2100}
	if r.IntN(2) == 0 {
		flags := ParseBits(strings.Repeat("00000001", 4+r.IntN(30)))
		return bell202.Send(r, slices.Concat(flags, r.Bits(150+r.IntN(1500)), flags[:16]), rateHz)
	}
	bits := ParseBits(strings.Repeat("1", 8+r.IntN(170)))
	for range 4 + r.IntN(80) {
		bits = append(append(append(bits, 0), r.Bits(8)...), 1)
	}
	return Pick(r, bell202, v23).Send(r, bits, rateHz)
}

// otherFFSK has the very tones of FMS, with the header of MPT 1327 or a run of
// ones, then random data in which every pattern turns up sooner or later.
func otherFFSK(r *Rand, rateHz int) []float32 {
	header := Pick(r, "1010101010101010"+"1100010011010111", "1111111111111111"+"01111110", "")
	data := r.Bits(64 * Pick(r, 1, 1, 2, 4, 10, 40))
	return FFSK(r.Between(-0.001, 0.001)).Send(r, append(ParseBits(header), data...), rateHz)
}
