package bench

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"fmsd/internal/lab/sim"
)

const (
	// liveSeconds takes in one of the collections that Go's runtime forces every two minutes.
	liveSeconds = 120
	// warmUp leaves out the start.
	warmUp = 8 * time.Second

	// baselineVariable names the binary of an earlier release, to measure the sound card against.
	baselineVariable = "FMSD_BASELINE"
)

func (b *Bench) liveCases() []Case {
	return []Case{
		{"live-pipe", Live, livePipes},
		{"live-card", Live, liveCard},
	}
}

// livePipes writes the same audio, at the same moments, to the daemon and to multimon-ng.
func livePipes(ctx context.Context, b *Bench, name string) (Result, error) {
	type pair struct {
		title    string
		every    time.Duration
		audio    []byte
		target   target
		programs []*program // ours first
	}
	// Statuses with their acknowledgements, texts and alarms, with noise between them.
	traffic, err := b.newTrial(name, busy, discriminator).scene(ctx, 0, 4, 15)
	if err != nil {
		return Result{}, err
	}
	noise := quantise(sim.Noise(b.rand(name, 0), 30*rateHz, 0.2))
	pairs := []*pair{
		{title: "Noise, written every 100 ms", every: 100 * time.Millisecond, audio: noise, target: target{1.5, 1}},
		{title: "Noise, written every 20 ms", every: 20 * time.Millisecond, audio: noise, target: target{3, 2}},
		{title: "A busy channel, every 100 ms", every: 100 * time.Millisecond, audio: quantise(traffic.audio), target: target{4}},
	}
	rig, err := newRig(ctx)
	if err != nil {
		return Result{}, err
	}
	defer rig.close()
	for _, p := range pairs {
		p.programs = []*program{rig.daemon(b.Fmsd, nil, "--input", "-")}
		if b.Multimon != "" {
			p.programs = append(p.programs, rig.start(nil, b.Multimon, append(slices.Clone(multimonArgs), "-")...))
		}
		rig.play(p.audio, p.every, p.programs...)
	}
	if err := rig.measure(time.Duration(b.scaled(liveSeconds)) * time.Second); err != nil {
		return Result{}, err
	}
	var rows []Row
	for _, p := range pairs {
		row := Row{Title: p.title, Fmsd: p.programs[0].String()}
		if len(p.programs) > 1 {
			row.Multimon = p.programs[1].String()
			row = p.programs[0].against(p.programs[1], row, p.target)
		}
		rows = append(rows, row)
	}
	return Result{Rows: rows}, nil
}

// liveCard plays noise into a private PulseAudio, which PortAudio reads like a card at 44.1 kHz in stereo.
func liveCard(ctx context.Context, b *Bench, name string) (Result, error) {
	rig, err := newRig(ctx)
	if err != nil {
		return Result{}, err
	}
	defer rig.close()
	noise := quantise(sim.Noise(b.rand(name, 0), 30*rateHz, 0.2))
	var daemons []*program
	for _, binary := range []string{b.Fmsd, os.Getenv(baselineVariable)} {
		if binary == "" {
			continue
		}
		// Each has a server of its own, or the one that asks for smaller blocks would set the pace for both.
		dir := rig.newDir()
		socket := filepath.Join(dir, "socket")
		env := []string{"PULSE_SERVER=unix:" + socket, "HOME=" + dir, "XDG_RUNTIME_DIR=" + dir, "DBUS_SESSION_BUS_ADDRESS=disabled:"}
		rig.start(env, "pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm", "--realtime=no", "--high-priority=no",
			"-L", "module-null-sink rate=44100", "-L", "module-native-protocol-unix auth-anonymous=1 socket="+socket)
		rig.await("PulseAudio", func() bool { _, err := os.Stat(socket); return err == nil })
		player := rig.start(env, "pacat", "--raw", "--format=s16le", "--channels=1", "--rate="+strconv.Itoa(rateHz), "--latency-msec=1000")
		rig.play(noise, 0, player)
		daemons = append(daemons, rig.daemon(binary, env, "--device", "pulse"))
	}
	if err := rig.measure(time.Duration(b.scaled(liveSeconds)) * time.Second); err != nil {
		return Result{}, err
	}
	row := Row{Title: "Stereo sound card, with capture process", Fmsd: daemons[0].String()}
	if len(daemons) == 1 {
		return Result{Rows: []Row{row}}, nil
	}
	row = daemons[0].against(daemons[1], row, target{0.5, 0.25})
	return Result{Rows: []Row{row, {Title: "The same, first release", Fmsd: "1 × (" + daemons[1].String() + ")"}}}, nil
}

// against puts the ratio of the two processor times in front of the row's figure.
func (p *program) against(other *program, row Row, t target) Row {
	times := func(ratio float64) string { return fmt.Sprintf("%.2f ×", ratio) }
	ratio := p.secondsAnHour / other.secondsAnHour
	row.Fmsd = times(ratio) + " (" + row.Fmsd + ")"
	return t.judge(row, ratio, times)
}

// play writes the audio round and round, a piece at every interval; with none, as fast as it is taken.
func (r *rig) play(audio []byte, every time.Duration, to ...*program) {
	if r.err != nil {
		return
	}
	pieceBytes := 2 * int(rateHz*max(every, 20*time.Millisecond)/time.Second)
	pieces := slices.Collect(slices.Chunk(audio[:len(audio)/pieceBytes*pieceBytes], pieceBytes))
	// Out of step with the other writers: the first program to wake a sleeping processor pays for all.
	began := time.Now().Add(time.Duration(len(r.programs)) * 3300 * time.Microsecond)
	r.writers.Go(func() {
		for i := 0; r.ctx.Err() == nil; i++ {
			time.Sleep(time.Until(began.Add(time.Duration(i) * every)))
			for j := range to { // in turns, for the same reason
				if _, err := to[(i+j)%len(to)].stdin.Write(pieces[i%len(pieces)]); err != nil {
					return // measure finds that it has ended
				}
			}
		}
	})
}
