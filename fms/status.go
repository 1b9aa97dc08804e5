package fms

import (
	_ "embed"
	"fmt"
	"strings"
)

//go:embed status.tsv
var statusTable string

var statusTexts = parseStatusTable(statusTable)

// StatusText returns the usual German meaning of a status on its own, with no
// blocks after it. It returns "" for a status above 15.
func StatusText(direction Direction, status uint8) string {
	return statusTexts[fmt.Sprintf("%X", status)][direction&1]
}

func parseStatusTable(table string) map[string][2]string {
	texts := map[string][2]string{}
	for line := range strings.Lines(table) {
		if f := strings.Split(strings.TrimSpace(line), "\t"); len(f) == 3 && !strings.HasPrefix(line, "#") {
			texts[f[0]] = [2]string{FromVehicle: f[1], ToVehicle: f[2]}
		}
	}
	return texts
}
