package pipeline

import (
	"strings"

	"fmsd/internal/event"
	"fmsd/pocsag"
)

// gap stands in a text for a character that was not received.
const gap = "\uFFFD"

// timeForms are how networks send the time, as hhmmDDMMYY and often twice. A 0 is any digit.
var timeForms = []string{"#ZEIT=0000000000", "XTIME=0000000000", "+++TIME=0000000000"}

// maxClocks bounds the memory; a network has one or two time RICs.
const maxClocks = 64

// readText sets a call's text, or marks it as encrypted and leaves it out.
func readText(e *event.Event, numeric bool) {
	call := pocsag.Call{Words: e.Words}
	if numeric || call.LooksNumeric() {
		e.Text = strings.TrimSpace(call.Numeric())
		e.Encrypted = looksLikeNumericCipher(e.Text)
	} else {
		e.Encrypted = call.Encrypted()
	}
	if e.Encrypted {
		e.Text = ""
	}
}

// looksLikeNumericCipher goes by the four signs that people hardly use, which make a quarter of random digits.
func looksLikeNumericCipher(text string) bool {
	signs := 0
	for _, sign := range ".U[]" {
		if strings.ContainsRune(text, sign) {
			signs++
		}
	}
	return len(text) >= 30 && signs >= 3 && strings.ContainsRune(text, 'U')
}

// toneOnly reports a call that is known to have no text.
func toneOnly(e event.Event) bool { return !e.HasText() && !e.Incomplete }

// tellsTime reports a time RIC's call. Of a RIC that has told the time before, little need be left.
func (p *paging) tellsTime(e event.Event) bool {
	enough := len("XTIME=")
	if p.clocks[e.ID] && e.Incomplete {
		enough = 0
	}
	for _, form := range timeForms {
		if fitting, ok := fitsForm(e.Text, form); ok && fitting >= enough && !e.Encrypted {
			if p.clocks == nil || len(p.clocks) >= maxClocks {
				p.clocks = map[string]bool{}
			}
			p.clocks[e.ID] = true
			return true
		}
	}
	return false
}

// fitsForm reports whether text is the form over and over, and in how many characters that were received.
func fitsForm(text, form string) (fitting int, ok bool) {
	at := 0
	for _, r := range text {
		switch want := rune(form[at%len(form)]); {
		case string(r) == gap:
		case r == want || want == '0' && r >= '0' && r <= '9':
			fitting++
		case at%len(form) == 0 && (r == ' ' || r == '\n'):
			continue
		default:
			return 0, false
		}
		at++
	}
	return fitting, true
}
