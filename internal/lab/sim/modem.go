package sim

import "math"

// AddTone adds a sine that starts at a phase in radians, and returns the phase
// that would come next.
func AddTone(x []float32, hz, amplitude, phase float64, rateHz int) float64 {
	step := 2 * math.Pi * hz / float64(rateHz)
	now, before, twiceCos := amplitude*math.Sin(phase), amplitude*math.Sin(phase-step), 2*math.Cos(step)
	for i := range x {
		x[i] += float32(now)
		now, before = twiceCos*now-before, now
	}
	return math.Mod(phase+step*float64(len(x)), 2*math.Pi)
}

// Tones returns one tone after the other, of amplitude 1, phase continuous from
// a random start.
func Tones(r *Rand, tonesHz []float64, toneSeconds float64, rateHz int) []float32 {
	x := Silence(toneSeconds*float64(len(tonesHz)), rateHz)
	phase := r.Between(0, 2*math.Pi)
	for i, hz := range tonesHz {
		phase = AddTone(x[i*len(x)/len(tonesHz):(i+1)*len(x)/len(tonesHz)], hz, 1, phase, rateHz)
	}
	return x
}

// FSK is a phase-continuous modem with two tones.
type FSK struct{ Baud, OneHz, ZeroHz float64 }

// FFSK is the modem of FMS, MPT 1327 and many others, with its clock, and so
// its tones, off by a fraction: 0.01 is 1 % fast.
func FFSK(clockError float64) FSK {
	clock := 1 + clockError
	return FSK{Baud: 1200 * clock, OneHz: 1200 * clock, ZeroHz: 1800 * clock}
}

// Send returns the audio of bits, one a byte, of amplitude 1. It starts at a
// random phase, and at a random moment between two samples.
func (m FSK) Send(r *Rand, bits []byte, rateHz int) []float32 {
	x := make([]float32, 0, int(float64(len(bits))*float64(rateHz)/m.Baud)+1)
	cycles, late := r.Float64(), r.Float64()
	for i, bit := range bits {
		hz := m.ZeroHz
		if bit != 0 {
			hz = m.OneHz
		}
		for {
			intoBit := (float64(len(x))+late)/float64(rateHz) - float64(i)/m.Baud
			if intoBit >= 1/m.Baud {
				break
			}
			x = append(x, float32(math.Sin(2*math.Pi*(cycles+hz*intoBit))))
		}
		_, cycles = math.Modf(cycles + hz/m.Baud)
	}
	return x
}

// ParseBits turns "0110" into bits, one a byte.
func ParseBits(s string) []byte {
	bits := []byte(s)
	for i := range bits {
		bits[i] &= 1
	}
	return bits
}
