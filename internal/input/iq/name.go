package iq

import (
	"path/filepath"
	"regexp"
	"strconv"

	"fmsd/internal/radio/band"
)

// Some SDR programs note the band only in the file's name.
var (
	// gqrx_20240101_120000_86400000_250000_fc.raw: the centre, the rate, and floats.
	gqrxName = regexp.MustCompile(`^gqrx_\d{8}_\d{6}_(\d{1,10})_(\d{1,8})_fc\.raw$`)
	// The centre, as SDR++ and SDR# write it: baseband_86400000Hz_12-00-00_01-01-2024.wav.
	centerInName = regexp.MustCompile(`^(?:baseband|SDRSharp_\d{8}_\d{6}Z)_(\d{1,10})Hz_`)
)

func encodingByName(path string) (e encoding, known bool) {
	if gqrxName.MatchString(filepath.Base(path)) {
		return float32s, true
	}
	e, known = byExtension[extension(path)]
	return e, known
}

// bandByName leaves 0 for what the name does not say.
func bandByName(path string) (b band.Band) {
	name := filepath.Base(path)
	if match := gqrxName.FindStringSubmatch(name); match != nil {
		b.CenterHz, _ = strconv.ParseInt(match[1], 10, 64)
		b.RateHz, _ = strconv.Atoi(match[2])
	} else if match := centerInName.FindStringSubmatch(name); match != nil {
		b.CenterHz, _ = strconv.ParseInt(match[1], 10, 64)
	}
	return b
}
