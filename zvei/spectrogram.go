package zvei

import "fmsd/dsp"

const (
	// A frame is the spectrum of the latest 53 ms, taken every 25 ms.
	frameTicks tick = 5
	// The middle of a frame lies this long before the moment it is taken.
	frameDelay  tick = dsp.ToneWindow / 2 / tickSamples
	framesKept       = 256
	colourSpeed      = 1.0 / 8 // per frame: slower is steadier, but lags behind a change
	// The noise is never taken as more than this below what the frame alone
	// shows (log2), so that a burst of data or speech does not read as tones.
	maxFloorLag = 0.4
)

// frameIndex says where the frame that was taken at a moment is kept.
func frameIndex(taken tick) int { return int(taken/frameTicks) & (framesKept - 1) }

// spectrogram follows the audio frame by frame.
type spectrogram struct {
	spectrum *dsp.ToneSpectrum
	power    spectrum // of the latest frame
	noise    floor    // under the latest frame
	colour   floor    // how the bands have lately differed from their mean
	floors   [framesKept]floor
}

// advance takes a frame. The level of the noise may jump at any moment, when a
// carrier comes or goes, so it is read from this frame alone. Its colour
// changes less, and is averaged.
func (s *spectrogram) advance(h *history) {
	s.spectrum.Measure(s.power[:], firstStep, h.samples[len(h.samples)-dsp.ToneWindow:])
	own := s.power.floor()
	s.floors[frameIndex(h.now())] = own
	level := own.level()
	for b := range own {
		s.colour[b] += colourSpeed * (own[b] - level - s.colour[b])
		s.noise[b] = max(level+s.colour[b], own[b]-maxFloorLag)
	}
}

// floorDuring returns the mean noise of the frames whose middles lie between
// two moments, or that of the last frame before them if there is none.
func (s *spectrogram) floorDuring(from, to, now tick) floor {
	last := min(to+frameDelay, now)
	last -= last % frameTicks
	var mean floor
	frames := float32(0)
	for t := last; frames == 0 || t >= from+frameDelay; t -= frameTicks {
		for b, v := range &s.floors[frameIndex(t)] {
			mean[b] += v
		}
		frames++
	}
	for b := range mean {
		mean[b] /= frames
	}
	return mean
}

// floorUnder returns the noise under a sequence. Where it was the same before,
// that time counts too: an error of a tenth favours one digit over another.
func (s *spectrogram) floorUnder(g grid, now tick) floor {
	const before, sameNoise = 60 * frameTicks, 0.35 // log2
	own := s.floorDuring(g.start+frameDelay, g.end-frameDelay, now)
	longer := s.floorDuring(g.start-before, g.end-frameDelay, now)
	for b := range own {
		if d := own[b] - longer[b]; d > sameNoise || d < -sameNoise {
			return own
		}
	}
	if own.level() > longer.level()+sameNoise/2 {
		return own
	}
	return longer
}
