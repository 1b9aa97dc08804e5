package pipeline

import (
	"time"

	"fmsd/internal/event"
	"fmsd/pocsag"
	"fmsd/resolve"
)

type pocsagDecoder struct {
	*pocsag.Decoder
	rateHz int
}

func openPOCSAG(options Options) (decoder, error) {
	d, err := pocsag.NewDecoder(options.RateHz, options.Decode.Bauds()...)
	return pocsagDecoder{d, options.RateHz}, err
}

func (d pocsagDecoder) decode(found []transmission, samples block) []transmission {
	return d.calls(found, d.DecodeIQ(samples.pager, samples.iq))
}

func (d pocsagDecoder) flush(found []transmission) []transmission { return d.calls(found, d.Flush()) }
func (pocsagDecoder) pending() (time.Duration, bool)              { return 0, false }
func (d pocsagDecoder) busy() bool                                { return d.Busy() }
func (pocsagDecoder) expect(*resolve.Resolver)                    {}

// calls takes every call for an alarm with alpha text. The paging network knows better.
func (d pocsagDecoder) calls(found []transmission, messages []pocsag.Message) []transmission {
	for _, m := range messages {
		e := event.Event{
			Type: event.Alarm, ID: m.RIC.String(), Sub: string(rune('a' + m.Function)), Baud: m.Baud,
			Text: m.Alpha(), Words: m.Words, Incomplete: m.Incomplete, SNRdB: m.SNRdB,
		}
		start := duration(m.Start, d.rateHz)
		if m.AfterLoss {
			found = append(found, transmission{event.Event{Type: lostCall}, start, start})
		}
		if m.AfterPause {
			found = append(found, transmission{event.Event{Type: carrierPause}, start, start})
		}
		found = append(found, transmission{e, start, duration(m.End, d.rateHz)})
	}
	return found
}
