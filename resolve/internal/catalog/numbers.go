package catalog

import (
	"fmt"
	"strconv"
	"strings"

	"fmsd/internal/naming/digits"
)

// Numbers is a set written as "1,10-19".
type Numbers struct{ spans [][2]int }

// UnmarshalText implements encoding.TextUnmarshaler.
func (n *Numbers) UnmarshalText(text []byte) error {
	n.spans = nil
	for span := range strings.SplitSeq(strings.ReplaceAll(string(text), " ", ""), ",") {
		from, to, isRange := strings.Cut(span, "-")
		if !isRange {
			to = from
		}
		if !digits.IsDecimal(from) || !digits.IsDecimal(to) || value(from) > value(to) || value(to) > maxNumber {
			return fmt.Errorf("%q is no set of numbers: write it as \"7\", \"10-19\" or \"1,10-19\"", text)
		}
		n.spans = append(n.spans, [2]int{value(from), value(to)})
	}
	return nil
}

// Has reports whether v is in the set.
func (n Numbers) Has(v int) bool {
	for _, span := range n.spans {
		if span[0] <= v && v <= span[1] {
			return true
		}
	}
	return false
}

// Empty reports whether the key was left out.
func (n Numbers) Empty() bool { return len(n.spans) == 0 }

// First returns the first number of a set that is not empty.
func (n Numbers) First() int { return n.spans[0][0] }

// No part of a call sign has more than three digits.
const maxNumber = 999

// value reads decimal digits. It gives 0 for none, and more than maxNumber for too many.
func value(decimal string) int {
	if decimal == "" {
		return 0
	}
	v, _ := strconv.Atoi(decimal)
	return min(v, maxNumber+1)
}
