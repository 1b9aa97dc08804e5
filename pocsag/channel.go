package pocsag

import "math"

// Step 2: learn the channel.
//
// A bit's level is an offset, plus the bit times a gain, plus what earlier bits
// have left behind: AC coupling makes a run sag, and a low-pass smears. That
// memory is modelled as a weighted sum of the last bits and of running
// means. Least squares finds the weights from the words read so far.

const (
	means = 8
	terms = means + 2 // with the bit itself and the offset
)

// memory holds the last four levels that were sent, and four running means.
type memory [means]float32

func (m *memory) push(level float32) {
	m[7] += 0.025 * (level - m[7])
	m[6] += 0.09 * (level - m[6])
	m[5] += 0.22 * (level - m[5])
	m[4] += 0.5 * (level - m[4])
	m[3], m[2], m[1], m[0] = m[2], m[1], m[0], level
}

type channel struct {
	offset, gain float64
	weights      memory
	power, noise float64 // the variances of a bit's level: what the model explains, and the rest

	// The normal equations, as a lower triangle; the offset comes last.
	products [terms][terms]float64
	targets  [terms]float64
	words    float64 // how many the variances rest on
}

// echo is what the earlier bits add to the next level.
func (c *channel) echo(m *memory) float32 {
	w := &c.weights
	return (w[0]*m[0] + w[1]*m[1]) + (w[2]*m[2] + w[3]*m[3]) + ((w[4]*m[4] + w[5]*m[5]) + (w[6]*m[6] + w[7]*m[7]))
}

// badness is the noise over the signal's power.
func (c *channel) badness() float64 { return c.noise / c.power }

// snrDB is the Eb/N0, up to 40 dB.
func (c *channel) snrDB() float64 { return -10 * math.Log10(max(2*c.badness(), 1e-4)) }

// learn takes in that w, sent after m, gave the levels y.
func (c *channel) learn(y *levels, w word, m memory) {
	c.forget()
	var x [terms]levels
	for i := range wordBits {
		for j, mean := range m {
			x[j][i] = float64(mean)
		}
		x[means][i], x[means+1][i] = level(w.bit(i)), 1
		m.push(float32(x[means][i]))
	}
	for j := range x {
		c.targets[j] += dot(&x[j], y)
		for k := range j + 1 {
			c.products[j][k] += dot(&x[j], &x[k])
		}
	}
	if c.words == 0 {
		c.power, c.noise = 1, 0.1 // a first guess of their ratio, for the ridge
	}
	solution := c.solve()
	for j := range c.weights {
		c.weights[j] = float32(solution[j])
	}
	c.gain, c.offset = solution[means], solution[means+1]

	var power, noise float64
	for i, v := range y {
		signal := 0.0
		for j := range means + 1 {
			signal += solution[j] * x[j][i]
		}
		rest := v - c.offset - signal
		power, noise = power+signal*signal, noise+rest*rest
	}
	c.words++
	// The fit has explained away some of the noise.
	const faintest, fitted = 1e-20, 6
	c.power += (power/wordBits + faintest - c.power) / c.words
	c.noise += (noise/(wordBits-fitted/c.words) + faintest - c.noise) / c.words
}

func (c *channel) forget() {
	const last = terms - 1
	offsetRow := c.products[last]
	loosen := 1 / (1/(offsetDrift*offsetDrift) + offsetRow[last])
	for j := range terms {
		c.targets[j] = forgetting * (c.targets[j] - loosen*offsetRow[j]*c.targets[last])
		for k := range j + 1 {
			c.products[j][k] = forgetting * (c.products[j][k] - loosen*offsetRow[j]*offsetRow[k])
		}
	}
	c.words *= forgetting
}

// solve uses Cholesky's method.
func (c *channel) solve() (x [terms]float64) {
	l := c.products
	for j := range means {
		l[j][j] += ridge * (c.badness() + 1e-3)
	}
	for j := range terms {
		for k := range j + 1 {
			sum := l[j][k]
			for i := range k {
				sum -= l[j][i] * l[k][i]
			}
			if k < j {
				l[j][k] = sum * l[k][k]
			} else {
				l[j][j] = 1 / math.Sqrt(max(sum, 1e-9)) // kept as its inverse
			}
		}
		sum := c.targets[j]
		for i := range j {
			sum -= l[j][i] * x[i]
		}
		x[j] = sum * l[j][j]
	}
	for j := terms - 1; j >= 0; j-- {
		for i := j + 1; i < terms; i++ {
			x[j] -= l[i][j] * x[i]
		}
		x[j] *= l[j][j]
	}
	return x
}

func dot(a, b *levels) float64 {
	var s0, s1, s2, s3 float64
	for i := 0; i < wordBits; i += 4 {
		s0, s1, s2, s3 = s0+a[i]*b[i], s1+a[i+1]*b[i+1], s2+a[i+2]*b[i+2], s3+a[i+3]*b[i+3]
	}
	return (s0 + s1) + (s2 + s3)
}
