package bench

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"fmsd/internal/event"
	"fmsd/internal/lab/air"
	"fmsd/internal/lab/air/usb"
	"fmsd/internal/lab/sim"
	"fmsd/internal/radio/band"
)

const (
	weakChannelHz = 86_435_000
	// senderErrorHz is the most that each sender is off its channel: 5 ppm.
	senderErrorHz = 430
)

// A radioPath changes how a transmission is sent.
type radioPath func(*air.Transmission)

// keyed gives a transmission a sender of its own, whose carrier begins just before it and ends just after it.
func keyed(r *sim.Rand, t air.Transmission, cnrDB float64) air.Transmission {
	t.LeadSeconds, t.TailSeconds = r.Between(0.005, 0.06), r.Between(0.005, 0.03)
	t.ErrorHz = r.Between(-senderErrorHz, senderErrorHz)
	return t.On(weakChannelHz, cnrDB)
}

// onAir makes a transmission of each burst. One that is louder than the others gets a stronger carrier instead.
func (s *scene) onAir(r *sim.Rand, path radioPath, cnrDB float64) air.Scene {
	sky := air.Scene{Seed: r.Uint64(), Seconds: float64(len(s.audio))/rateHz + 1}
	for _, burst := range s.bursts {
		audio, strongerDB := sim.Resample(s.audio[burst.Start:burst.End], rateHz, air.AudioRateHz), 0.0
		if sim.RMS(audio) > 3*amplitude {
			strongerDB = ackGainDB
		}
		sim.Scale(audio, sim.Gain(-strongerDB)/amplitude)
		t := air.FM(audio)
		if s.protocol == paging {
			t = air.FSK(audio)
		}
		t = keyed(r, t, cnrDB+strongerDB)
		if path != nil {
			path(&t)
		}
		sky.Transmissions = append(sky.Transmissions, t.At(float64(burst.Start)/rateHz-t.LeadSeconds))
	}
	return sky
}

// A listener receives a scene from the air.
type listener func(ctx context.Context, b *Bench, s *scene, sky air.Scene) ([]heard, error)

// ownRadio gives fmsd decode the 8 bits of a cheap stick, whose crystal is 30 ppm off.
func ownRadio(ctx context.Context, b *Bench, s *scene, sky air.Scene) ([]heard, error) {
	dir, err := os.MkdirTemp("", "fmsd-bench-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	planned, err := band.Plan([]int64{weakChannelHz})
	if err != nil {
		return nil, err
	}
	file := recording{planned, filepath.Join(dir, "air.cu8"), []int64{weakChannelHz}}
	stick := air.Cheap(float64(planned.CenterHz), planned.RateHz)
	stick.PPM = 30
	stick.GainDB = min(sky.FitGainDB(stick), quietSiteGainDB+10)
	if err := writeScene(file.path, sky, stick); err != nil {
		return nil, err
	}
	config := filepath.Join(dir, "fmsd.toml")
	if err := os.WriteFile(config, fmt.Appendf(nil, "[decode]\nmodes = [\"fms\", \"zvei\", \"pocsag\"]\naided = %t\n", !s.unaided), 0o644); err != nil {
		return nil, err
	}
	args := append(file.decodeArgs(), "--config", config, file.path)
	if len(s.fleet) > 0 {
		args = append(args, "--fleet", filepath.Join(dir, "fleet.csv"))
		if err := os.WriteFile(args[len(args)-1], fleetList(s.fleet), 0o644); err != nil {
			return nil, err
		}
	}
	out, err := exec.CommandContext(ctx, b.Fmsd, args...).Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", b.Fmsd, strings.Join(args, " "), err)
	}
	return parseEvents(string(out))
}

func parseEvents(out string) (all []heard, err error) {
	for line := range strings.Lines(out) {
		var e event.Event
		if err := json.Unmarshal([]byte(line), &e); err != nil {
			return nil, err
		}
		contentOf := eventContent
		if e.IsPaged() {
			contentOf = paging.content
		}
		all = append(all, heard{content: contentOf(e), incomplete: e.Incomplete, aided: e.Aided, at: sim.Samples(e.Offset, rateHz)})
	}
	return all, nil
}

// rtlFM runs the real program on a cheap stick with an exact crystal, and gives its audio to fmsd's decoders.
func rtlFM(options ...string) listener {
	return func(ctx context.Context, _ *Bench, s *scene, sky air.Scene) ([]heard, error) {
		bus, err := usb.Open()
		if err != nil {
			return nil, err
		}
		defer bus.Close()
		bus.Plug(usb.Stick{Scene: sky, FullSpeed: true, Once: true})
		cmd := exec.CommandContext(ctx, "rtl_fm", slices.Concat([]string{"-f", strconv.Itoa(weakChannelHz), "-s", strconv.Itoa(rateHz)}, options)...)
		cmd.Env = append(os.Environ(), bus.Env())
		pcm, err := cmd.Output()
		if err != nil {
			return nil, fmt.Errorf("rtl_fm: %w", err)
		}
		if len(pcm)/2 < len(s.audio) {
			return nil, fmt.Errorf("rtl_fm gave %d of %d samples: run the case on a quieter machine", len(pcm)/2, len(s.audio))
		}
		received := *s
		received.audio = make([]float32, len(pcm)/2)
		for i := range received.audio {
			received.audio[i] = float32(int16(binary.LittleEndian.Uint16(pcm[2*i:]))) / (1 << 15)
		}
		return hearFmsd(&received, 0)
	}
}
