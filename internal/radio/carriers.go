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
	bins    []float32 // likewise; filled only when a cell stands out
	heights []float32

	found, lines []sighting
}

func newFinder(l layout, firstHz float64) finder {
	return finder{
		layout: l, firstHz: firstHz, span: l.cellsIn(carrierHz),
		cells: make([]float32, l.cells), bins: make([]float32, l.cells*cellBins), heights: make([]float32, l.cells),
	}
}

// find returns the carriers around the channel. They are valid until the next call.
func (f *finder) find(c *channel) []sighting {
	copy(f.cells, c.noise.levels)
	f.found, f.lines = f.found[:0], f.lines[:0]
	if !f.measureHumps() {
		return nil
	}
	c.binLevels(f.bins)
	f.pickHumps()

	// A bare line may be the stick's own, and must not hide a sender beside it. So look again without the lines.
	for _, s := range f.found {
		if f.eraseLine(s) {
			s.modulated = false
			f.lines = append(f.lines, s)
		}
	}
	if len(f.lines) == 0 {
		return f.found
	}
	f.measureHumps()
	f.pickHumps()
	for _, line := range f.lines {
		i := slices.IndexFunc(f.found, func(s sighting) bool { return math.Abs(s.hz-line.hz) < sameSenderHz })
		if i < 0 {
			f.found = append(f.found, line)
			continue
		}
		line.modulated = f.found[i].level > line.level/20 // what is left are its own sidebands
		f.found[i] = line
	}
	return f.found
}

// measureHumps gives each run of span cells its level if it is a hump, else 0, and reports whether there is one.
func (f *finder) measureHumps() (found bool) {
	clear(f.heights)
	least := minLevel * float32(f.span)
	for first := 2; first+f.span+2 <= len(f.cells); first++ {
		var sum float32
		for _, level := range f.cells[first : first+f.span] {
			sum += level
		}
		if sum < least {
			continue
		}
		level := sum / float32(f.span)
		valley := max(f.valley(first, -1), f.valley(first+f.span-1, 1))
		if level-valley > minLevel/2+level/10 {
			f.heights[first], found = level, true
		}
	}
	return found
}

// valley returns the lowest level from a hump's outermost cell outwards. It is taken over 4 kHz,
// since the spectrum of a tone has narrower gaps between its lines.
func (f *finder) valley(edge, direction int) float32 {
	width := f.cellsIn(4000)
	lowest := float32(math.MaxFloat32)
	for step := range f.span - 1 {
		near := edge + direction*step
		far := near + direction*(width-1)
		if far < 0 || far >= len(f.cells) {
			break
		}
		var sum float32
		for _, level := range f.cells[min(near, far) : max(near, far)+1] {
			sum += level
		}
		lowest = min(lowest, sum/float32(width))
	}
	return lowest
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
		f.heights[first] = 0
		for i := range f.heights {
			if math.Abs(f.humpMiddle(i)-middle)*f.binHz < apartHz {
				f.heights[i] = 0
			}
		}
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

func (f *finder) around(middle, reach float64) (from, to int) {
	return max(int(math.Ceil(middle-reach)), 0), min(int(middle+reach)+1, len(f.bins))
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
