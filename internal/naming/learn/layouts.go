package learn

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"fmsd/internal/naming/digits"
)

// hypothesis is one way in which a district may lay out its call signs.
type hypothesis struct {
	layout    digits.Layout
	alwaysOne bool // the running number has no digit, and is spoken as 1
	cost      int  // how unusual it is
}

// What makes a layout unusual. Only the order of these matters: all published layouts follow the spoken order.
const (
	costShortType   = 1
	costWide        = 1 // a Standort of three digits, or a running number of two
	costAlwaysOne   = 2
	costTypeFirst   = 2
	costInOrt       = 2 // for each digit of the Ortskennung that it takes
	costNeverSpoken = 2 // a running number that no example has
	costNumberEarly = 3
	costUnused      = 3 // for each of the vehicle's four digits

	// A rival this close may as well be right, so the rule leaves out the vehicles on which they differ.
	closeRival = 1
	// A rival this close is worth a question.
	farRival = 3
	// One vehicle fits some odd layout by chance, so alone it teaches only the usual ones.
	mostForOne = 2
)

// hypotheses are all layouts of the last six digits, the most usual first.
var hypotheses = sync.OnceValue(func() []hypothesis {
	layouts := []string{"??????"}
	for _, fields := range [][]string{{"TT", "t"}, {"S", "SS", "SSS"}, {"", "N", "NN"}} {
		layouts = place(layouts, fields)
	}
	var all []hypothesis
	for _, l := range layouts {
		h := hypothesis{layout: digits.Layout(strings.TrimLeft(l, "?")), cost: costOf(l)}
		all = append(all, h)
		if !strings.Contains(l, "N") {
			all = append(all, hypothesis{h.layout, true, h.cost + costAlwaysOne})
		}
	}
	slices.SortStableFunc(all, func(a, b hypothesis) int { return a.cost - b.cost })
	return all
})

// place puts one of the fields into each layout, wherever there is room.
func place(layouts, fields []string) (placed []string) {
	for _, l := range layouts {
		for _, f := range fields {
			for at := 0; at+len(f) <= len(l) && (f != "" || at == 0); at++ {
				if strings.Trim(l[at:at+len(f)], "?") == "" {
					placed = append(placed, l[:at]+f+l[at+len(f):])
				}
			}
		}
	}
	return placed
}

func costOf(l string) int {
	standort, code, number := strings.Index(l, "S"), strings.IndexAny(l, "Tt"), strings.Index(l, "N")
	cost := costUnused*strings.Count(l[2:], "?") + costInOrt*(2-strings.Count(l[:2], "?")) +
		costShortType*strings.Count(l, "t") + costWide*(strings.Count(l, "SSS")+strings.Count(l, "NN"))
	switch {
	case number >= 0 && number < max(standort, code):
		return cost + costNumberEarly
	case code < standort:
		return cost + costTypeFirst
	}
	return cost
}

func value(number string) int {
	v, _ := strconv.Atoi(number)
	return v
}

// numbers are the fields of an identifier, without leading zeros but for the type. Standort is empty if it is no number.
type numbers struct{ standort, code, number string }

func (h hypothesis) read(id string) (n numbers, fits bool) {
	if standort, ok := h.layout.Field(id, digits.Standort); ok {
		n.standort = strconv.Itoa(value(standort))
	}
	n.code, fits = h.layout.Field(id, digits.Type)
	if n.code == "" {
		short, _ := h.layout.Field(id, digits.ShortType)
		n.code, fits = "8"+short, len(short) == 1
	}
	number, ok := h.layout.Field(id, digits.Number)
	switch {
	case value(number) > 0:
		n.number = strconv.Itoa(value(number))
	case h.alwaysOne && n.code != "00":
		n.number = "1"
	}
	return n, fits && ok
}

// fitted is an example under a hypothesis that gives its numbers.
type fitted struct {
	example
	numbers
	village bool // it does not speak its Standort
}

func (h hypothesis) fit(e example) (fitted, bool) {
	n, ok := h.read(e.ID)
	f, spoken := fitted{example: e, numbers: n}, e.Numbers
	if !ok {
		return f, false
	}
	if n.number != "" {
		if value(spoken[len(spoken)-1]) != value(n.number) {
			return f, false
		}
		spoken = spoken[:len(spoken)-1]
	}
	// A fixed station does not speak its type.
	if len(spoken) > 0 && spoken[len(spoken)-1] == n.code {
		spoken = spoken[:len(spoken)-1]
	} else if n.code != "00" || n.number != "" {
		return f, false
	}
	f.village = len(spoken) == 0
	return f, f.village || len(spoken) == 1 && n.standort != "" && value(spoken[0]) == value(n.standort)
}

func (h hypothesis) fitAll(examples []example) (fits []fitted) {
	for _, e := range examples {
		if f, ok := h.fit(e); ok {
			fits = append(fits, f)
		}
	}
	return fits
}

// countFits returns how many examples each of hypotheses explains.
func countFits(examples []example) []int {
	counts := make([]int, len(hypotheses()))
	for i, h := range hypotheses() {
		counts[i] = len(h.fitAll(examples))
	}
	return counts
}

// choose returns the best hypothesis for a district and then its rivals, or nothing if none fits.
// Support is countFits for its whole Land, and decides between those that explain the district equally well.
func choose(district []example, support []int) []hypothesis {
	own := countFits(district)
	explained, supported := slices.Max(own), 0
	// Among many packed codes, a few fit some layout by chance.
	if 2*explained <= len(district) && (explained < 3 || 4*explained <= len(district)) {
		return nil
	}
	for i := range own {
		if own[i] == explained {
			supported = max(supported, support[i])
		}
	}
	var best []hypothesis
	for i, h := range hypotheses() {
		if own[i] != explained || support[i] != supported {
			continue
		}
		if h.layout.Width(digits.Number) > 0 && !slices.ContainsFunc(h.fitAll(district), func(f fitted) bool { return f.number != "" }) {
			h.cost += costNeverSpoken
		}
		best = append(best, h)
	}
	slices.SortStableFunc(best, func(a, b hypothesis) int { return a.cost - b.cost })
	if supported == 1 && best[0].cost > mostForOne {
		return nil
	}
	limit := best[0].cost + farRival
	return slices.DeleteFunc(best, func(h hypothesis) bool { return h.cost > limit })
}

// letter returns what a hypothesis takes a digit of the identifier for.
func (h hypothesis) letter(digit int) byte {
	if at := digit - (digits.IDLength - len(h.layout)); at >= 0 {
		return h.layout[at]
	}
	return digits.Unused
}

// speaks reports whether the example's call sign would change with a digit.
func (h hypothesis) speaks(f fitted, digit int) bool {
	return h.letter(digit) != digits.Unused && (h.letter(digit) != digits.Standort || !f.village)
}
