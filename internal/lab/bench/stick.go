package bench

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"fmsd/internal/lab/air"
	"fmsd/internal/lab/air/usb"
	"fmsd/internal/radio/band"
)

// Stick is the section of docs/receiver-radio.md.
const Stick Section = "stick"

const (
	// programmeSeconds is the length of what a busy channel sends round and round.
	programmeSeconds = 20
	// programmeEvents is how many events that gives, repeats included.
	programmeEvents = 12
	// quietSiteGainDB is what fmsd would choose for the simulated stick.
	quietSiteGainDB = 37
)

// eightChannels span too much for any rate below 2.048 MS/s.
var eightChannels = []int64{85_015_000, 85_175_000, 85_395_000, 85_535_000, 85_895_000, 86_075_000, 86_255_000, 86_435_000}

// StickCases lists the experiments with IQ. They are no part of docs/performance.md.
func (b *Bench) StickCases() []Case {
	return append([]Case{
		{"stick-file", Stick, stickFile},
		{"stick-live", Stick, stickLive},
		{"stick-arm", Stick, stickARM},
		{"stick-crystal", Stick, stickCrystal},
		{"stick-neighbour", Stick, stickNeighbour},
	}, b.weakCases()...)
}

// programme is a channel on a very busy day, with a carrier for more than half of the time:
// an alarm, a text, four statuses with their acknowledgements, and talk.
func programme(hz int64, seed uint64) (all []air.Transmission) {
	at := 0.1 + 0.1*float64(seed%8)
	send := func(t air.Transmission, pauseSeconds float64) {
		t = t.On(float64(hz), 20).At(at)
		all, at = append(all, t), t.EndSeconds()+pauseSeconds
	}
	send(air.MustSend("51234 alarm fire"), 0.3)
	send(air.MustSend("62654519 text B2 Zimmerbrand, Lindenweg 12, Musterdorf"), 1)
	for i := range 4 {
		send(air.MustSend(fmt.Sprintf("6265451%d status 3", i)), 0.1)
		send(air.MustSend(fmt.Sprintf("6265451%d ack", i)), 0.6)
	}
	send(air.Babble(seed, 2), 0)
	return all
}

// A recording is a file of cu8 with the band that fmsd itself would choose for its channels.
type recording struct {
	band.Band
	path     string
	channels []int64
}

// recordProgramme has the programme on the first busy channels, and only noise on the others.
func (b *Bench) recordProgramme(dir string, channels []int64, busy int, seconds float64) (recording, error) {
	planned, err := band.Plan(channels)
	if err != nil {
		return recording{}, err
	}
	scene := air.Scene{Seed: b.Seed, Seconds: seconds}
	for i, hz := range channels[:busy] {
		scene.Transmissions = append(scene.Transmissions, programme(hz, uint64(i))...)
	}
	stick := air.Cheap(float64(planned.CenterHz), planned.RateHz)
	stick.PPM, stick.GainDB = 30, quietSiteGainDB
	r := recording{planned, filepath.Join(dir, fmt.Sprintf("%d-of-%d-%gs.cu8", busy, len(channels), seconds)), channels}
	return r, writeScene(r.path, scene, stick)
}

func writeScene(path string, scene air.Scene, stick air.Stick) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer file.Close()
	return scene.Write(file, stick, air.CU8)
}

func (r recording) tuneArgs() (args []string) {
	for _, hz := range r.channels {
		args = append(args, "--tune", strconv.FormatFloat(float64(hz)/1e6, 'f', -1, 64)+"M")
	}
	return args
}

// decodeArgs lacks only the files.
func (r recording) decodeArgs() []string {
	return append([]string{"decode", "--format", "json", "--center", strconv.FormatInt(r.CenterHz, 10), "--rate", strconv.Itoa(r.RateHz)}, r.tuneArgs()...)
}

// plug returns the environment of a program that finds a stick which plays the file in real time.
func (r *rig) plug(path string) []string {
	if r.err != nil {
		return nil
	}
	bus, err := usb.Open()
	r.err = err
	if err != nil {
		return nil
	}
	bus.Plug(usb.Stick{File: path})
	r.writers.Go(func() {
		<-r.ctx.Done()
		bus.Close()
	})
	return []string{bus.Env()}
}

// startRTLFM starts the program that all times are compared with. What it costs does not depend on what it hears.
func (r *rig) startRTLFM(path string) *program {
	return r.start(r.plug(path), "rtl_fm", "-M", "fm", "-f", "86.435M", "-s", "22050", "-F", "9", "-")
}

