package air

import (
	"context"
	"math"
	"slices"
	"strings"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/traffic"
)

// AudioRateHz is the rate of a transmission's audio.
const AudioRateHz = 48000

const (
	toneDeviationHz = 2800 // FMS and ZVEI
	peakDeviationHz = 4000 // POCSAG, and the limit for speech on a 20 kHz channel
	keyingSeconds   = 0.004
)

// Transmission is one press of a transmitter's key: a bare carrier, the audio, and a bare carrier again.
type Transmission struct {
	FrequencyHz  float64
	ErrorHz      float64 // how far this sender is off its frequency
	CNRdB        float64 // carrier to noise in ChannelHz, at the antenna
	FadingHz     float64 // Doppler spread of Rayleigh fading: 4 is a vehicle at 50 km/h; 0 is none
	StartSeconds float64 // when the carrier comes up

	LeadSeconds float64
	Audio       []float32 // at AudioRateHz; it is only read, so transmissions may share it
	TailSeconds float64

	DeviationHz float64 // for audio of 1; a negative one turns FSK upside down
	PreEmphasis bool    // 6 dB an octave; DeviationHz then holds at 1500 Hz
	Uplink      *Uplink // set where the sender is a relay
}

// Uplink is the path from a vehicle to a relay, which sends on what it hears, noise and all.
type Uplink struct {
	CNRdB          float64
	FadingHz       float64
	SquelchSeconds float64 // the relay hands on so much bare noise after the vehicle's carrier
}

// Send returns the transmission of a description in traffic.Syntax, such as "62654519 status 3".
// FMS and ZVEI deviate by 2.8 kHz. POCSAG is direct FSK with 4 kHz.
func Send(description string) (Transmission, error) {
	part, err := traffic.Sender{RateHz: AudioRateHz, Amplitude: 1}.Send(description)
	if err != nil {
		return Transmission{}, err
	}
	address, _, _ := strings.Cut(strings.TrimSpace(description), " ")
	if isRIC := len(address) == 7 || strings.ContainsAny(address, "/,"); isRIC {
		return FSK(part.Samples), nil
	}
	return FM(part.Samples), nil
}

// MustSend is Send for descriptions that are known to be right.
func MustSend(description string) Transmission {
	t, err := Send(description)
	if err != nil {
		panic(err)
	}
	return t
}

// FM sends audio with a peak of 1 at a deviation of 2.8 kHz, after 200 ms of carrier.
func FM(audio []float32) Transmission {
	return Transmission{LeadSeconds: 0.2, Audio: audio, TailSeconds: 0.05, DeviationHz: toneDeviationHz}
}

// FSK sends the sign of a square wave as 4 kHz up or down, with edges of 250 µs.
func FSK(square []float32) Transmission {
	const edgeSamples = AudioRateHz / 4000
	audio := make([]float32, len(square)+edgeSamples)
	for k := range edgeSamples {
		sin := math.Sin(math.Pi * (float64(k) + 0.5) / edgeSamples)
		weight := float32(2 * sin * sin / edgeSamples)
		for i, v := range square {
			if v > 0 {
				audio[i+k] += weight
			} else if v < 0 {
				audio[i+k] -= weight
			}
		}
	}
	return Transmission{LeadSeconds: 0.01, Audio: audio, TailSeconds: 0.01, DeviationHz: peakDeviationHz}
}

// Carrier sends nothing for so many seconds.
func Carrier(seconds float64) Transmission {
	return Transmission{LeadSeconds: seconds}
}

// Voice sends a microphone's audio as a radio does: emphasised, driven into the limiter, and filtered.
func Voice(microphone []float32) Transmission {
	const driveRMS = 0.4
	audio := slices.Clone(microphone)
	sim.PreEmphasis(audio, AudioRateHz)
	sim.VoiceBand(audio, AudioRateHz)
	sim.Scale(audio, driveRMS/max(sim.RMS(audio), 1e-6))
	limit(audio, 0.8) // the filter overshoots
	t := FM(audio)
	t.DeviationHz = peakDeviationHz
	return t
}

// Speech is the Voice of so many seconds of radio talk. It needs the program espeak-ng.
func Speech(ctx context.Context, seed uint64, seconds float64) (Transmission, error) {
	audio, err := sim.Speech(ctx, sim.NewRand(seed), seconds, AudioRateHz)
	return Voice(audio), err
}

// Babble is the Voice of noise. It is as wide as speech, never pauses, and needs no program.
func Babble(seed uint64, seconds float64) Transmission {
	audio := sim.Noise(sim.NewRand(seed), sim.Samples(seconds, AudioRateHz), 1)
	sim.DeEmphasis(audio, AudioRateHz)
	return Voice(audio)
}

// limit is a transmitter's limiter, and the filter that keeps its harmonics off the next channel.
func limit(audio []float32, peak float64) {

	sim.Clip(audio, peak)
	sim.VoiceBand(audio, AudioRateHz)
}

// On returns the transmission on a frequency, at a carrier to noise.
func (t Transmission) On(frequencyHz, cnrDB float64) Transmission {
	t.FrequencyHz, t.CNRdB = frequencyHz, cnrDB
	return t
}

// At returns the transmission keyed at that second of the scene.
func (t Transmission) At(startSeconds float64) Transmission {
	t.StartSeconds = startSeconds
	return t
}

// EndSeconds is when the carrier is gone.
func (t Transmission) EndSeconds() float64 {
	seconds := t.LeadSeconds + float64(len(t.Audio))/AudioRateHz + t.TailSeconds
	if t.Uplink != nil {
		seconds += t.Uplink.SquelchSeconds
	}
	return t.StartSeconds + seconds
}

// modulation returns the deviation in Hz at AudioRateHz, and how long after the key it begins.
func (t Transmission) modulation(r *sim.Rand) (hz []float32, afterSeconds float64) {
	hz = slices.Clone(t.Audio)
	sim.Scale(hz, t.DeviationHz)
	if t.PreEmphasis {
		sim.PreEmphasis(hz, AudioRateHz)
	}
	if t.Uplink == nil {
		return hz, t.LeadSeconds
	}
	keyed := slices.Concat(sim.Silence(t.LeadSeconds, AudioRateHz), hz, sim.Silence(t.TailSeconds, AudioRateHz))
	path := sim.FM{RateHz: AudioRateHz, Peak: toneDeviationHz, CNRdB: t.Uplink.CNRdB, FadingHz: t.Uplink.FadingHz}
	hz = path.Receive(r, slices.Concat(keyed, sim.Silence(t.Uplink.SquelchSeconds, AudioRateHz)), sim.Span{End: len(keyed)})
	sim.VoiceBand(hz, AudioRateHz)
	limit(hz, peakDeviationHz)
	return hz, 0
}
