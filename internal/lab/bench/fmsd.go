package bench

import (
	"cmp"
	"fmt"
	"slices"

	"fmsd/config"
	"fmsd/fms"
	"fmsd/internal/event"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/lab/sim"
	"fmsd/resolve"
	"fmsd/zvei"
)

const usualBuffer = 2048 // samples

// openPipeline sets fmsd up for a scene, by the settings that a user has.
func openPipeline(s *scene) (*pipeline.Pipeline, error) {
	options := pipeline.Options{RateHz: rateHz, Channels: 1, Decode: config.Default().Decode}
	if s.unaided {
		options.Decode.Aided = false
	}
	for _, set := range s.toneSets {
		options.Decode.ToneSets = append(options.Decode.ToneSets, set.Name)
		if _, builtin := zvei.LookupToneSet(set.Name); !builtin {
			options.Decode.OwnToneSets = append(options.Decode.OwnToneSets, config.ToneSet{
				Name: set.Name, DigitHz: set.DigitHz[:], RepeatHz: set.RepeatHz, ToneLength: config.Duration{Duration: set.ToneLength},
			})
		}
	}
	if len(s.fleet) > 0 {
		names, err := listOf(s.fleet)
		if err != nil {
			return nil, err
		}
		options.Names = func() *resolve.Resolver { return names }
	}
	if s.protocol != nil {
		s.protocol.configure(&options)
	}
	return pipeline.New(options)
}

func fleetList(fleet []fms.ID) []byte {
	list := []byte("fms,description\n")
	for _, id := range fleet {
		list = fmt.Appendf(list, "%s,Fahrzeug %[1]s\n", id)
	}
	return list
}

func listOf(fleet []fms.ID) (*resolve.Resolver, error) {
	path, remove, err := tempFile(".csv", fleetList(fleet))
	if err != nil {
		return nil, err
	}
	defer remove()
	names, err := resolve.New(resolve.Options{Lists: []string{path}})
	if err == nil && len(names.Vehicles()) != len(fleet) {
		err = fmt.Errorf("only %d of the %d listed vehicles were read", len(names.Vehicles()), len(fleet))
	}
	return names, err
}

// hearFmsd gives the pipeline a scene, so many samples at a time.
func hearFmsd(s *scene, buffer int) ([]heard, error) {
	p, err := openPipeline(s)
	if err != nil {
		return nil, err
	}
	var all []heard
	told, contentOf := 0, eventContent
	if s.protocol != nil {
		contentOf = s.protocol.content
	}
	note := func(events []event.Event) {
		for _, e := range events {
			all = append(all, heard{
				content: contentOf(e), incomplete: e.Incomplete, aided: e.Aided,
				at: sim.Samples(e.Offset, rateHz), told: told,
			})
		}
	}
	for samples := range slices.Chunk(s.audio, cmp.Or(buffer, usualBuffer)) {
		told += len(samples)
		note(p.Process(samples))
	}
	note(p.Flush())
	return all, nil
}

func eventContent(e event.Event) content {
	if e.Kind == event.ZVEI {
		return content{id: e.ID, detail: e.Signal}
	}
	c := fmsContent(e.ID, e.Status, *e.Baustufe, e.Direction, e.TKI)
	c.text = e.Text + e.Data
	return c
}
