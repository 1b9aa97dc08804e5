package pipeline

import (
	"fmt"
	"time"

	"fmsd/dsp"
	"fmsd/fms"
	"fmsd/internal/event"
	"fmsd/resolve"
)

type fmsDecoder struct{ *fms.Decoder }

func openFMS(options Options) (decoder, error) {
	d, err := fms.NewDecoder(dsp.WorkRate)
	if err == nil {
		d.SetAided(options.Decode.Aided)
	}
	return fmsDecoder{d}, err
}

func (d fmsDecoder) decode(found []transmission, samples block) []transmission {
	return telegrams(found, d.Decode(samples.work))
}

func (d fmsDecoder) flush(found []transmission) []transmission { return telegrams(found, d.Flush()) }

func (d fmsDecoder) pending() (time.Duration, bool) {
	start, ok := d.Pending()
	return workTime(start), ok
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

func telegrams(found []transmission, messages []fms.Message) []transmission {
	for _, m := range messages {
		found = append(found, transmission{event.Event{
			Type: string(m.Type), ID: m.ID.String(), Status: fmt.Sprintf("%X", m.Status), Direction: m.Direction.String(),
			Baustufe: new(int(m.Baustufe)), TKI: m.TKI.String(), Text: m.Text, Data: fmt.Sprintf("%X", m.Data),
			Incomplete: m.Incomplete, Aided: m.Aided, ClosingBit: m.ClosingBit, SNRdB: m.SNRdB,
		}, workTime(m.Start), workTime(m.End)})
	}
	return found
}
