package bench

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"sync"

	"fmsd/internal/input/audio"
	"fmsd/internal/lab/sim"
)

const truthFile = "truth.jsonl"

// FindRecordings returns the folder of off-air recordings where the tests look
// for it, or "" if there is none.
func FindRecordings() string {
	dir := cmp.Or(os.Getenv("FMSD_RECORDINGS"), filepath.Join("..", "shared", "recordings"))
	if _, err := os.Stat(filepath.Join(dir, truthFile)); err != nil {
		return ""
	}
	return dir
}

// readRecording returns the first channel of a file at the benchmark's rate.
func readRecording(path string) ([]float32, error) {
	file, err := audio.Open(context.Background(), path, audio.Format{RateHz: rateHz, Channels: 1})
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	var samples []float32
	buf := make([]float32, 4096*file.Format().Channels)
	for {
		n, err := file.Read(buf)
		if errors.Is(err, io.EOF) {
			return sim.Resample(samples, float64(file.Format().RateHz), rateHz), nil
		}
		if err != nil {
			return nil, err
		}
		for i := 0; i < n; i += file.Format().Channels {
			samples = append(samples, buf[i])
		}
	}
}

// clip is an off-air telegram at amplitude 1, with what was heard around it.
type clip struct {
	content
	audio []float32
}

func readClips(dir string) ([]clip, error) {
	const before, length, after = 0.11, 0.04, 0.06 // seconds, around the 48 bits
	truth, err := os.ReadFile(filepath.Join(dir, truthFile))
	if err != nil {
		return nil, err
	}
	var clips []clip
	for lines := json.NewDecoder(bytes.NewReader(truth)); lines.More(); {
		var line struct {
			File, Kind, ID, Status, Direction, TKI, Text string
			Offset                                       float64
			Baustufe                                     int
		}
		if err := lines.Decode(&line); err != nil {
			return nil, fmt.Errorf("%s: %w", filepath.Join(dir, truthFile), err)
		}
		if line.Kind != "fms" || line.Text != "" {
			continue
		}
		whole, err := readRecording(filepath.Join(dir, line.File))
		if err != nil {
			return nil, err
		}
		cut := func(from, to float64) []float32 {
			at := func(seconds float64) int { return min(max(sim.Samples(line.Offset+seconds, rateHz), 0), len(whole)) }
			return whole[at(from):at(to)]
		}
		// The offsets are good to 5 ms, so the level is taken well inside the telegram.
		level := math.Sqrt2 * acLevel(cut(-0.005, length-0.007))
		c := clip{fmsContent(line.ID, line.Status, line.Baustufe, line.Direction, line.TKI), cut(-before, length+after)}
		sim.Scale(c.audio, 1/level)
		clips = append(clips, c)
	}
	if len(clips) == 0 {
		return nil, fmt.Errorf("%s lists no telegram", filepath.Join(dir, truthFile))
	}
	return clips, nil
}

// acLevel is the RMS of x without its mean.
func acLevel(x []float32) float64 {
	mean := 0.0
	for _, v := range x {
		mean += float64(v) / float64(len(x))
	}
	return math.Sqrt(math.Pow(sim.RMS(x), 2) - mean*mean)
}

// offAir sends the recorded telegrams in turn. They come from few vehicles,
// which the receiver would soon know, so it is kept from using that.
func offAir(dir string) traffic {
	load := sync.OnceValues(func() ([]clip, error) { return readClips(dir) })
	return func(r *sim.Rand, s *scene, n int) error {
		clips, err := load()
		if err != nil {
			return err
		}
		s.unaided = true
		first := r.IntN(len(clips))
		for i := range n {
			c := clips[(first+i)%len(clips)]
			s.pause(r, 0.05, 0.1)
			s.send(c.content, sim.Delay(c.audio, r.Float64()))
		}
		return nil
	}
}

// recordedNothing plays the recordings that hold no event. Speech comes up to
// 15 % faster or slower, which makes a new voice of it; data stays near its
// clock, where it is most like FMS.
func recordedNothing(dir string) sound {
	load := sync.OnceValues(func() (all [2][]float32, err error) {
		for i, name := range []string{"nothing-speech.wav", "nothing-other-ffsk.wav"} {
			if all[i], err = readRecording(filepath.Join(dir, name)); err != nil {
				break
			}
			sim.Scale(all[i], amplitude/sim.RMS(all[i]))
		}
		return all, err
	})
	return func(_ context.Context, r *sim.Rand, seconds float64) ([]float32, error) {
		all, err := load()
		if err != nil {
			return nil, err
		}
		x := sim.Silence(seconds, rateHz)
		which := r.IntN(2)
		source := sim.Resample(all[which], rateHz*(1+[]float64{0.15, 0.002}[which]*r.Between(-1, 1)), rateHz)
		for at := 0; at < len(x); {
			at += copy(x[at:], source)
		}
		return roughen(r, x), nil
	}
}
