package bench

import (
	"fmt"
	"strconv"
	"strings"
)

// Section is a table of the report.
type Section string

// The tables.
const (
	FMS     Section = "fms"
	ZVEI    Section = "zvei"
	POCSAG  Section = "pocsag"
	Live    Section = "live"
	Awkward Section = "awkward"
	Wrong   Section = "wrong"
	False   Section = "false"
	Cost    Section = "cost"
)

// Verdict says how a figure stands against its target.
type Verdict string

// A row without a target has no verdict.
const (
	AimMet    Verdict = "aim met"
	Met       Verdict = "met"
	AimMissed Verdict = "met, aim missed"
	Missed    Verdict = "MISSED"
)

// Result is what a case measured, and how.
type Result struct {
	Size                     float64
	Seed                     uint64
	Machine, MultimonVersion string
	ProcessorSeconds         float64 // that the case took, with the programs that it ran

	Rows   []Row
	Curves []Curve `json:",omitempty"`
}

// Row is a line of a table, ready to print.
type Row struct {
	Title, Fmsd, Multimon string
	Sample                string // how many transmissions stand behind each figure, unless the cells say so

	// For the benchmark's own output. The page leaves them out.
	Required, Aim string
	Verdict       Verdict
}

// Curve is the share of transmissions that a receiver got right, by level.
type Curve struct {
	Receiver string
	Points   []Point // by rising level
}

// Point is a place on a Curve.
type Point struct{ DB, Share float64 }

// target is the most that a figure may be: required first, then the aim, as far
// as they are set.
type target []float64

// judge fills in the row's target and verdict.
func (t target) judge(row Row, figure float64, format func(float64) string) Row {
	if len(t) == 0 {
		return row
	}
	row.Required, row.Verdict = format(t[0]), Met
	if len(t) > 1 {
		row.Aim, row.Verdict = format(t[1]), AimMissed
		if figure <= t[1] {
			row.Verdict = AimMet
		}
	}
	if !(figure <= t[0]) {
		row.Verdict = Missed
	}
	return row
}

func decibels(dB float64) string {
	return strings.Replace(fmt.Sprintf("%.1f dB", dB), "-0.0", "0.0", 1)
}

func percent(share float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(100*share, 'f', 3, 64), 64)
	if share >= 0.01 {
		rounded, _ = strconv.ParseFloat(strconv.FormatFloat(100*share, 'f', 2, 64), 64)
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64) + " %"
}

func none(float64) string { return "none" }

// thousands writes 12345 as 12,345.
func thousands(n int) string {
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", thousands(n/1000), n%1000)
}
