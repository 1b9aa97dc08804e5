package zvei

import "slices"

// Step 2b: write down clear tones as they are, at any pitch and length. This
// finds the senders that keep to no grid, and shows what a refused sequence was.

// maxRow is the most tones that are written down at once.
const maxRow = 24

// transcriber watches the frames for a change from one lone tone to another.
type transcriber struct {
	*finder
	step       int  // of the latest lone tone
	heard      span // from the first frame with a lone tone to the latest
	changes    int
	changed    span // from the first change to the latest
	due        tick
	done       tick // up to where tones have been written down
	tones      []tone
	background spectrum // none
}

// watch takes a frame, and reports whether a row is ready.
func (t *transcriber) watch(frame *spectrogram, now tick) bool {
	if step := frame.lone; step != 0 {
		if now > t.heard.to+rowOver+maxGap/2 && t.changes < 2 {
			t.heard.from, t.changes = now, 0
		} else if !near(step, t.step, step/30) {
			if t.changes++; t.changes == 1 {
				t.changed.from = now
			}
			t.changed.to, t.due = now, now+rowOver
		}
		t.step, t.heard.to = step, now
	}
	sounding := frame.lone != 0 && now < t.changed.to+maxLastTone
	return t.changes >= 2 && now >= t.due && !sounding
}

// transcribe returns the tones since a moment, or none while the last still sounds.
func (t *transcriber) transcribe(since, now tick) []tone {
	if t.changed.to <= since+frameDelay+rowOver/2 {
		t.changes = 0 // they have been reported
		return nil
	}
	from := max(t.heard.from-2*rowOver, t.changed.from-maxFirstTone-2*rowOver, now-longestRow, since, t.done)
	t.scan(span{from, now})
	if n := len(t.tones); n > 0 && t.tones[n-1].to > now-maxGap/2 && now < t.changed.to+maxLastTone+rowOver {
		t.due = now + rowOver
		return nil
	}
	t.changes, t.heard.from = 0, now
	if n := len(t.tones); n > 0 {
		t.done = t.tones[n-1].from
	}
	return t.tones
}

func (t *transcriber) scan(s span) {
	t.tones = t.tones[:0]
	covered := s.from
	for at := s.from; at+minTone <= s.to; {
		next, ok := t.find(span{at, min(at+probeLength, s.to)}, span{covered, s.to}, &t.background)
		if !ok {
			at += probeLength / 2
			continue
		}
		// A short or weak tone may have been passed over.
		if gap := (span{max(covered, next.from-probeLength), next.from}); gap.length() >= minTone {
			if short, ok := t.find(gap, span{covered, next.from}, &t.background); ok {
				t.add(&short)
			}
		}
		t.add(&next)
		at, covered = next.to, next.to
	}
}

func (t *transcriber) add(next *tone) {
	if n := len(t.tones); n > 0 && next.from-t.tones[n-1].to <= maxGap {
		switch last := &t.tones[n-1]; {
		case last.continues(next):
			last.join(next)
			return
		case next.amplitude() < faintest*last.amplitude():
			return
		case last.amplitude() < faintest*next.amplitude():
			t.tones = t.tones[:n-1]
		}
	}
	if len(t.tones) == maxRow {
		t.tones = slices.Delete(t.tones, 0, 1)
	}
	t.tones = append(t.tones, *next)
}

// firstRow splits tones at the first pause.
func firstRow(tones []tone) (row, rest []tone) {
	n := 1
	for n < len(tones) && tones[n].from-tones[n-1].to <= maxGap {
		n++
	}
	return tones[:n], tones[n:]
}
