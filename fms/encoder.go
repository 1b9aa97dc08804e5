package fms

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
)

// The sample rates that Encoder and Decoder accept.
const (
	minRateHz = 8000
	maxRateHz = 192000
)

const (
	defaultAmplitude    = 0.5
	defaultPreambleOnes = 12
	maxPreambleOnes     = baudRate
	maxClockError       = 0.1
)

// Encoder makes the audio of transmissions, with no silence before or after
// them. Only RateHz must be set.
type Encoder struct {
	RateHz       int
	Amplitude    float64 // peak, up to 1; 0 means 0.5
	ClockError   float64 // 0.01 sends bits and tones 1 % fast; at most 0.1 either way
	PreambleOnes int     // 0 means 12
}

// Telegram returns the audio of t alone.
func (e Encoder) Telegram(t Telegram) ([]float32, error) {
	return e.transmit(t, nil)
}

// Text returns the audio of a Kurztext of 1 to 99 characters to the vehicle
// t.ID. It sets the status and direction itself.
func (e Encoder) Text(t Telegram, text string) ([]float32, error) {
	packed, err := packText(text)
	if err != nil {
		return nil, err
	}
	t.Status, t.Direction = statusMore, ToVehicle
	return e.transmit(t, packed)
}

// Data returns the audio of 1 to 100 bytes from the vehicle t.ID, filled up
// with zeros to a multiple of four. It sets the status and direction itself.
func (e Encoder) Data(t Telegram, data []byte) ([]float32, error) {
	if len(data) == 0 || len(data) > maxBlocks*blockBytes {
		return nil, fmt.Errorf("%d bytes of data cannot be sent: give 1 to %d", len(data), maxBlocks*blockBytes)
	}
	t.Status, t.Direction = statusMore, FromVehicle
	return e.transmit(t, data)
}

func (e Encoder) transmit(t Telegram, payload []byte) ([]float32, error) {
	e, err := e.withDefaults()
	if err != nil {
		return nil, err
	}
	if err := t.validate(); err != nil {
		return nil, err
	}
	return e.modulate(airBits(e.PreambleOnes, t.words(payload))), nil
}

// words returns t followed by the blocks that carry payload.
func (t Telegram) words(payload []byte) []word {
	words := []word{word(t.Bits())}
	for len(payload) > 0 {
		var four [blockBytes]byte
		payload = payload[copy(four[:], payload):]
		status := uint8(statusMore)
		if len(payload) == 0 {
			status = statusLast
		}
		words = append(words, t.block(binary.LittleEndian.Uint32(four[:]), status))
	}
	return words
}

func airBits(preambleOnes int, words []word) []bool {
	var out []bool
	for range preambleOnes {
		out = append(out, true)
	}
	out = appendBits(out, syncWord, syncBits)
	for _, w := range words {
		out = appendBits(out, w, wordBits)
	}
	return out
}

func appendBits(out []bool, w word, n int) []bool {
	for i := range n {
		out = append(out, w>>i&1 == 1)
	}
	return out
}

// modulate keeps the phase continuous, and changes the tone at the exact time
// of each bit even where that falls between two samples.
func (e Encoder) modulate(bits []bool) []float32 {
	samplesPerBit := float64(e.RateHz) / (baudRate * (1 + e.ClockError))
	out := make([]float32, int(math.Ceil(float64(len(bits))*samplesPerBit)))
	sample, startCycles := 0, 0.0
	for i, one := range bits {
		cycles := float64(spaceHz) / baudRate
		if one {
			cycles = markHz / baudRate
		}
		for ; sample < len(out) && float64(sample) < float64(i+1)*samplesPerBit; sample++ {
			intoBit := float64(sample)/samplesPerBit - float64(i)
			out[sample] = float32(e.Amplitude * math.Sin(2*math.Pi*(startCycles+cycles*intoBit)))
		}
		startCycles = math.Mod(startCycles+cycles, 1)
	}
	return out
}

func (e Encoder) withDefaults() (Encoder, error) {
	e.Amplitude = cmp.Or(e.Amplitude, defaultAmplitude)
	e.PreambleOnes = cmp.Or(e.PreambleOnes, defaultPreambleOnes)
	switch {
	case !(e.Amplitude > 0 && e.Amplitude <= 1):
		return e, fmt.Errorf("an amplitude of %g cannot be sent: give one above 0 and up to 1", e.Amplitude)
	case !(math.Abs(e.ClockError) <= maxClockError):
		return e, fmt.Errorf("a clock error of %g cannot be sent: give one from %g to %g", e.ClockError, -maxClockError, maxClockError)
	case e.PreambleOnes < 0 || e.PreambleOnes > maxPreambleOnes:
		return e, fmt.Errorf("a preamble of %d ones cannot be sent: give 1 to %d", e.PreambleOnes, maxPreambleOnes)
	}
	return e, checkRate(e.RateHz)
}

func checkRate(rateHz int) error {
	if rateHz < minRateHz || rateHz > maxRateHz {
		return fmt.Errorf("a sample rate of %d Hz is not supported: use %d to %d Hz", rateHz, minRateHz, maxRateHz)
	}
	return nil
}
