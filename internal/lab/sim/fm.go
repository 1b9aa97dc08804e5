package sim

import "math"

const (
	deviationHz   = 2800
	ifBandwidthHz = 14000
	ifOrder       = 6
	// The radio frequency part runs at least this fast, so that the
	// discriminator sees the whole turn of phase that makes a click.
	minRadioRateHz = 44100
)

// Span is the samples from Start up to End.
type Span struct{ Start, End int }

// FM is a transmitter, a noisy path and a receiver with an IF filter of 14 kHz,
// heard at its discriminator. Below about 10 dB the noise comes as clicks, and
// without a carrier it is louder than any signal.
type FM struct {
	RateHz   int
	Peak     float64 // the amplitude that deviates by 2.8 kHz, going in and coming out
	CNRdB    float64 // carrier to noise in the IF filter
	OffsetHz float64 // how far the receiver is tuned off
	FadingHz float64 // Doppler spread of Rayleigh fading: 4 is a vehicle at 50 km/h; 0 is none
}

// Receive returns what the receiver makes of audio. The transmitter is keyed
// during the spans, or all the time if none is given.
func (f FM) Receive(r *Rand, audio []float32, keyed ...Span) []float32 {
	if len(keyed) == 0 {
		keyed = []Span{{0, len(audio)}}
	}
	factor := (minRadioRateHz + f.RateHz - 1) / f.RateHz
	radioHz := factor * f.RateHz
	radiansPerUnit := 2 * math.Pi * deviationHz / f.Peak / float64(radioHz)
	ifFilter := butterworth(lowPass, ifOrder, ifBandwidthHz/2, radioHz)

	noiseRMS := Gain(-f.CNRdB) / math.Sqrt(2*noiseGain(ifFilter))
	i, q := Noise(r, factor*len(audio), noiseRMS), Noise(r, factor*len(audio), noiseRMS)
	fast := upsample(audio, factor, radioHz)
	for _, s := range keyed {
		phase, path := r.Between(0, 2*math.Pi), newFading(r, f.FadingHz, radioHz)
		for n := factor * max(s.Start, 0); n < factor*min(s.End, len(audio)); n++ {
			phase += radiansPerUnit*float64(fast[n]) + 2*math.Pi*f.OffsetHz/float64(radioHz)
			sin, cos := math.Sincos(phase)
			carrier := complex(cos, sin) * path.next()
			i[n] += float32(real(carrier))
			q[n] += float32(imag(carrier))
		}
	}
	ifFilter.apply(i)
	ifFilter.apply(q)

	var lastI, lastQ float32
	for n := range fast {
		turn := math.Atan2(float64(q[n]*lastI-i[n]*lastQ), float64(i[n]*lastI+q[n]*lastQ))
		fast[n], lastI, lastQ = float32(turn/radiansPerUnit), i[n], q[n]
	}
	return downsample(fast, factor, radioHz)
}

// noiseGain is the share of white noise power that passes the filter.
func noiseGain(filter cascade) float64 {
	response := make([]float32, 1024)
	response[0] = 1
	filter.apply(response)
	return math.Pow(RMS(response), 2) * float64(len(response))
}

func upsample(x []float32, factor, fastHz int) []float32 {
	fast := make([]float32, factor*len(x))
	for i, v := range x {
		fast[factor*i] = float32(factor) * v
	}
	audioFilter(factor, fastHz).apply(fast)
	return fast
}

func downsample(fast []float32, factor, fastHz int) []float32 {
	audioFilter(factor, fastHz).apply(fast)
	x := make([]float32, len(fast)/factor)
	for i := range x {
		x[i] = fast[factor*i]
	}
	return x
}

func audioFilter(factor, fastHz int) cascade {
	return butterworth(lowPass, 6, min(0.4*float64(fastHz/factor), 8000), fastHz)
}

// fading is the sum of rays that reach a moving antenna from all sides. Its
// mean power is 1.
type fading struct{ rays, turns []complex128 }

func newFading(r *Rand, dopplerHz float64, rateHz int) fading {
	if dopplerHz == 0 {
		return fading{[]complex128{1}, []complex128{1}}
	}
	const rays = 8
	var f fading
	for range rays {
		sin, cos := math.Sincos(r.Between(0, 2*math.Pi))
		f.rays = append(f.rays, complex(cos/math.Sqrt(rays), sin/math.Sqrt(rays)))
		sin, cos = math.Sincos(2 * math.Pi * dopplerHz * math.Cos(r.Between(0, math.Pi)) / float64(rateHz))
		f.turns = append(f.turns, complex(cos, sin))
	}
	return f
}

func (f fading) next() complex128 {
	var sum complex128
	for i := range f.rays {
		f.rays[i] *= f.turns[i]
		sum += f.rays[i]
	}
	return sum
}