// stickFile decodes recordings while rtl_fm runs beside it.
func stickFile(ctx context.Context, b *Bench, _ string) (Result, error) {
	const copies = 3 // in one run, so that the start of the program counts little
	rig, err := newRig(ctx)
	if err != nil {
		return Result{}, err
	}
	defer rig.close()
	cases := []struct {
		title  string
		busy   int
		target target
		recording
		seconds []float64
	}{
		{title: "Eight channels from a file, none busy"},
		{title: "Eight channels from a file, one busy", busy: 1, target: target{2.1, 1}},
		{title: "Eight channels from a file, all busy", busy: 8, target: target{2.1, 1}},
	}
	for i, c := range cases {
		if cases[i].recording, err = b.recordProgramme(rig.dir, eightChannels, c.busy, programmeSeconds); err != nil {
			return Result{}, err
		}
	}
	theirs := rig.startRTLFM(cases[0].path)
	measured := make(chan error, 1)
	go func() { measured <- rig.measure(time.Duration(b.scaled(liveSeconds/2)) * time.Second) }()
	for next := time.After(warmUp); err == nil; next = time.After(2 * time.Second) {
		select {
		case <-next:
		case err := <-measured:
			var rows []Row
			for _, c := range cases {
				ours := program{secondsAnHour: 3600 * mean(c.seconds) / (copies * programmeSeconds)}
				rows = append(rows, ours.besideRTLFM(theirs, c.title, c.target))
			}
			return Result{Rows: rows}, err
		}
		for i, c := range cases {
			cmd := exec.CommandContext(ctx, b.Fmsd, append(c.decodeArgs(), slices.Repeat([]string{c.path}, copies)...)...)
			if err = expectEvents(cmd, copies*c.busy*programmeEvents); err != nil {
				break
			}
			cases[i].seconds = append(cases[i].seconds, (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds())
		}
	}
	rig.stop()
	<-measured
	return Result{}, err
}

// expectEvents runs a decode, since one that hears nothing would be cheap.
func expectEvents(cmd *exec.Cmd, want int) error {
	out, err := cmd.Output()
	if got := bytes.Count(out, []byte("\n")); err == nil && got != want {
		err = fmt.Errorf("%d events, where %d were sent", got, want)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", cmd, err)
	}
	return nil
}

func mean(values []float64) (sum float64) {
	for _, v := range values {
		sum += v
	}
	return sum / float64(len(values))
}

// stickLive runs daemons on sticks of their own, each with its rtl_tcp.
func stickLive(ctx context.Context, b *Bench, _ string) (Result, error) {
	rig, err := newRig(ctx)
	if err != nil {
		return Result{}, err
	}
	defer rig.close()
	cases := []struct {
		title    string
		channels []int64
		busy     int
		target   target
		recording
		daemon *program
	}{
		{title: "Eight channels live, one busy", channels: eightChannels, busy: 1, target: target{4, 2}},
		{title: "One channel live, busy", channels: eightChannels[7:], busy: 1, target: target{1, 0.5}},
		{title: "One channel live, idle", channels: eightChannels[7:]},
	}
	for i, c := range cases {
		if cases[i].recording, err = b.recordProgramme(rig.dir, c.channels, c.busy, programmeSeconds); err != nil {
			return Result{}, err
		}
	}
	for i, c := range cases {
		cases[i].daemon = rig.daemon(b.Fmsd, rig.plug(c.path), c.tuneArgs()...)
	}
	theirs := rig.startRTLFM(cases[0].path)
	length := time.Duration(b.scaled(liveSeconds)) * time.Second
	if err := rig.measure(length); err != nil {
		return Result{}, err
	}
	var rows []Row
	for _, c := range cases {
		events, err := c.daemon.metric("fmsd_decodes_total")
		if want := float64(c.busy*programmeEvents) * math.Floor(length.Seconds()/programmeSeconds); err != nil || events < want {
			return Result{}, fmt.Errorf("%s: %.0f events, where %.0f were sent (%w)", c.title, events, want, err)
		}
		rows = append(rows, c.daemon.besideRTLFM(theirs, c.title, c.target))
	}
	megabytes := func(bytes float64) string { return fmt.Sprintf("%.1f MB", bytes/1e6) }
	memory := cases[0].daemon.anonymousBytes
	rows = append(rows, target{50e6}.judge(Row{Fmsd: "Memory for eight channels: " + megabytes(memory)}, memory, megabytes))
	return Result{Rows: rows}, nil
}

func (p *program) besideRTLFM(theirs *program, title string, t target) Row {
	row := p.against(theirs, Row{Fmsd: fmt.Sprintf("%.1f s an hour; rtl_fm %.1f s", p.secondsAnHour, theirs.secondsAnHour)}, t)
	row.Fmsd = title + ": " + row.Fmsd
	return row
}
