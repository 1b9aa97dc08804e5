package air

import (
	"math"

	"fmsd/internal/lab/sim"
)

// FitGain as a Stick's GainDB asks for the scene's FitGainDB.
const FitGain = math.MaxFloat64

// step is one of the 256 steps of the converter.
const step = 1.0 / 128

// Stick is a receiver's settings and faults. A fault that is left out is absent.
type Stick struct {
	CentreHz float64
	RateHz   int     // any; a real stick has 225 to 300 kS/s and 0.9 to 3.2 MS/s
	GainDB   float64 // a real stick has 0 to 49.6; or FitGain

	// PPM is how fast the crystal runs, and so what "rtl_sdr -p" must be given.
	// It raises centre and rate, so that signals appear too low.
	PPM               float64
	DriftPPMPerMinute float64

	WeakEdges  bool    // 1.4 dB down at 80 % of the band, 3.4 dB at 90 %, and 6 dB at its ends
	MirrorDB   float64 // how much weaker each signal appears on the other side of the centre
	SpikeSteps float64 // the offset that makes the spike at the centre, in steps of the converter
	NoiseSteps float64 // the converter's own noise (RMS), which too low a gain does not get over
	EightBits  bool    // clip at full scale, and round to 256 steps
}

// Perfect returns a stick without a fault, at the gain that fits.
func Perfect(centreHz float64, rateHz int) Stick {
	return Stick{CentreHz: centreHz, RateHz: rateHz, GainDB: FitGain}
}

// Cheap returns a stick with all the usual faults but a wrong crystal, at the gain that fits.
func Cheap(centreHz float64, rateHz int) Stick {
	s := Perfect(centreHz, rateHz)
	s.WeakEdges, s.MirrorDB, s.SpikeSteps, s.NoiseSteps, s.EightBits = true, 40, 1.5, 0.4, true
	return s
}

// crystalError is a fraction: 1e-6 is 1 ppm.
func (s Stick) crystalError(seconds float64) float64 {
	return (s.PPM + s.DriftPPMPerMinute*seconds/60) * 1e-6
}

// passes is the share of a signal's amplitude that gets into the band. One just outside folds in at the other end.
func (s Stick) passes(frequencyHz float64) float64 {
	const skirt, depthDB = 0.1, 60 // of the rate; beyond it nothing passes
	beyond := math.Abs(frequencyHz-s.CentreHz*(1+s.crystalError(0)))/float64(s.RateHz) - 0.5
	switch {
	case beyond <= 0:
		return 1
	case s.WeakEdges && beyond < skirt:
		return sim.Gain(-depthDB * beyond / skirt)
	}
	return 0
}

// edgeFilter weakens the ends of the band, and leaves the centre as it is.
type edgeFilter struct{ i, q float32 }

func (f *edgeFilter) apply(i, q []float32) {
	const zero, pole = 0.78, 0.6
	const gain = (1 + pole) / (1 + zero)
	lastI, lastQ := f.i, f.q
	for n := range i {
		nowI, nowQ := i[n]-pole*lastI, q[n]-pole*lastQ
		i[n], q[n] = gain*(nowI+zero*lastI), gain*(nowQ+zero*lastQ)
		lastI, lastQ = nowI, nowQ
	}
	f.i, f.q = lastI, lastQ
}

// convert does to the tuner's output what the converter does.
func (s Stick) convert(r *sim.Rand, iq []complex64, i, q []float32) {
	if s.NoiseSteps != 0 {
		sim.AddNoise(r, i, s.NoiseSteps*step)
		sim.AddNoise(r, q, s.NoiseSteps*step)
	}
	// The mirror image is a share of the conjugate, from errors of gain and of phase alike.
	var mirror float32
	if s.MirrorDB != 0 {
		mirror = float32(sim.Gain(-s.MirrorDB) / math.Sqrt2)
	}
	spikeI, spikeQ := float32(0.8*s.SpikeSteps*step), float32(-0.6*s.SpikeSteps*step)
	for n := range iq {
		re, im := i[n]+mirror*(i[n]+q[n])+spikeI, q[n]+mirror*(i[n]-q[n])+spikeQ
		if s.EightBits {
			re, im = (float32(toByte(re))-127.5)*step, (float32(toByte(im))-127.5)*step
		}
		iq[n] = complex(re, im)
	}
}

func toByte(v float32) byte {
	return byte(min(max(int64(v/step+128), 0), 255))
}
