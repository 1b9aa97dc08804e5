package pipeline

import (
	"time"

	"fmsd/dsp"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/resolve"
	"fmsd/zvei"
)

type zveiDecoder struct {
	*zvei.Decoder
	rateHz  int // of the source
	refused func(health.Refusal)
}

func openZVEI(options Options) (decoder, error) {
	sets, err := options.Decode.Sets()
	if err != nil {
		return nil, err
	}
	d, err := zvei.NewDecoder(dsp.WorkRate, sets...)
	if err != nil {
		return nil, err
	}
	d.SetGroupTone(options.Decode.GroupTone)
	d.SetSourceRate(options.RateHz)
	return zveiDecoder{d, options.RateHz, options.Refused}, nil
}

func (d zveiDecoder) decode(found []transmission, samples block) []transmission {
	return d.collect(found, d.Decode(samples.work))
}

func (d zveiDecoder) flush(found []transmission) []transmission { return d.collect(found, d.Flush()) }
func (d zveiDecoder) busy() bool                                { return d.Busy() }
func (zveiDecoder) pending() (time.Duration, bool)              { return 0, false }
func (zveiDecoder) expect(*resolve.Resolver)                    {}

func (d zveiDecoder) collect(found []transmission, messages []zvei.Message) []transmission {
	for _, m := range messages {
		e := event.Event{Type: event.Alarm, ID: m.Loop, ToneSet: m.ToneSet, SNRdB: m.SNRdB}
		if m.Signal != "" {
			e.Type, e.Signal = event.Signal, string(m.Signal)
		}
		found = append(found, transmission{e, workTime(m.Start), workTime(m.End)})
	}
	if d.refused != nil {
		for _, r := range d.Refusals() {
			d.refused(d.describe(r))
		}
	}
	return found
}

func (d zveiDecoder) describe(r zvei.Refusal) health.Refusal {
	refusal := health.Refusal{
		Kind: event.ZVEI, Reason: r.Reason, Offset: workTime(r.Start).Seconds(), Digits: r.Digits,
		SNRdB: r.SNRdB, RateHz: d.rateHz, LikelyRateHz: r.LikelyRateHz,
	}
	for _, t := range r.Tones {
		refusal.Tones = append(refusal.Tones, health.RefusedTone{Hz: int(t.Hz), Milliseconds: int(t.Length.Milliseconds())})
	}
	return refusal
}
