package pipeline

import (
	"fmt"
	"time"

	"fmsd/dsp"
	"fmsd/fms"
	"fmsd/internal/event"
	"fmsd/internal/radio/demod"
	"fmsd/resolve"
)

type fmsDecoder struct {
	*fms.Decoder
	rateHz int
}

func openFMS(options Options) (decoder, error) {
	rateHz := dsp.WorkRate
	if options.RateHz == demod.RateHz {
		rateHz = demod.RateHz // IQ may come with the audio, and must stay in step with it
	}
	d, err := fms.NewDecoder(rateHz)
	if err == nil {
		d.SetAided(options.Decode.Aided)
	}
	return fmsDecoder{d, rateHz}, err
}

func (d fmsDecoder) decode(found []transmission, samples block) []transmission {
	if d.rateHz == demod.RateHz {
		return d.telegrams(found, d.DecodeIQ(samples.raw, samples.iq))
	}
	return d.telegrams(found, d.Decode(samples.work))
}

func (d fmsDecoder) flush(found []transmission) []transmission { return d.telegrams(found, d.Flush()) }

func (d fmsDecoder) pending() (time.Duration, bool) {
	start, ok := d.Pending()
	return duration(start, d.rateHz), ok
}

func (d fmsDecoder) expect(names *resolve.Resolver) {
	var fleet []fms.ID
	for _, digits := range names.VehicleIDs() {
		if id, err := fms.ParseID(digits); err == nil {
			fleet = append(fleet, id)
		}
	}
	d.SetFleet(fleet)
}

func (d fmsDecoder) telegrams(found []transmission, messages []fms.Message) []transmission {
	for _, m := range messages {
		found = append(found, transmission{event.Event{
			Type: string(m.Type), ID: m.ID.String(), Status: fmt.Sprintf("%X", m.Status), Direction: m.Direction.String(),
			Baustufe: new(int(m.Baustufe)), TKI: m.TKI.String(), Text: m.Text, Data: fmt.Sprintf("%X", m.Data),
			Incomplete: m.Incomplete, Aided: m.Aided, ClosingBit: m.ClosingBit, SNRdB: m.SNRdB,
		}, duration(m.Start, d.rateHz), duration(m.End, d.rateHz)})
	}
	return found
}
