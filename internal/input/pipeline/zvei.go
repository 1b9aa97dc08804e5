package pipeline

import (
	"time"

	"fmsd/dsp"
	"fmsd/internal/event"
	"fmsd/resolve"
	"fmsd/zvei"
)

type zveiDecoder struct{ *zvei.Decoder }

func openZVEI(options Options) (decoder, error) {
	sets, err := options.Decode.Sets()
	if err != nil {
		return nil, err
	}
	d, err := zvei.NewDecoder(dsp.WorkRate, sets...)
	return zveiDecoder{d}, err
}

func (d zveiDecoder) decode(found []transmission, samples block) []transmission {
	return sequences(found, d.Decode(samples.work))
}

func (d zveiDecoder) flush(found []transmission) []transmission { return sequences(found, d.Flush()) }
func (zveiDecoder) pending() (time.Duration, bool)              { return 0, false }
func (zveiDecoder) expect(*resolve.Resolver)                    {}

func sequences(found []transmission, messages []zvei.Message) []transmission {
	for _, m := range messages {
		e := event.Event{Type: event.Alarm, ID: m.Loop, ToneSet: m.ToneSet, SNRdB: m.SNRdB}
		if m.Signal != "" {
			e.Type, e.Signal = event.Signal, string(m.Signal)
		}
		found = append(found, transmission{e, workTime(m.Start), workTime(m.End)})
	}
	return found
}
