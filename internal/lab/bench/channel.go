package bench

import (
	"context"
	"math"

	"fmsd/internal/lab/sim"
)

// channel is what happens to a scene on its way, at a level in decibels.
type channel func(ctx context.Context, r *sim.Rand, s *scene, dB float64) error

// effect changes audio in place.
type effect func(x []float32, rateHz int)

// white adds noise at an Eb/N0, in the pauses too.
func white(_ context.Context, r *sim.Rand, s *scene, ebN0dB float64) error {
	sim.AddNoise(r, s.audio, sim.NoiseRMS(amplitude, ebN0dB, rateHz))
	return nil
}

// then applies effects to signal and noise alike, as a receiver's audio stage does.
func (c channel) then(effects ...effect) channel {
	return func(ctx context.Context, r *sim.Rand, s *scene, dB float64) error {
		err := c(ctx, r, s, dB)
		for _, e := range effects {
			e(s.audio, rateHz)
		}
		return err
	}
}

// sentWith applies an effect to the signal alone, as a transmitter does.
func sentWith(e effect) channel {
	return func(ctx context.Context, r *sim.Rand, s *scene, dB float64) error {
		e(s.audio, rateHz)
		return white(ctx, r, s, dB)
	}
}

func whiteThen(effects ...effect) channel { return channel(white).then(effects...) }

// fm is a receiver with an open squelch, at a carrier to noise ratio. Each
// burst has a carrier of its own, from just before it to just after it.
func fm(radio sim.FM) channel {
	radio.RateHz, radio.Peak = rateHz, amplitude
	return func(_ context.Context, r *sim.Rand, s *scene, cnrDB float64) error {
		keyed := make([]sim.Span, len(s.bursts))
		for i, b := range s.bursts {
			keyed[i] = sim.Span{
				Start: b.Start - sim.Samples(r.Between(0.005, 0.06), rateHz),
				End:   b.End + sim.Samples(r.Between(0.005, 0.03), rateHz),
			}
		}
		radio := radio
		radio.CNRdB = cnrDB
		s.audio = radio.Receive(r, s.audio, keyed...)
		return nil
	}
}

// underSpeech has someone talking all the time. The level is that of the
// transmission against the speech's mean power, with noise at 20 dB.
func underSpeech(ctx context.Context, r *sim.Rand, s *scene, dB float64) error {
	speech, err := sim.Speech(ctx, r, float64(len(s.audio))/rateHz, rateHz)
	if err != nil {
		return err
	}
	sim.VoiceBand(speech, rateHz)
	sim.Mix(s.audio, speech, amplitude/math.Sqrt2/sim.RMS(speech)*sim.Gain(-dB))
	return white(ctx, r, s, 20)
}

func hum(x []float32, rateHz int) { sim.AddHum(x, 4*amplitude, rateHz) }
func dcOffset(x []float32, _ int) { sim.AddDC(x, 0.3) }
func clipped(x []float32, _ int)  { sim.Clip(x, amplitude/4) }
func quiet(x []float32, _ int)    { sim.Scale(x, sim.Gain(-45)/amplitude) }

func tilted(dB float64) effect {
	return func(x []float32, rateHz int) { sim.Tilt(x, dB, rateHz) }
}
