package radio

import (
	"math"

	"fmsd/internal/radio/kernel"
)

// Clipping and rounding treat I and Q alike, and so repeat a signal at these multiples of its distance from the centre.
// The deviation grows by the same factor, so that no higher one can be decoded.
var harmonicOrders = []float64{-3, 5, -7, 9}

// harmonics knows where the strongest signal of the band may appear again, with all that it carries.
// Such a copy cannot be subtracted, so what is no stronger than it could be is not believed.
type harmonics struct {
	layout
	power       float64 // the most that one can have in this frame; a carrier at full scale has 1
	strongestHz float64 // from the centre
	sought      bool    // in this frame
	bins        []complex64
}

// startFrame takes the level of the whole band.
func (h *harmonics) startFrame(level levelSum) {
	// A carrier that is clipped over this angle on either side of each peak has harmonics of about 0.42 angle³.
	angle := math.Pi / 4 * float64(level.clipped) / float64(level.count)
	amplitude := min(0.42*angle*angle*angle*harmonicMargin, maxHarmonic)
	h.power = float64(level.power) / float64(level.count) * max(amplitude*amplitude, roundingHarmonic)
	h.sought = false
}

// reach reports whether a harmonic may lie at a place. The FFT holds the frame's last block.
func (h *harmonics) reach(placeHz float64, fft kernel.FFT) bool {
	if !h.sought {
		h.sought = true
		h.seekStrongest(fft)
	}
	for _, order := range harmonicOrders {
		distanceHz := math.Remainder(order*h.strongestHz-placeHz, float64(h.rateHz)) // they fold back at the band's edges
		if math.Abs(distanceHz) < math.Abs(order)*maxDeviationHz+slotHz {
			return true
		}
	}
	return false
}

func (h *harmonics) seekStrongest(fft kernel.FFT) {
	if h.bins == nil {
		h.bins = make([]complex64, h.size)
	}
	fft.Bins(h.bins)
	var peak int
	var highest float32
	for k, bin := range h.bins {
		if power := real(bin)*real(bin) + imag(bin)*imag(bin); power > highest {
			peak, highest = k, power
		}
	}
	// One block shows where the modulation has taken the carrier. The mean of several shows the carrier.
	moveHz := math.Remainder(float64(peak)*h.binHz-h.strongestHz, float64(h.rateHz))
	if math.Abs(moveHz) < apartHz {
		moveHz /= 4
	}
	h.strongestHz = math.Remainder(h.strongestHz+moveHz, float64(h.rateHz))
}

// harmonicPower returns the most that a harmonic can add to the channel's frame, in the unit of its bins.
func (c *channel) harmonicPower() float64 {
	r := c.radio
	power := r.harmonics.power * r.fullScale()
	matters := windowFrames*power > minLevel*c.noise.perCell*float64(c.finder.span)
	if matters && r.harmonics.reach(c.placeHz, r.fft) {
		return power
	}
	return 0
}
