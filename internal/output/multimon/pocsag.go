package multimon

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"fmsd/internal/event"
	"fmsd/pocsag"
)

var controlNames = strings.Fields("NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI " +
	"DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US")

// charsets hold what each national variant prints for the characters in variable.
var charsets = map[string]string{
	"US": variable,
	"DE": "$@ÄÖÜ^`äöüß",
	"DK": "$@ÆØÅ^`æøå~",
	"FR": "£à°ç§^µéùè¨",
	"SE": "$@ÄÖÅ^`äöå~",
	"SI": "$ŽŠ\\ĆČžš|ćč",
}

const variable = "$@[\\]^`{|}~"

// pagerStyle is what the options say about POCSAG lines.
type pagerStyle struct {
	format, charset    string
	hideEmpty, partial bool
}

func isPOCSAG(mode string) bool { return strings.HasPrefix(mode, "POCSAG") }

// A pagerCall has the fields of multimon-ng's JSON, in its order. It has one of the three texts at most.
type pagerCall struct {
	Mode      string `json:"demod_name"`
	Address   uint32 `json:"address"`
	Function  int    `json:"function"`
	Alpha     string `json:"alpha,omitempty"`
	Numeric   string `json:"numeric,omitempty"`
	Skyper    string `json:"skyper,omitempty"`
	Timestamp string `json:"timestamp,omitempty"`
}

// read leaves out a damaged text unless asked, as multimon-ng does: a reader
// that filters repeats would otherwise drop the whole copy that follows.
func (s pagerStyle) read(e event.Event) (pagerCall, bool) {
	ric, err := pocsag.ParseRIC(e.ID)
	function := strings.Index("abcd", e.Sub)
	sent := pocsag.Call{Words: e.Words}
	if sent.Words == nil {
		sent.Words, _ = pocsag.AlphaWords(e.Text) // the log keeps no padding
	}
	isHidden := e.Incomplete && !s.partial || len(sent.Words) == 0 && s.hideEmpty
	if err != nil || function < 0 || isHidden {
		return pagerCall{}, false
	}
	call := pagerCall{Mode: "POCSAG" + strconv.Itoa(e.Baud), Address: uint32(ric), Function: function}
	switch {
	case s.format == "skyper":
		call.Skyper = s.spell(sent.ASCII(), 1)
	case s.format == "numeric" || function == 0 && s.format != "alpha" && s.format != "auto":
		call.Numeric = sent.Numeric()
	default:
		call.Alpha = s.spell(sent.ASCII(), 0)
	}
	return call, true
}

func (c pagerCall) line() string {
	line := fmt.Sprintf("%s: Address: %7d  Function: %d ", c.Mode, c.Address, c.Function)
	switch {
	case c.Alpha != "":
		return line + " Alpha:   " + c.Alpha
	case c.Numeric != "":
		return line + " Numeric: " + c.Numeric
	case c.Skyper != "":
		return line + " Skyper:  " + c.Skyper
	}
	return line
}

func (c pagerCall) json() string {
	var line strings.Builder
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false) // readers look for "<NUL>"
	_ = encoder.Encode(c)        // strings and numbers always can be
	return strings.TrimSuffix(line.String(), "\n")
}

// spell names the controls and applies the charset, after taking shift off each code.
func (s pagerStyle) spell(text string, shift rune) string {
	const del = 0x7F
	var b strings.Builder
	national := []rune(charsets[s.charset])
	for _, r := range text {
		if r != utf8.RuneError {
			r = (r - shift) & del
		}
		switch at := strings.IndexRune(variable, r); {
		case r < ' ':
			b.WriteString("<" + controlNames[r] + ">")
		case r == del:
			b.WriteString("<DEL>")
		case at >= 0 && len(national) > 0:
			b.WriteRune(national[at])
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}
