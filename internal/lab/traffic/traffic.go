// Package traffic turns descriptions such as "62654519 status 3" into audio.
package traffic

import (
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"fmsd/fms"
	"fmsd/zvei"
)

// Syntax lists the descriptions, for help texts.
const Syntax = `  ID status 3          a status from the vehicle, 0 to F; "ID 3" will do
  ID talk              its talk key
  ID ack               the dispatcher's acknowledgement
  ID instruction J     an instruction, by its display letter (A E C F H J L P U), or 0 to 9 and a to f
  ID text WORDS        a Kurztext of up to 99 characters; \n breaks a line
  ID data 0A1B2C3D     bytes from the vehicle
  LOOP alarm [SIGNAL]  a loop twice, then pager, fire, test, civil_alarm, warning or all_clear; "LOOP" will do
  LOOP once            a single five-tone sequence
  RIC alarm            a POCSAG call without text; "RIC" will do
  RIC text WORDS       one with text; "numeric DIGITS" for a numeric pager
  RIC,RIC text WORDS   several in one transmission; the last has the text, as in an Express-Alarm
  pause 2.5s           silence

ID is eight hex digits; tki=II and baustufe=0 may follow it. LOOP is five digits.
RIC is seven digits, or 1234567/b with a sub-address; baud=512 or baud=2400 may follow it.`

const maxPause = 24 * time.Hour

// displayLetters are what a vehicle's radio shows for the instructions 1 to 9.
const displayLetters = "AECFHJLPU"

// Sender is the transmitter.
type Sender struct {
	RateHz    int
	Amplitude float64
	ToneSet   zvei.ToneSet // the zero value is ZVEI1
}

// Part is one description's share of the audio: samples, or a pause.
type Part struct {
	Samples []float32
	Pause   time.Duration
}

// Group joins the words of a command line into descriptions, so that they need no quotes.
// A text without quotes runs to the end: a postcode in it must not become an alarm.
func Group(args []string) []string {
	var descriptions []string
	inText := false
	for i, arg := range args {
		first, _ := cutWord(arg)
		opens := first == "pause" || isLoop(first) || isID(first) || isRICs(first)
		isPayload := inText || i > 0 && (args[i-1] == "data" || args[i-1] == "numeric")
		if i == 0 || opens && !isPayload {
			descriptions = append(descriptions, arg)
		} else {
			descriptions[len(descriptions)-1] += " " + arg
		}
		inText = inText || arg == "text"
	}
	return descriptions
}

// Send returns the audio of one description.
func (s Sender) Send(description string) (part Part, err error) {
	switch who, rest := cutWord(description); {
	case who == "pause":
		part.Pause, err = time.ParseDuration(rest)
		if err != nil || part.Pause < 0 || part.Pause > maxPause {
			err = errors.New("give the pause with its unit, such as 2.5s, and 24h at most")
		}
	case isLoop(who):
		part.Samples, err = s.loop(who, rest)
	case isID(who):
		id, _ := fms.ParseID(who)
		part.Samples, err = s.telegram(fms.Telegram{ID: id, Baustufe: 1}, rest)
		if err != nil && isRICs(who[:len(who)-1]) && strings.ContainsAny(who, "abcd") {
			err = fmt.Errorf("%w; for a RIC with its sub-address, write %s/%s", err, who[:7], who[7:])
		}
	case isRICs(who):
		part.Samples, err = s.page(who, rest)
	default:
		err = errors.New(`begin with an identifier of eight hex digits, a loop of five digits, a RIC of seven, or "pause"`)
	}
	if err != nil {
		return Part{}, fmt.Errorf("%q: %w", description, err)
	}
	return part, nil
}

func (s Sender) loop(loop, words string) ([]float32, error) {
	encoder := zvei.Encoder{RateHz: s.RateHz, Amplitude: s.Amplitude, ToneSet: s.ToneSet}
	if words == "once" {
		return encoder.Sequence(loop)
	}
	return encoder.Alarm(loop, zvei.Signal(strings.TrimSpace(strings.TrimPrefix(words, "alarm"))))
}

func (s Sender) telegram(t fms.Telegram, words string) ([]float32, error) {
	encoder := fms.Encoder{RateHz: s.RateHz, Amplitude: s.Amplitude}
	verb, rest := cutWord(words)
	for ; strings.Contains(verb, "="); verb, rest = cutWord(rest) {
		if err := setField(&t, verb); err != nil {
			return nil, err
		}
	}
	status := rest
	switch {
	case verb == "text":
		return encoder.Text(t, strings.ReplaceAll(rest, `\n`, "\n"))
	case verb == "data":
		data, err := hex.DecodeString(strings.ReplaceAll(rest, " ", ""))
		if err != nil {
			return nil, errors.New("give the data as pairs of hex digits")
		}
		return encoder.Data(t, data)
	case verb == "talk" && rest == "":
		status = "F"
	case verb == "ack" && rest == "":
		t.Direction, status = fms.ToVehicle, "F"
	case verb == "instruction":
		t.Direction = fms.ToVehicle
		if at := strings.Index(displayLetters, rest); at >= 0 && len(rest) == 1 {
			status = strconv.Itoa(at + 1)
		}
	case len(verb) == 1 && rest == "":
		status = verb
	case verb != "status":
		return nil, errors.New("after the identifier, say status, talk, ack, instruction, text or data")
	}
	value, err := strconv.ParseUint(status, 16, 4)
	if err != nil {
		return nil, errors.New("a status is one hex digit, 0 to F")
	}
	t.Status = uint8(value)
	return encoder.Telegram(t)
}

func setField(t *fms.Telegram, field string) error {
	key, value, _ := strings.Cut(field, "=")
	if at := slices.Index([]string{"I", "II", "III", "IV"}, strings.ToUpper(value)); key == "tki" && at >= 0 {
		t.TKI = fms.TKI(at)
	} else if key == "baustufe" && (value == "0" || value == "1") {
		t.Baustufe = value[0] - '0'
	} else {
		return fmt.Errorf("%s is no field: use tki=I to IV, or baustufe=0 or 1", field)
	}
	return nil
}

func cutWord(s string) (word, rest string) {
	word, rest, _ = strings.Cut(strings.TrimLeft(s, " "), " ")
	return word, strings.TrimLeft(rest, " ")
}

// isLoop allows the group tone A after the first digit.
func isLoop(word string) bool {
	return len(word) == 5 && isDigits(word[:1]) && isDigits(strings.ReplaceAll(word, "A", ""))
}

func isDigits(word string) bool { return strings.Trim(word, "0123456789") == "" }

func isID(word string) bool {
	_, err := fms.ParseID(word)
	return err == nil
}
