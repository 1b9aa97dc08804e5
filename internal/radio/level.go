package radio

const (
	// A sample this high has reached the converter's limit.
	clipAmplitude = 0.99
	// A sample this high has used up all but 2 dB of it.
	highAmplitude = 0.8
	// The level is judged this often.
	levelSeconds = 0.05
	// A spark may reach the limit and do no harm. It is clipping when this share of the samples does.
	clipShare = 0.01
	// Clipping is shown for this long after it.
	clipShownSeconds = 1.5
)

// levelSum describes some samples of the whole band.
type levelSum struct {
	count, high, clipped int
	power                float32
}

func (s *levelSum) add(i, q float32) {
	s.count++
	power := i*i + q*q
	s.power += power
	if power < highAmplitude*highAmplitude {
		return
	}
	peak := max(i, -i, q, -q)
	if peak >= highAmplitude {
		s.high++
	}
	if peak >= clipAmplitude {
		s.clipped++
	}
}

func (s levelSum) plus(t levelSum) levelSum {
	return levelSum{s.count + t.count, s.high + t.high, s.clipped + t.clipped, s.power + t.power}
}

// level follows how much of the converter's range the whole band takes.
type level struct {
	seconds float64 // of the stream
	sum     levelSum
	due     float64

	power        float64 // of the last interval; a carrier at full scale has 1
	clippedShare float64 // likewise
	highAt       float64 // when samples were last near the limit, or 0
	clippedAt    float64 // when they were last at it, or 0
	loudest      float64 // power, since Gain last asked
}

func (l *level) add(s levelSum, seconds float64) {
	l.seconds += seconds
	l.sum = l.sum.plus(s)
	if l.seconds < l.due+levelSeconds {
		return
	}
	n := float64(l.sum.count)
	l.power, l.clippedShare = float64(l.sum.power)/n, float64(l.sum.clipped)/n
	l.loudest = max(l.loudest, l.power)
	if float64(l.sum.high)/n >= clipShare {
		l.highAt = l.seconds
	}
	if l.clippedShare >= clipShare {
		l.clippedAt = l.seconds
	}
	l.sum, l.due = levelSum{}, l.seconds
}

func (l *level) clipping() bool { return l.clippedAt > 0 && l.seconds-l.clippedAt < clipShownSeconds }
