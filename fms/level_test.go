package fms

import "testing"

func TestAFrameAmongWeakerOnesIsTrustedLess(t *testing.T) {
	const claimed, estimate = 1e-4, 2.4
	after := func(usual float64) float64 {
		w := weakFrames{params: &defaultParams}
		for range 30 {
			l := w.level(usual, blindBias, 1)
			w.learn(&l, reading{})
		}
		l := w.level(estimate, blindBias, 1)
		return l.pError(claimed)
	}
	weaker, stronger, unknown := after(1.4), after(3), after(100)
	if !(weaker > 2*unknown && unknown > 2*stronger && stronger >= claimed*0.999) {
		t.Errorf("the error probability is %g among weaker frames, %g among stronger ones, and %g at first", weaker, stronger, unknown)
	}
}
