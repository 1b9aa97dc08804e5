package alarmtext

import (
	"regexp"
	"strconv"
	"strings"
)

// Position is in degrees north and east.
type Position struct {
	Lat float64 `json:"lat"`
	Lon float64 `json:"lon"`
}

var (
	// #K01;N5174110E0608130 is 51.74110 north, 6.08130 east.
	k01InText       = regexp.MustCompile(`#K01;N\d{7}E\d{7}(?:;|\s|$)`)
	k01Position     = regexp.MustCompile(`^(?:#K01;)?N(\d\d)(\d{5})E(\d\d)(\d{5});?$`)
	decimalPosition = regexp.MustCompile(`^N? ?(\d\d)[.,](\d{3,12}) ?N?[ ,;/]+[EO]? ?(\d\d?)[.,](\d{3,12}) ?[EO]?$`)
)

// parsePosition reports whether s is written like a position. A Leitstelle that has none sends zeros, which give nil.
func parsePosition(s string) (p *Position, ok bool) {
	m := k01Position.FindStringSubmatch(s)
	if m == nil {
		m = decimalPosition.FindStringSubmatch(s)
	}
	if m == nil {
		return nil, false
	}
	lat, _ := strconv.ParseFloat(m[1]+"."+m[2], 64) // the patterns let only digits through
	lon, _ := strconv.ParseFloat(m[3]+"."+m[4], 64)
	if lat == 0 || lat > 90 || lon == 0 {
		return nil, true
	}
	return &Position{lat, lon}, true
}

// cutPosition takes a #K01 position out of a text. Of two, neither is certain.
func cutPosition(text string) (p *Position, rest string) {
	if strings.Count(text, "#K01;") != 1 {
		return nil, text
	}
	at := k01InText.FindStringIndex(text)
	if at == nil {
		return nil, text
	}
	p, _ = parsePosition(strings.TrimSpace(text[at[0]:at[1]]))
	return p, strings.TrimSpace(text[:at[0]] + " " + text[at[1]:])
}
