package pocsag

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	minRateHz = 8000
	maxRateHz = 192000

	defaultBaud      = 1200
	defaultAmplitude = 0.5
	preambleWords    = 18
	maxClockError    = 0.1
)

var bauds = []int{512, 1200, 2400}

// Encoder makes the audio of transmissions, with no silence before or after
// them. Only RateHz must be set.
type Encoder struct {
	RateHz     int
	Baud       int     // 512, 1200 or 2400; 0 means 1200
	Amplitude  float64 // up to 1; 0 means 0.5
	ClockError float64 // 0.01 sends 1 % fast; at most 0.1 either way
	NoPreamble bool
}

// Transmit returns the audio of one transmission that holds the calls in order.
func (e Encoder) Transmit(calls ...Call) ([]float32, error) {
	e.Baud, e.Amplitude = cmp.Or(e.Baud, defaultBaud), cmp.Or(e.Amplitude, defaultAmplitude)
	switch {
	case len(calls) == 0:
		return nil, errors.New("a transmission needs at least one call")
	case !(e.Amplitude > 0 && e.Amplitude <= 1):
		return nil, fmt.Errorf("an amplitude of %g cannot be sent: give one above 0 and up to 1", e.Amplitude)
	case !(math.Abs(e.ClockError) <= maxClockError):
		return nil, fmt.Errorf("a clock error of %g cannot be sent: give one from %g to %g", e.ClockError, -maxClockError, maxClockError)
	}
	err := cmp.Or(checkRate(e.RateHz), checkBaud(e.Baud))
	for _, c := range calls {
		err = cmp.Or(err, c.validate())
	}
	if err != nil {
		return nil, err
	}
	return e.modulate(batches(calls)), nil
}

func (c Call) validate() error {
	switch address := addressWord(c.RIC, c.Function); {
	case c.RIC > maxRIC:
		return fmt.Errorf("RIC %s cannot be sent: give %d at most", c.RIC, maxRIC)
	case c.Function > 3:
		return fmt.Errorf("function %d cannot be sent: give 0 to 3", c.Function)
	case address == idleWord || address == syncWord || address.steady():
		return fmt.Errorf("RIC %s with sub-address %c reads as a pause, not as a call: give another", c.RIC, 'a'+c.Function)
	case len(c.Words) > maxWords || slices.ContainsFunc(c.Words, func(data uint32) bool { return data>>dataBits != 0 }):
		return fmt.Errorf("the message cannot be sent: give up to %d words of %d bits", maxWords, dataBits)
	}
	return nil
}

// batches puts each address into its frame, and ends with at least one idle word.
func batches(calls []Call) []word {
	var words []word
	put := func(w word) {
		if len(words)%batchWords == 0 {
			words = append(words, syncWord)
		}
		words = append(words, w)
	}
	for _, c := range calls {
		for frameOf(max(len(words)%batchWords, 1)) != c.RIC&7 {
			put(idleWord)
		}
		put(addressWord(c.RIC, c.Function))
		for _, data := range c.Words {
			put(messageWord(data))
		}
	}
	for put(idleWord); len(words)%batchWords != 0; {
		put(idleWord)
	}
	return words
}

// frameOf returns the frame of a place in a batch, where the sync word has place 0.
func frameOf(place int) RIC { return RIC(place-1) / 2 }

// modulate gives each sample the mean level over its time, so that an edge
// between two samples keeps its place.
func (e Encoder) modulate(words []word) []float32 {
	if !e.NoPreamble {
		words = append(slices.Repeat([]word{preambleWord}, preambleWords), words...)
	}
	count := len(words) * wordBits
	levelOf := func(bit int) float64 {
		if bit >= count {
			return 0
		}
		return e.Amplitude * level(words[bit/wordBits].bit(bit%wordBits))
	}
	step := float64(e.Baud) * (1 + e.ClockError) / float64(e.RateHz)
	out := make([]float32, int(math.Ceil(float64(count)/step)))
	for i := range out {
		from := float64(i) * step
		bit := int(from)
		share := min((float64(bit+1)-from)/step, 1)
		out[i] = float32(share*levelOf(bit) + (1-share)*levelOf(bit+1))
	}
	return out
}

func checkRate(rateHz int) error {
	if rateHz < minRateHz || rateHz > maxRateHz {
		return fmt.Errorf("a sample rate of %d Hz is not supported: use %d to %d Hz", rateHz, minRateHz, maxRateHz)
	}
	return nil
}

func checkBaud(baud int) error {
	if !slices.Contains(bauds, baud) {
		return fmt.Errorf("POCSAG has no rate of %d Bd: use 512, 1200 or 2400", baud)
	}
	return nil
}
