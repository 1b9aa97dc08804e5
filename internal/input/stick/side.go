package stick

import (
	"fmsd/internal/radio"
	"fmsd/internal/radio/demod"
)

// A side is a further radio for one channel, on the same samples. It costs nearly as much as the first.
type side struct {
	radio       *radio.Radio
	demodulator *demod.Demodulator
	hear        func(voice []float32, isEnd bool)
}

func newSide(options radio.Options, channelHz int64, hear func(voice []float32, isEnd bool)) (s *side, err error) {
	s, options.ChannelsHz = &side{hear: hear}, []int64{channelHz}
	if s.radio, err = radio.New(options); err != nil {
		return nil, err
	}
	if s.demodulator, err = demod.New(radio.ChannelRate); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *side) process(raw []byte) { s.deliver(s.radio.Process(raw)) }

func (s *side) flush() { s.deliver(s.radio.Flush()) }

func (s *side) deliver(pieces []radio.Piece) {
	for _, piece := range pieces {
		s.hear(s.demodulator.Process(piece.IQ).Voice, false)
		if piece.End {
			s.hear(s.demodulator.Flush().Voice, true)
		}
	}
}

// Overhear gives all of the channel's audio to hear until stop is called, also while no carrier is found.
// hear runs on the input's goroutine, and must not block. Only one may listen at a time.
func (c *Channel) Overhear(hear func(voice []float32, isEnd bool)) (stop func(), err error) {
	t := c.tuner
	t.mu.Lock()
	defer t.mu.Unlock()
	options := t.options
	options.Ungated = true
	if t.radio != nil {
		options.RememberedPPM = new(t.radio.Status().PPM)
	}
	listener, err := newSide(options, c.hz, hear)
	c.listener.Store(listener)
	return func() { c.listener.Store(nil) }, err
}
