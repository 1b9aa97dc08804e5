package bench

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"strings"

	"fmsd/internal/event"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/lab/sim"
	"fmsd/pocsag"
)

const pagerDeviationHz = 4500

// paging is POCSAG at all rates, with the arguments that BOSWatch passes.
var paging = &protocol{
	configure:     func(o *pipeline.Options) { o.Decode.Modes = []string{"pocsag"} },
	content:       func(e event.Event) content { return callContent(e.ID, e.Sub, e.Text, e.Incomplete) },
	multimonArgs:  strings.Fields("-q -a POCSAG512 -a POCSAG1200 -a POCSAG2400 -C DE -f alpha -t raw"),
	parseMultimon: parsePagerLines,
}

// callContent tells a tone-only call from one with text, so that neither passes for the other.
func callContent(ric, sub, text string, incomplete bool) content {
	return content{id: ric, detail: fmt.Sprint(sub, text != "" || incomplete), text: text}
}

var pagerLine = regexp.MustCompile(`(?m)^POCSAG\d+: Address: +(\d+)  Function: (\d) (?: Alpha:   (.*))?$`)

// parsePagerLines cleans the text as BOSWatch does.
func parsePagerLines(out string) (events []heard) {
	padding := strings.NewReplacer("<NUL>", "", "<EOT>", "")
	for _, m := range pagerLine.FindAllStringSubmatch(out, -1) {
		c := callContent(fmt.Sprintf("%07s", m[1]), string('a'+m[2][0]-'0'), strings.TrimSpace(padding.Replace(m[3])), false)
		events = append(events, heard{content: c, at: -1, told: -1})
	}
	return events
}

// calls sends each in a transmission of its own, from a crystal that is up to 100 ppm off.
func calls(characters int) traffic { return callsAt(1200, characters) }

func callsAt(baud, characters int) traffic {
	return func(r *sim.Rand, s *scene, n int) error {
		s.protocol = paging
		for range n {
			text := pagerText(r, characters)
			words, err := pocsag.AlphaWords(text)
			if err != nil {
				return err
			}
			call := pocsag.Call{RIC: pocsag.RIC(8 + r.IntN(2000000)), Function: uint8(r.IntN(4)), Words: words}
			audio, err := pocsag.Encoder{RateHz: rateHz, Baud: baud, Amplitude: 1, ClockError: r.Between(-1e-4, 1e-4)}.Transmit(call)
			if err != nil {
				return err
			}
			s.pause(r, 0.3, 0.6)
			s.send(callContent(call.RIC.String(), string(rune('a'+call.Function)), text, false), audio)
		}
		return nil
	}
}

// pagerText is a dispatcher's mix of words, capitals and numbers.
func pagerText(r *sim.Rand, characters int) string {
	var text []rune
	for len(text) < characters {
		text = append(text, []rune(sim.Pick(r,
			"Brand", "Ölspur", "Türöffnung", "Verkehrsunfall", "Musterdorf", "Hauptstraße", "Am Bahnhof", "Person", "Keller",
			"B3", "THL", "RD2", "BMA", "HLF", "2.OG", fmt.Sprint(r.IntN(200)), fmt.Sprintf("%02d:%02d", r.IntN(24), r.IntN(60)), fmt.Sprint(r.IntN(1e6)),
		)+sim.Pick(r, " ", " ", ", ", "/", "*"))...)
	}
	text[characters-1] = '.'
	return string(text[:characters])
}

// squareWhite is white for a square wave, which has twice the power of a sine as high.
func squareWhite(ctx context.Context, r *sim.Rand, s *scene, ebN0dB float64) error {
	return white(ctx, r, s, ebN0dB-10*math.Log10(2))
}

// coupled is a first-order high-pass, and noise after it.
func coupled(cornerHz float64) channel {
	return func(ctx context.Context, r *sim.Rand, s *scene, ebN0dB float64) error {
		pole, in, out := math.Exp(-2*math.Pi*cornerHz/rateHz), 0.0, 0.0
		for i, v := range s.audio {
			in, out = float64(v), pole*out+(1+pole)/2*(float64(v)-in)+1e-20 // never the tiny numbers that are slow
			s.audio[i] = float32(out)
		}
		return squareWhite(ctx, r, s, ebN0dB)
	}
}

// pagerFM widens the deviation from that of speech.
func pagerFM(ctx context.Context, r *sim.Rand, s *scene, cnrDB float64) error {
	sim.Scale(s.audio, pagerDeviationHz/2800.0)
	return fm(sim.FM{})(ctx, r, s, cnrDB)
}
