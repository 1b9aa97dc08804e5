package radio

import (
	"math"

	"fmsd/internal/radio/kernel"
)

// Rounding treats I and Q alike, and so repeats a signal at these multiples of its distance from the centre.
// The deviation grows by the same factor, so that no higher one can be decoded.
var harmonicOrders = []float64{-3, 5, -7, 9}

// harmonics knows where a strong signal may appear again, with all that it carries. From clipping, that may be anywhere.
// Such a copy cannot be subtracted, so what is no stronger than it could be is not believed.
type harmonics struct {
	layout
	anywhere    float64 // the most power that clipping can give a copy in this frame; a carrier at full scale has 1
	power       float64 // likewise for rounding
	strongestHz float64 // from the centre
	sought      bool    // in this frame
	bins        []complex64
}

// startFrame takes the level of the whole band.
func (h *harmonics) startFrame(level levelSum) {
	// Two signals that clip a share of the samples mix to products of about 0.55 share², which is more than one's harmonics.
	power, share := float64(level.power)/float64(level.count), float64(level.clipped)/float64(level.count)
	amplitude := min(0.55*share*share*harmonicMargin, maxHarmonic)
	h.anywhere, h.power = power*amplitude*amplitude, power*roundingHarmonic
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
	if !matters || !r.harmonics.reach(c.placeHz, r.fft) {
		power = 0
	}
	return power + r.harmonics.anywhere*r.fullScale()
}
