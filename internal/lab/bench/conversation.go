package bench

import (
	"context"
	"fmt"

	"fmsd/fms"
	"fmsd/internal/lab/sim"
)

const (
	repeatSeconds = 0.635
	ackGainDB     = 20 // the dispatcher is heard clearly
)

var dispatcherRadio = sender{leadIn: "10101010", ones: 8, clockError: 0.001}

// acknowledge appends the dispatcher's answer to what began at a sample.
func acknowledge(r *sim.Rand, s *scene, id fms.ID, start int) {
	s.pauseUntil(start + randomLength(r, 0.29, 0.445))
	ack := fms.Telegram{ID: id, Status: 0xF, Baustufe: 1, Direction: fms.ToVehicle, TKI: 3}
	sent := s.send(telegramContent(ack), dispatcherRadio.audio(r, ack))
	sent.uncounted = true
	sim.Scale(s.audio[sent.Start:], sim.Gain(ackGainDB))
}

func (s *scene) pauseUntil(sample int) {
	s.audio = append(s.audio, make([]float32, sample-len(s.audio))...)
}

// acknowledged are statuses of vehicles never heard before, with any Baustufe
// and TKI. Each is sent twice and acknowledged twice, as on the air.
var acknowledged = repeated(func(r *sim.Rand, s *scene) {
	t := randomTelegram(r, fms.ID(r.Uint32()))
	t.Status, t.Direction = uint8(r.IntN(10)), fms.FromVehicle
	s.pause(r, 0.13, 0.25)
	start, status := s.send(telegramContent(t), vehicleRadio.audio(r, t)).Start, len(s.sent)-1
	acknowledge(r, s, t.ID, start)
	s.pauseUntil(start + randomLength(r, repeatSeconds-0.01, repeatSeconds+0.01))
	again := s.sound(vehicleRadio.audio(r, t))
	s.sent[status].End, s.sent[status].copies = again.End, 2
	acknowledge(r, s, t.ID, again.Start)
})

// unanswered are pairs of acknowledgements whose status is not on the air. In
// its place is nothing, another sound, or a vehicle that differs in one digit.
var unanswered = repeated(func(r *sim.Rand, s *scene) {
	id := fms.ID(r.Uint32())
	other := fms.Telegram{ID: id ^ fms.ID(1+r.IntN(15))<<(4*r.IntN(8)), Status: uint8(r.IntN(10))}
	instead := r.IntN(3)
	s.pause(r, 0.13, 0.25)
	start := len(s.audio)
	for nth := range 2 {
		at := start + sim.Samples(float64(nth)*repeatSeconds, rateHz)
		s.pauseUntil(at)
		switch instead {
		case 0:
			s.send(telegramContent(other), vehicleRadio.audio(r, other)).uncounted = true
		case 1:
			sound := sim.Pick(r, sim.Interferers()...).Burst(r, rateHz)
			s.sound(sound[:min(len(sound), sim.Samples(0.25, rateHz))])
		}
		acknowledge(r, s, id, at)
	}
})

func acknowledgementsAlone(ctx context.Context, b *Bench, name string) (Result, error) {
	n, levels := b.scaled(pointSize), []float64{-2, 2, 20}
	all, err := b.newTrial(name, unanswered, white).sweep(ctx, levels, n)
	cell := func(rx receiver) (text string, events int) {
		for _, outcome := range all[rx] {
			events += len(outcome.wrong)
			text = fmt.Sprintf("%d in %s", events, thousands(2*n*len(levels)))
		}
		return text, events
	}
	text, events := cell(ours)
	row := target{0}.judge(Row{Title: "Acknowledgements without their status", Fmsd: text}, float64(events), none)
	row.Multimon, _ = cell(theirs)
	return Result{Rows: []Row{row}}, err
}
