package zvei

import (
	"time"

	"fmsd/dsp"
)

const (
	// A frame is the spectrum of the latest 53 ms. One is taken every 35 ms, or
	// more often if that is needed to see each tone twice.
	maxHop tick = 7
	// The middle of a frame lies this long before the moment it is taken.
	frameDelay  tick = dsp.ToneWindow / 2 / tickSamples
	framesKept       = 512
	colourSpeed      = 1.0 / 8 // per frame: slower is steadier, but lags behind a change
	// The noise is never taken as more than this below what the frame alone
	// shows (log2), so that a burst of data or speech does not read as tones.
	maxFloorLag = 0.4
)

// spectrogram follows the audio frame by frame.
type spectrogram struct {
	spectrum *dsp.ToneSpectrum
	hop      tick     // from one frame to the next
	frame    int      // where the latest is kept in floors
	taken    tick     // when it was taken
	power    spectrum // of the latest frame
	noise    floor    // under the latest frame
	lone     int      // the step of a tone that stands alone in it, or 0
	colour   floor    // how the bands have lately differed from their mean
	floors   [framesKept]floor
}

func newSpectrogram(sets []ToneSet) *spectrogram {
	s := &spectrogram{spectrum: dsp.NewToneSpectrum(), hop: maxHop}
	for _, set := range sets {
		s.hop = min(s.hop, ticks(set.ToneLength)/2)
	}
	return s
}

// advance takes a frame. The level of the noise may jump at any moment, when a
// carrier comes or goes, so it is read from this frame alone. Its colour
// changes less, and is averaged.
func (s *spectrogram) advance(h *history) {
	s.spectrum.Measure(s.power[:], firstStep, h.samples[len(h.samples)-dsp.ToneWindow:])
	own := s.power.floor()
	s.frame, s.taken = (s.frame+1)%framesKept, h.now()
	s.floors[s.frame] = own
	level := own.level()
	for b := range own {
		s.colour[b] += colourSpeed * (own[b] - level - s.colour[b])
		s.noise[b] = max(level+s.colour[b], own[b]-maxFloorLag)
	}
	s.lone = s.loneTone()
}

func (s *spectrogram) loneTone() (step int) {
	// A tone shows at half its power or more on the odd steps, so most frames end here.
	if s.power.highest(steps{toneBand.first | 1, toneBand.last}, 2) < minLineSNR*2/3*roughExp2(s.noise.lowest()) {
		return 0
	}
	step = s.power.peak(toneBand)
	peak, noise := s.power[step], float32(s.noise.at(step))
	if peak < minLineSNR*noise {
		return 0
	}
	// A voice's loudest overtone is mostly a low one, so there a tone must be all but pure.
	first, share := toneBand.first, float32(loneShare)
	if step < stepOf(voiceBelowHz) {
		first, share = firstStep, 0.95
	}
	var total float32
	least := max(6*noise, peak/50)
	for _, power := range s.power[first:] {
		if power <= least {
			continue
		}
		// A pure tone that fills the frame is 2.3 steps wide, and a shorter one more.
		total += power
		if share*total > 2.8*peak {
			return 0
		}
	}
	return step
}

// floorDuring returns the mean noise of the frames whose middles lie between
// two moments, or that of the last frame before them if there is none.
func (s *spectrogram) floorDuring(from, to tick) floor {
	latest := s.taken - frameDelay
	newest := int((max(latest-to, 0) + s.hop - 1) / s.hop)
	oldest := max(int((latest-from)/s.hop), newest)
	var mean floor
	for age := newest; age <= oldest; age++ {
		for b, v := range &s.floors[(s.frame-age)&(framesKept-1)] {
			mean[b] += v
		}
	}
	for b := range mean {
		mean[b] /= float32(oldest - newest + 1)
	}
	return mean
}

// floorUnder returns the noise under a sequence. Where it was the same before,
// that time counts too: an error of a tenth favours one digit over another.
func (s *spectrogram) floorUnder(g span) floor {
	const before, sameNoise = tick(1500 * time.Millisecond / tickLength), 0.35 // log2
	own := s.floorDuring(g.from+frameDelay, g.to-frameDelay)
	longer := s.floorDuring(g.from-before, g.to-frameDelay)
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
