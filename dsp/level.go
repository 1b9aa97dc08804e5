package dsp

import "math"

const (
	// floorDB stands for silence, below anything that 16 bits can hold.
	floorDB = -120
	// Converters stop a little short of ±1, so anything past this counts as clipped.
	clipLevel = 0.99
)

// Level measures a stretch of one channel. Its zero value is an empty stretch.
type Level struct {
	count, clipped int64
	sum, squares   float64
	low, high      float32
}

// Add takes every stride-th sample, beginning with the first.
func (l *Level) Add(samples []float32, stride int) {
	if len(samples) == 0 {
		return
	}
	if l.count == 0 {
		l.low, l.high = math.MaxFloat32, -math.MaxFloat32
	}
	m := *l // a copy stays in registers
	for i := 0; i < len(samples); i += stride {
		x := samples[i]
		if !(x > -clipLevel && x < clipLevel) {
			m.clipped++
			if !(x >= -1 && x <= 1) { // NaN too
				x = float32(math.Copysign(1, float64(x)))
			}
		}
		if x < m.low {
			m.low = x
		}
		if x > m.high {
			m.high = x
		}
		m.count++
		m.sum += float64(x)
		m.squares += float64(x) * float64(x)
	}
	*l = m
}

// DC returns the mean, as a share of full scale.
func (l *Level) DC() float64 { return l.sum / float64(max(l.count, 1)) }

// RMSdB returns the power without DC, in dB against a full-scale square wave. Silence is -120.
func (l *Level) RMSdB() float64 {
	return decibels(l.squares/float64(max(l.count, 1)) - l.DC()*l.DC())
}

// PeakDB returns half the span from the lowest to the highest sample, in dB against full scale.
func (l *Level) PeakDB() float64 {
	peak := float64(l.high-l.low) / 2
	return decibels(peak * peak)
}

// Clipped returns the share of samples at full scale.
func (l *Level) Clipped() float64 { return float64(l.clipped) / float64(max(l.count, 1)) }

func decibels(power float64) float64 {
	if !(power > 0) {
		return floorDB
	}
	return max(10*math.Log10(power), floorDB)
}
