package learn

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"fmsd/internal/lab/testkit"
	"fmsd/resolve"
)

// A scheme is how an invented district turns Standort, type and running number into its last digits.
type scheme struct {
	name      string
	encode    func(s, t, n int) string
	standorte int
	numbered  bool // it has a running number
	village   bool // stations are spoken by name
	starts    []string
}

var anyLand = []string{"67", "6C", "60", "62", "69", "6A", "63", "97", "92", "87", "A8"}

func format(layout string, order ...int) func(s, t, n int) string {
	return func(s, t, n int) string {
		var args []any
		for _, i := range order {
			args = append(args, []int{s, t, n, t % 10}[i])
		}
		return fmt.Sprintf(layout, args...)
	}
}

var schemes = []scheme{
	{name: "SSTT", encode: format("%02d%02d", 0, 1), standorte: 30},
	{name: "STTN", encode: format("%X%02d%d", 0, 1, 2), standorte: 15, numbered: true},
	{name: "TTSS", encode: format("%02d%02d", 1, 0), standorte: 30},
	{name: "TTSN", encode: format("%02d%X%d", 1, 0, 2), standorte: 15, numbered: true},
	{name: "TTNS", encode: format("%02d%d%X", 1, 2, 0), standorte: 15, numbered: true},
	{name: "SNTT", encode: format("%X%d%02d", 0, 2, 1), standorte: 15, numbered: true},
	{name: "NSTT", encode: format("%d%X%02d", 2, 0, 1), standorte: 15, numbered: true},
	{name: "NTTS", encode: format("%d%02d%X", 2, 1, 0), standorte: 15, numbered: true},
	{name: "?STT", encode: format("7%X%02d", 0, 1), standorte: 15},
	{name: "SSTTN", encode: format("%02d%02d%d", 0, 1, 2), standorte: 30, numbered: true},
	{name: "SStN", encode: format("%02d%d%d", 0, 3, 2), standorte: 30, numbered: true, starts: []string{"97", "92", "D9"}},
	{name: "KWtN", encode: format("1%d%d%d", 0, 3, 2), standorte: 9, numbered: true, starts: []string{"DC", "9C"}},
	{name: "villages,SSTT", encode: format("%02d%02d", 0, 1), standorte: 30, village: true},
	{name: "villages,STTN", encode: format("%X%02d%d", 0, 1, 2), standorte: 15, numbered: true, village: true},
}

// invent returns the vehicles of a district, shuffled, and a row for each station that is spoken by name.
func (s scheme) invent(random *rand.Rand) (vehicles, stations []resolve.Row) {
	pick := func(all ...string) string { return all[random.IntN(len(all))] }
	starts, types := anyLand, []int{10, 11, 19, 22, 24, 30, 42, 43, 44, 46, 47, 48, 52, 64}
	if s.starts != nil {
		starts, types = s.starts, []int{82, 83, 85}
	}
	start := pick(starts...) + fmt.Sprintf("%02d", random.IntN(100))
	kennwort := map[byte]string{'6': "Florian", '9': pick("Rotkreuz", "RK"), '8': "Sama", 'A': "Akkon", 'D': "Rettung"}[start[0]]
	place, gap, width, alwaysOne := pick("Musterstadt", "Bad Beispiel", "Ober-Probe"), pick("/", "-", "/"), pick("%d", "%d", "%d", "%02d"), random.IntN(4) == 0
	lastGap := pick(gap, gap, "-")
	for _, standort := range random.Perm(s.standorte)[:4+random.IntN(5)] {
		standort++
		village := fmt.Sprintf("%cdorf", 'A'+standort%26) + strings.Repeat("er", standort/26)
		for _, i := range random.Perm(len(types))[:2+random.IntN(min(4, len(types)-1))] {
			// One type in five is there twice, where the layout can tell them apart.
			for n := 1; n == 1 || n == 2 && s.numbered && random.IntN(5) == 0; n++ {
				name := fmt.Sprintf("%s %s "+width+"%s%d", kennwort, place, standort, gap, types[i])
				if s.village {
					name = fmt.Sprintf("%s %s %d", kennwort, village, types[i])
				}
				if s.numbered || alwaysOne {
					name += fmt.Sprint(lastGap, n)
				}
				if s.name == "KWtN" {
					name = fmt.Sprintf("Rettung Saar 1%d/%d%d", standort, types[i]%10, n)
				}
				last := s.encode(standort, types[i], n)
				vehicles = append(vehicles, resolve.Row{ID: start[:8-len(last)] + last, Name: name})
			}
		}
		if s.village {
			id := vehicles[len(vehicles)-1].ID[:6]
			if s.numbered {
				id = id[:5]
			}
			stations = append(stations, resolve.Row{ID: (id + "???")[:8], Name: village})
		}
	}
	random.Shuffle(len(vehicles), func(i, j int) { vehicles[i], vehicles[j] = vehicles[j], vehicles[i] })
	return vehicles, stations
}

// measure learns each district from three vehicles, and returns the shares of the others that get exactly their call sign,
// that get it in another spelling, and that get another place or other numbers without being marked as a guess.
func (s scheme) measure(t testing.TB, districts int, withStations bool) (right, misspelled, wrong float64) {
	t.Helper()
	random, all := rand.New(rand.NewPCG(14, uint64(slices.IndexFunc(schemes, func(o scheme) bool { return o.name == s.name })))), 0.0
	for range districts {
		vehicles, stations := s.invent(random)
		opts := resolve.Options{Rows: slices.Clone(vehicles[:3])}
		if withStations {
			opts.Rows = append(opts.Rows, stations...)
		}
		_, names := learnt(t, opts, nil)
		for _, v := range vehicles[3:] {
			switch n := names.Vehicle(v.ID); {
			case n.Source != resolve.SourceRegion:
			case n.Name == v.Name:
				right++
			case example{Parts: split(v.Name)}.isCalled(n.Name):
				misspelled++
			default:
				wrong++
			}
			all++
		}
	}
	return 100 * right / all, 100 * misspelled / all, 100 * wrong / all
}

// A small sample, to notice a layout that is not learnt at all. BenchmarkDistricts has the figures.
func TestEveryLayoutIsLearntFromThreeVehicles(t *testing.T) {
	testkit.Slow(t)
	var right, wrong float64
	for _, s := range schemes {
		r, _, w := s.measure(t, 25, true)
		if right, wrong = right+r/float64(len(schemes)), wrong+w/float64(len(schemes)); r < 70 {
			t.Errorf("%s: %.1f %% right, %.1f %% wrong", s.name, r, w)
		}
	}
	if right < 95 || wrong >= 1 {
		t.Errorf("%.1f %% right, %.1f %% wrong", right, wrong)
	}
}

func BenchmarkDistricts(b *testing.B) {
	run := func(name string, s scheme, withStations bool) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				right, misspelled, wrong := s.measure(b, 500, withStations)
				b.ReportMetric(right, "%right")
				b.ReportMetric(misspelled, "%misspelled")
				b.ReportMetric(wrong, "%wrong")
			}
		})
	}
	for _, s := range schemes {
		if run(s.name, s, true); s.village {
			run(s.name+",no-station-rows", s, false)
		}
	}
}
