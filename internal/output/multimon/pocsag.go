package multimon

import (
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

func isPOCSAG(mode string) bool      { return strings.HasPrefix(mode, "POCSAG") }
func pagerMode(e event.Event) string { return "POCSAG" + strconv.Itoa(e.Baud) }

// line leaves out a damaged text unless asked, as multimon-ng does: a reader
// that filters repeats would otherwise drop the whole copy that follows.
func (s pagerStyle) line(e event.Event) (string, bool) {
	ric, err := pocsag.ParseRIC(e.ID)
	function := strings.Index("abcd", e.Sub)
	call := pocsag.Call{Words: e.Words}
	if call.Words == nil {
		call.Words, _ = pocsag.AlphaWords(e.Text) // the log keeps no padding
	}
	if err != nil || function < 0 || e.Incomplete && !s.partial || len(call.Words) == 0 && s.hideEmpty {
		return "", false
	}
	line := fmt.Sprintf("%s: Address: %7d  Function: %d ", pagerMode(e), uint32(ric), function)
	switch {
	case len(call.Words) == 0:
		return line, true
	case s.format == "skyper":
		return line + " Skyper:  " + s.spell(call.ASCII(), 1), true
	case s.format == "numeric" || function == 0 && s.format != "alpha" && s.format != "auto":
		return line + " Numeric: " + call.Numeric(), true
	}
	return line + " Alpha:   " + s.spell(call.ASCII(), 0), true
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
