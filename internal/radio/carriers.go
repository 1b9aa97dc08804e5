package radio

import (
	"math"
	"slices"
)

// A sighting is a carrier in the last frames.
type sighting struct {
	hz        float64 // from the channel
	level     float64
	modulated bool
}

// errorHz is how far off it may be, as a standard deviation.
func (s sighting) errorHz() float64 { return sightingErrorHz / s.level }

// finder is step 5. A carrier is a hump in the spectrum: it stands above the noise, and above a valley on either
// side. The sidebands of a strong neighbour only fall, and so are none.
type finder struct {
	layout
	firstHz float64   // of bin 0, from the channel
	span    int       // the cells that a carrier covers
	cells   []float32 // levels, as in noise
	bins    []float32 // likewise, for the cells that are filled
	filled  []bool
	fill    func(cell int, bins *[cellBins]float32)
	heights []float32 // of the humps, by their first cell
	valleys []float32 // the level in valleyHz from each cell on

	found, lines []sighting
}

func newFinder(l layout, firstHz float64, fill func(int, *[cellBins]float32)) finder {
	return finder{
		layout: l, firstHz: firstHz, span: l.cellsIn(carrierHz), fill: fill, filled: make([]bool, l.cells), valleys: make([]float32, l.cells-l.cellsIn(valleyHz)+1),
		cells: make([]float32, l.cells), bins: make([]float32, l.cells*cellBins), heights: make([]float32, l.cells),
	}
}

// find returns the carriers around the channel. They are valid until the next call.
func (f *finder) find(levels []float32) []sighting {
	copy(f.cells, levels)
	f.found, f.lines = f.found[:0], f.lines[:0]
	if !f.measureHumps() {
		return nil
	}
	clear(f.filled)
	f.pickHumps()

	for _, s := range f.found {
		if f.eraseLine(s) {
			f.lines = append(f.lines, sighting{hz: s.hz, level: s.level})
		}
	}
	if len(f.lines) > 0 {
		f.lookPastLines()
	}
	return f.found
}

// lookPastLines seeks again without the bare lines. One may be the stick's own, and must not hide a sender beside it.
func (f *finder) lookPastLines() {
	f.measureHumps()
	f.pickHumps()
	for i := range f.found {
		f.found[i].modulated = !f.eraseLine(f.found[i])
	}
	for _, line := range f.lines {
		f.found = slices.DeleteFunc(f.found, func(s sighting) bool {
			distanceHz := math.Abs(s.hz - line.hz)
			if distanceHz < sameSenderHz { // the line's own sidebands
				line.modulated = s.level > line.level/20
				return true
			}
			return distanceHz < apartHz && s.level < line.level*drownedShare
		})
		f.found = append(f.found, line)
	}
}

// measureHumps gives each run of span cells its level if it is a hump, else 0, and reports whether there is one.
func (f *finder) measureHumps() (found bool) {
	clear(f.heights)
	var valleysMeasured bool
	for first := f.valleyCells(); first+f.span+f.valleyCells() <= len(f.cells); first++ {
		level := mean(f.cells[first : first+f.span])
		if level < minLevel {
			continue
		}
		if !valleysMeasured {
			valleysMeasured = true
			f.measureValleys()
		}
		// On either side, from the hump's outermost cell outwards.
		below, above := first+1-f.valleyCells(), first+f.span-1
		valley := max(lowest(f.valleys[max(below-f.span+2, 0):below+1]), lowest(f.valleys[above:min(above+f.span-1, len(f.valleys))]))
		if level-valley > minLevel/2+level/10 {
			f.heights[first], found = level, true
		}
	}
	return found
}

func (f *finder) valleyCells() int { return len(f.cells) - len(f.valleys) + 1 }

func (f *finder) measureValleys() {
	width := f.valleyCells()
	for i := range f.valleys {
		f.valleys[i] = mean(f.cells[i : i+width])
	}
}

func mean(values []float32) (sum float32) {
	for _, v := range values {
		sum += v
	}
	return sum / float32(len(values))
}

// lowest is slices.Min without its care for NaN, which is slow.
func lowest(values []float32) float32 {
	least := values[0]
	for _, v := range values[1:] {
		if v < least {
			least = v
		}
	}
	return least
}

// pickHumps turns the humps into sightings, the highest first.
func (f *finder) pickHumps() {
	f.found = f.found[:0]
	for {
		first := 0
		for i, height := range f.heights {
			if height > f.heights[first] {
				first = i
			}
		}
		if f.heights[first] == 0 {
			return
		}
		middle := f.middleOf(first)
		s := sighting{f.firstHz + middle*f.binHz, float64(f.heights[first]), true}
		f.found = append(f.found, s)
		// Humps whose middle is too close to this one's are the same carrier.
		same, reach := first+int(math.Round((middle-f.humpMiddle(first))/cellBins)), f.cellsIn(apartHz)-1
		clear(f.heights[max(same-reach, 0):min(same+reach+1, len(f.heights))])
	}
}

func (f *finder) humpMiddle(first int) float64 { return float64((2*first+f.span)*cellBins-1) / 2 }

// middleOf returns the centre of gravity of a hump, as a bin. Each round moves the window onto the last result.
func (f *finder) middleOf(first int) float64 {
	start := f.humpMiddle(first)
	middle, reach := start, carrierHz/2/f.binHz
	for range 3 {
		from, to := f.around(middle, 1.1*reach)
		var sum, moment float32
		for i, level := range f.bins[from:to] {
			sum, moment = sum+level, moment+level*float32(i)
		}
		if sum <= 0 {
			break
		}
		middle = min(max(float64(from)+float64(moment/sum), start-reach), start+reach)
	}
	return middle
}

// around returns a range of bins, and sees to it that they are filled.
func (f *finder) around(middle, reach float64) (from, to int) {
	from, to = max(int(math.Ceil(middle-reach)), 0), min(int(middle+reach)+1, len(f.bins))
	for cell := from / cellBins; cell*cellBins < to; cell++ {
		if !f.filled[cell] {
			f.filled[cell] = true
			f.fill(cell, (*[cellBins]float32)(f.bins[cell*cellBins:]))
		}
	}
	return from, to
}

// eraseLine takes a carrier out of the spectrum if it is a single line.
func (f *finder) eraseLine(s sighting) bool {
	from, to := f.around((s.hz-f.firstHz)/f.binHz, carrierHz/2/f.binHz)
	peak := from
	for i := from; i < to; i++ {
		if f.bins[i] > f.bins[peak] {
			peak = i
		}
	}
	from, to = f.around(float64(peak), 2) // the width of the Hann window
	var line float32
	for _, level := range f.bins[from:to] {
		line += level
	}
	if float64(line) < lineShare*s.level*float64(f.span*cellBins) {
		return false
	}
	from, to = f.around(float64(peak), 3)
	for i := from; i < to; i++ {
		f.cells[i/cellBins] -= f.bins[i] / cellBins
		f.bins[i] = 0
	}
	return true
}
