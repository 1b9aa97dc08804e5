// Package band says where a stick must listen to hear a set of channels, and whether a recording holds one.
package band

import (
	"math"
	"slices"
	"strconv"

	"fmsd/internal/problem"
)

const (
	// MaxChannels is the most that one stick or recording serves.
	MaxChannels = 16

	// MinRateHz and MaxRateHz bound the rate of a recording.
	MinRateHz, MaxRateHz = 16_000, 20_000_000

	halfChannelHz = 7_000
	// A channel may lie this far from its middle: half its width, and a crystal's error.
	reachHz = halfChannelHz + 10_000
	// The centre has a spike, and more noise around it.
	minFromCenterHz, goodFromCenterHz = reachHz + 8_000, 50_000
	centerStepHz                      = 5_000
)

// Band is the part of the spectrum that a stream of IQ covers.
type Band struct {
	CenterHz int64
	RateHz   int
}

// A rate is one that sticks offer, with the distance from the centre up to which their filter is flat.
type rate struct {
	hz     int
	flatHz int64
}

var (
	// Cheapest first.
	usualRates = []rate{{256_000, 102_000}, {1_024_000, 410_000}, {2_048_000, 820_000}}
	// Sticks begin to drop samples here, so it serves only channels that fit no other.
	highestRate = rate{2_400_000, 1_080_000}
)

// Plan returns the cheapest band that holds the channels, with none on the mirror image of another if that can be had.
func Plan(channelsHz []int64) (Band, error) {
	channels := slices.Compact(slices.Sorted(slices.Values(channelsHz)))
	if err := CheckCount(len(channels)); err != nil {
		return Band{}, err
	}
	var best placing
	for _, r := range usualRates {
		p := place(channels, r)
		if p.fits() && (!best.fits() || p.mirrored < best.mirrored) {
			best = p
		}
	}
	if !best.fits() {
		best = place(channels, highestRate)
	}
	if !best.fits() {
		low, high := channels[0], channels[len(channels)-1]
		return Band{}, problem.Newf(
			"%s und %s MHz liegen %s MHz auseinander, ein Stick empfängt höchstens %s MHz auf einmal: einen Kanal weglassen oder ihm einen eigenen Stick geben",
			"%s and %s MHz are %s MHz apart, and one stick receives at most %s MHz at once: leave a channel out, or give it a stick of its own",
			megahertz(low), megahertz(high), megahertz(high-low), megahertz(widestSpanHz))
	}
	return best.Band, nil
}

// widestSpanHz always fits, wherever the channels between leave room for the centre.
var widestSpanHz = 2*(highestRate.flatHz-reachHz) - 2*minFromCenterHz

// CheckCount refuses too few and too many channels.
func CheckCount(channels int) error {
	if channels == 0 {
		return problem.New("kein Kanal ist genannt: einen angeben, etwa 468", "no channel is named: give one, such as 468")
	}
	if channels > MaxChannels {
		return problem.Newf("%d Kanäle sind genannt, ein Stick empfängt höchstens %d: den übrigen einen eigenen Stick geben",
			"%d channels are named, and one stick receives at most %d: give the others a stick of their own", channels, MaxChannels)
	}
	return nil
}

// A placing is a band with what speaks against it.
type placing struct {
	Band
	mirrored int     // pairs of channels on each other's image
	flaws    float64 // all that matters less
}

func (p placing) fits() bool { return p.RateHz != 0 }

func (p placing) betterThan(other placing) bool {
	if p.mirrored != other.mirrored {
		return p.mirrored < other.mirrored
	}
	return p.flaws < other.flaws
}

// place tries each centre. Of equals it keeps the lowest, which on 4 m is the farthest from broadcast FM.
func place(channels []int64, r rate) (best placing) {
	room := r.flatHz - reachHz
	for center := channels[len(channels)-1] - room; center <= channels[0]+room; center += centerStepHz {
		p, ok := judge(channels, center, r)
		if ok && (!best.fits() || p.betterThan(best)) {
			best = p
		}
	}
	return best
}

func judge(channels []int64, centerHz int64, r rate) (p placing, ok bool) {
	p.Band = Band{centerHz, r.hz}
	var farthest float64
	for i, channel := range channels {
		at := float64(channel - centerHz)
		if math.Abs(at) < minFromCenterHz {
			return p, false
		}
		if math.Abs(at) < goodFromCenterHz {
			p.flaws++
		}
		farthest = max(farthest, math.Abs(at))
		for j, other := range channels {
			otherAt := float64(other - centerHz)
			if j < i && math.Abs(at+otherAt) < 2*reachHz {
				p.mirrored++
			}
			// A signal that clips also appears three times as far out on the other side.
			if math.Abs(at+3*otherAt) < 2*reachHz {
				p.flaws += 0.25
			}
		}
	}
	p.flaws += farthest / float64(r.flatHz)
	return p, true
}

// Check says whether the band holds a channel.
func (b Band) Check(channelHz int64) error {
	if b.RateHz < MinRateHz || b.RateHz > MaxRateHz {
		return problem.Newf("IQ mit %d Abtastwerten je Sekunde ist nicht lesbar: die Rate muss zwischen %d und %d liegen",
			"IQ at %d samples a second cannot be read: the rate must be from %d to %d", b.RateHz, MinRateHz, MaxRateHz)
	}
	room := int64(b.RateHz/2 - halfChannelHz)
	if channelHz < b.CenterHz-room || channelHz > b.CenterHz+room {
		return problem.Newf("%s MHz liegt außerhalb der Aufnahme, die Kanäle von %s bis %s MHz enthält: Kanal, Mitte und Rate prüfen",
			"%s MHz is outside the recording, which holds channels from %s to %s MHz: check the channel, the centre and the rate",
			megahertz(channelHz), megahertz(b.CenterHz-room), megahertz(b.CenterHz+room))
	}
	return nil
}

func megahertz(hz int64) string { return strconv.FormatFloat(float64(hz)/1e6, 'f', -1, 64) }
