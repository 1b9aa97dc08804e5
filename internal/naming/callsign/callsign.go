// Package callsign takes a Funkrufname apart and spells its numbers, in any Land and without a catalog.
package callsign

import (
	"regexp"
	"slices"
	"strings"

	"fmsd/internal/naming/text"
)

// Parts is a call sign as it was written.
type Parts struct {
	Kennwort, Place string   // either may be left out
	Numbers         []string // one to three
	Gaps            []string // between the numbers
}

// kennwoerter are folded, and include the short forms that people write in their place.
var kennwoerter = strings.Fields(`florian florentine fl flo rotkreuz rk drk brk akkon juh johannes mhd sama samuel asb
	pelikan adler dlrg rettung kater kats katharina leopold heros thw bergwacht wasserwacht christoph aeskulap seg mtf`)

// CutKennwort returns the Kennwort that a name starts with, if any, and the rest.
func CutKennwort(name string) (kennwort, rest string) {
	words := strings.SplitN(name, " ", 3)
	for n := 1; n <= min(2, len(words)); n++ { // "Rot Kreuz" has two
		if start := strings.Join(words[:n], " "); slices.Contains(kennwoerter, text.Fold(start)) {
			return start, strings.Join(words[n:], " ")
		}
	}
	return "", name
}

const gapPattern = ` ?[-/.–—−] ?| `

var (
	gap     = regexp.MustCompile(gapPattern)
	shape   = regexp.MustCompile(`^(\D*)(\d{1,3}(?:(?:` + gapPattern + `)\d{1,3})*)([ ,;(].*)?$`)
	asAType = regexp.MustCompile(`^\p{Lu}{2}|\p{Ll}\p{Lu}$`) // HLF, KdoW
)

// Split reads a name as Kennwort, place and numbers. Words before the Kennwort or after the numbers are left out.
func Split(name string) (p Parts, ok bool) {
	p.Kennwort, name = skipToKennwort(name)
	m := shape.FindStringSubmatch(name)
	if m == nil {
		return p, false
	}
	p.Place, p.Numbers, p.Gaps = strings.Trim(m[1], " ,-–"), gap.Split(m[2], -1), gap.FindAllString(m[2], -1)
	words, tail := strings.Fields(p.Place), strings.TrimLeft(m[3], " ")
	// The numbers of "Florian Adorf LF 16/12" and "Florian Adorf 1 HLF 20" are not those of a call sign.
	lastWordIsNoPlace := p.Kennwort == "" || len(words) > 1 && p.Place != strings.ToUpper(p.Place)
	endsInType := len(words) > 0 && asAType.MatchString(words[len(words)-1]) && lastWordIsNoPlace
	typeFollows := len(p.Numbers) == 1 && len(m[2]) == 1 && asAType.MatchString(tail)
	return p, len(p.Numbers) <= 3 && !endsInType && !typeFollows
}

func skipToKennwort(name string) (kennwort, rest string) {
	for from, more := name, true; more; _, from, more = strings.Cut(from, " ") {
		kennwort, rest = CutKennwort(strings.TrimPrefix(from, "("))
		if kennwort != "" && (from == name || strings.ContainsAny(rest, "0123456789")) {
			return strings.TrimSuffix(kennwort, ")"), strings.TrimSuffix(rest, ")")
		}
	}
	return "", name
}

// Is reports whether a name can hardly be anything but a vehicle's call sign.
func Is(name string) bool {
	p, ok := Split(name)
	if !ok || p.Place == "" {
		return false
	}
	return len(p.Numbers) > 1 || p.Kennwort != "" && len(p.Numbers[0]) == 2
}
