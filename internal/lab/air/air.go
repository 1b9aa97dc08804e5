// Package air simulates what an RTL-SDR stick hears: FM transmitters, noise, and the faults of the stick.
// The same seed gives the same samples, however they are read.
//
// It knows nothing of fmsd's radio, which it is there to judge. IQ has a full scale of 1 in I and in Q.
//
//	status := air.MustSend("62654519 status 3").On(86.435e6, 5).At(0.5)
//	scene := air.Scene{Seed: 1, Transmissions: []air.Transmission{status}}
//	file := air.CU8.Append(nil, scene.Record(air.Cheap(86.3e6, 1024000)))
package air

import (
	"math"

	"fmsd/internal/lab/sim"
)

// ChannelHz is the bandwidth in which carrier to noise is defined.
const ChannelHz = 14000

// quietNoiseDBFS is the noise in ChannelHz at a quiet site and a gain of 0 dB. At 2.048 MS/s it fills
// 12 steps of the converter (RMS) at the highest gain, and sinks below one step under 28 dB.
const quietNoiseDBFS = -89

// Scene is all that reaches the antenna.
type Scene struct {
	Seed          uint64
	Transmissions []Transmission
	Seconds       float64 // left out, the scene ends half a second after its last transmission
	Repeat        bool    // begin again after Seconds, with new noise
	NoiseDB       float64 // noise above that of a quiet site; the carriers rise with it
}

// Length is the scene's length in seconds.
func (s Scene) Length() float64 {
	if s.Seconds > 0 {
		return s.Seconds
	}
	end := 0.0
	for _, t := range s.Transmissions {
		end = max(end, t.EndSeconds())
	}
	return end + 0.5
}

// Record returns the whole scene as the stick delivers it. For long scenes at high rates, use a Receiver.
func (s Scene) Record(stick Stick) []complex64 {
	iq := make([]complex64, sim.Samples(s.Length(), stick.RateHz))
	NewReceiver(s, stick).Read(iq)
	return iq
}

// noiseRMS is the amplitude of the noise in so many hertz at a gain of 0 dB, I and Q together.
func (s Scene) noiseRMS(bandwidthHz float64) float64 {
	return sim.Gain(quietNoiseDBFS+s.NoiseDB) * math.Sqrt(bandwidthHz/ChannelHz)
}

// amplitude is that of a carrier in the stick's band at a gain of 0 dB.
func (s Scene) amplitude(t Transmission, stick Stick) float64 {
	return s.noiseRMS(ChannelHz) * sim.Gain(t.CNRdB) * stick.passes(t.FrequencyHz)
}

// FitGainDB is the highest gain at which the scene's loudest moment does not clip, unless it fades up.
func (s Scene) FitGainDB(stick Stick) float64 {
	const headroom, noisePeak = 0.9, 4 / math.Sqrt2
	loudest := 0.0
	for _, first := range s.Transmissions {
		sum := 0.0
		for _, t := range s.Transmissions {
			if t.StartSeconds <= first.StartSeconds && first.StartSeconds < t.EndSeconds() {
				sum += s.amplitude(t, stick)
			}
		}
		loudest = max(loudest, sum)
	}
	return 20 * math.Log10(headroom/(loudest+noisePeak*s.noiseRMS(float64(stick.RateHz))))
}
