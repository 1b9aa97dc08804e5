package traffic

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"fmsd/pocsag"
)

// isRICs reports whether a word begins as "1234567/b,1234568" does.
func isRICs(word string) bool {
	first, _, _ := strings.Cut(strings.ReplaceAll(word, "/", ","), ",")
	return len(first) == 7 && isDigits(first)
}

// page sends the RICs in one transmission, and the text to the last of them.
func (s Sender) page(rics, words string) ([]float32, error) {
	var calls []pocsag.Call
	for address := range strings.SplitSeq(rics, ",") {
		call, err := callOf(address)
		if err != nil {
			return nil, err
		}
		calls = append(calls, call)
	}
	// A square wave of this height has the power of the tones, so one noise level suits all.
	encoder := pocsag.Encoder{RateHz: s.RateHz, Amplitude: s.Amplitude / math.Sqrt2}
	verb, text := cutWord(words)
	var err error
	if baud, ok := strings.CutPrefix(verb, "baud="); ok {
		if encoder.Baud, err = strconv.Atoi(baud); err != nil || encoder.Baud == 0 {
			return nil, errors.New("give baud=512, 1200 or 2400")
		}
		verb, text = cutWord(text)
	}
	switch last := &calls[len(calls)-1]; {
	case verb == "text" && text != "":
		last.Words, err = pocsag.AlphaWords(strings.ReplaceAll(text, `\n`, "\n"))
	case verb == "numeric" && text != "":
		last.Words, err = pocsag.NumericWords(text)
	case verb != "" && verb != "alarm" || text != "":
		err = errors.New(`after the RIC, say "alarm", "text WORDS" or "numeric DIGITS"`)
	}
	if err != nil {
		return nil, err
	}
	return encoder.Transmit(calls...)
}

func callOf(address string) (call pocsag.Call, err error) {
	digits, sub, hasSub := strings.Cut(address, "/")
	if hasSub {
		function := strings.Index("abcd", strings.ToLower(sub))
		if len(sub) != 1 || function < 0 {
			return call, fmt.Errorf("%q is no sub-address: give a, b, c or d", sub)
		}
		call.Function = uint8(function)
	}
	call.RIC, err = pocsag.ParseRIC(digits)
	return call, err
}
