package alarmtext

import (
	"slices"
	"strings"
	"unicode/utf8"

	"fmsd/internal/problem"
)

// Part is the name of a hole in a layout.
type Part string

// The parts. Skipped is the hole {}.
const (
	Keyword  Part = "keyword"
	Number   Part = "number"
	Location Part = "position"
	Town     Part = "town"
	District Part = "district"
	Street   Part = "street"
	House    Part = "house"
	Object   Part = "object"
	Remark   Part = "remark"
	Skipped  Part = ""
)

var allParts = []Part{Keyword, Number, Location, Town, District, Street, House, Object, Remark, Skipped}

func (p Part) isAddress() bool { return p == Town || p == District || p == Street || p == House }
func (p Part) isFree() bool    { return p == Remark || p == Skipped }
func (p Part) isVital() bool   { return p == Keyword || p == Town || p == Street }
func (p Part) mayRecur() bool  { return p == Keyword || p == Object || p.isFree() }

// Limits. Real layouts have a dozen holes at most.
const (
	MaxLayouts      = 20
	maxHoles        = 30
	maxLayoutLength = 400
)

// A Layout is how a Leitstelle writes, such as "{keyword}*{town}*{street}*{house}*{remark}".
type Layout struct {
	source   string
	holes    []hole
	literals []string // before each hole, and after the last
}

type hole struct {
	part                    Part
	blankBefore, blankAfter bool // only a blank parts it from its neighbour, so the words must show where it ends
	beforeHouse             bool // a blank and the house number follow
	holdsHouse              bool // a street in a layout without {house}
	afterTown               bool // a town or district and a blank stand before it
	isLast                  bool
	runsOn                  bool     // the next hole follows at once
	separators              []string // the nearest literals that are more than a blank
}

func (h hole) isLoose() bool { return h.blankBefore || h.blankAfter }

// ParseLayout explains a mistake in a problem.Problem.
func ParseLayout(source string) (*Layout, error) {
	if utf8.RuneCountInString(source) > maxLayoutLength {
		return nil, problem.Newf("Ein Aufbau darf %d Zeichen haben.", "a layout may have %d characters at most", maxLayoutLength)
	}
	l := &Layout{source: source}
	// In TOML's single quotes, \n stays two characters.
	for rest := clean(strings.ReplaceAll(source, `\n`, "\n")); ; {
		literal, after, opens := strings.Cut(rest, "{")
		name, after, closes := strings.Cut(after, "}")
		if strings.Contains(literal, "}") || opens && (!closes || strings.Contains(name, "{")) {
			return nil, problem.New("Eine geschweifte Klammer steht allein. Ein Teil sieht so aus: {street}",
				"a brace stands alone: write each part like {street}")
		}
		l.literals = append(l.literals, literal)
		if !opens {
			break
		}
		if err := l.add(Part(strings.ToLower(strings.TrimSpace(name)))); err != nil {
			return nil, err
		}
		rest = after
	}
	if !slices.ContainsFunc(l.holes, func(h hole) bool { return h.part != Skipped }) {
		return nil, problem.New("Der Aufbau nennt keinen Teil. Bitte mindestens einen markieren, etwa das Stichwort.",
			`it names no part: write it like "{keyword}*{town}*{street}*{house}*{remark}"`)
	}
	l.findNeighbours()
	return l, nil
}

func (l *Layout) add(part Part) error {
	n := len(l.holes)
	switch {
	case !slices.Contains(allParts, part):
		const names = "{keyword}, {number}, {position}, {town}, {district}, {street}, {house}, {object}, {remark}"
		return problem.Newf("Den Teil {%s} gibt es nicht. Möglich sind %s und {} zum Überspringen.",
			"there is no part {%s}: use %s, or {} to skip one", part, names)
	case l.has(part) && !part.mayRecur():
		return problem.Newf("{%s} steht zweimal im Aufbau. Eines davon lässt sich mit {} überspringen.",
			"{%s} stands twice: skip one of them with {}", part)
	case n > 0 && l.literals[n] == "" && part != Location && l.holes[n-1].part != Location:
		return problem.Newf("Zwischen {%s} und {%s} steht nichts, woran sie zu trennen wären. Bitte das Trennzeichen dazwischen lassen.",
			"nothing parts {%s} from {%s}: put the Leitstelle's separator between them", l.holes[n-1].part, part)
	case n == maxHoles:
		return problem.Newf("Ein Aufbau darf %d Teile haben.", "a layout may have %d parts at most", maxHoles)
	}
	l.holes = append(l.holes, hole{part: part})
	return nil
}

func (l *Layout) has(part Part) bool {
	return slices.ContainsFunc(l.holes, func(h hole) bool { return h.part == part })
}

func (l *Layout) findNeighbours() {
	for i := range l.holes {
		h := &l.holes[i]
		h.blankBefore, h.blankAfter = l.literals[i] == " ", l.literals[i+1] == " "
		h.beforeHouse = h.blankAfter && l.holes[i+1].part == House
		h.holdsHouse = h.part == Street && !l.has(House)
		h.afterTown = h.blankBefore && l.holes[i-1].part.isAddress()
		h.isLast = i == len(l.holes)-1
		h.runsOn = l.literals[i+1] == ""
		before, after := i, i+1
		for l.literals[before] == " " {
			before--
		}
		for l.literals[after] == " " {
			after++
		}
		for _, at := range []int{before, after} {
			if at > 0 && at < len(l.holes) && l.literals[at] != "" {
				h.separators = append(h.separators, l.literals[at])
			}
		}
	}
}

// isLikeProse reports a layout whose literals any sentence may have, so that fitting it proves little.
func (l *Layout) isLikeProse() bool {
	return !slices.ContainsFunc(l.literals, func(literal string) bool { return strings.Trim(literal, " \n,.:-") != "" })
}
