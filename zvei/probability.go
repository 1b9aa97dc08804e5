package zvei

import "math"

// Likelihoods and odds are natural logarithms throughout, so that factors add.

var impossible = math.Inf(-1)

// either adds two likelihoods.
func either(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if !(b > a-30) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}

func square(x float64) float64 { return x * x }

// rice is the likelihood ratio of a tone against noise, where a matched filter
// shows z and the tone would give sent. Both are amplitudes in units of the noise.
func rice(z, sent float64) float64 {
	x := 2 * z * sent
	if x < 1.5 {
		return x*x/4.4 - sent*sent // the Bessel function I0, near zero and far from it
	}
	return x - math.Log(2*math.Pi*x)/2 - sent*sent
}

// point is a measurement y, with the variance of its error, at a place x.
type point struct{ x, y, variance float64 }

// spread is a normal model of points: they share an offset from zero and a
// slope, and each has an error of its own. The three are standard deviations.
type spread struct{ share, common, each, slope float64 }

// line is what a spread makes of some points.
type line struct {
	likelihood       float64
	x, y             float64 // a point on it
	slope, slopeOpen float64 // and how unsure that is
}

// fit leaves out the point skip, if there is one.
func (s spread) fit(points []point, skip int) line {
	var weights, x, y, xx, xy, yy float64
	scale := s.share * s.share
	for i, p := range points {
		if i == skip {
			continue
		}
		w := 1 / (p.variance + s.each*s.each)
		weights, x, y = weights+w, x+w*p.x, y+w*p.y
		xx, xy, yy = xx+w*p.x*p.x, xy+w*p.x*p.y, yy+w*p.y*p.y
		scale *= w / (2 * math.Pi)
	}
	total := weights + 1/(s.common*s.common)
	xx, xy, yy = xx-x*x/total, xy-x*y/total, yy-y*y/total
	slopeVariance := s.slope * s.slope / (1 + xx*s.slope*s.slope)
	scale /= total * s.common * s.common * (1 + xx*s.slope*s.slope)
	return line{(math.Log(scale) - yy + xy*xy*slopeVariance) / 2, x / total, y / total, xy * slopeVariance, math.Sqrt(slopeVariance)}
}

// mixture is the likelihood of points under any of the spreads.
func mixture(spreads []spread, points []point, skip int) float64 {
	sum := impossible
	for _, s := range spreads {
		sum = either(sum, s.fit(points, skip).likelihood)
	}
	return sum
}

// trace is a small quantity that cannot be measured below some floor.
type trace struct{ value, floor float64 }

// likelihood takes such quantities to scatter around a median by a factor of
// about four: their logarithm is logistic. It is no logarithm itself.
func (t trace) likelihood(median float64) float64 {
	ratio := max(t.value, t.floor) / median
	ratio *= math.Sqrt(math.Sqrt(ratio))
	if t.value <= t.floor {
		return ratio / (1 + ratio)
	}
	return ratio / ((1 + ratio) * (1 + ratio))
}
