package bench

import (
	"fmt"
	"html"
	"math"
	"strings"
)

// plot is a picture of the report.
type plot struct {
	file, title, axis string
	lines             []line
}

// line names a curve of a case.
type line struct {
	caseName string
	receiver receiver
	label    string
	class    string
}

const ebN0Axis = "Eb/N0 in dB: the further left, the weaker the signal"

var fmsPlots = []plot{
	{"fms-sensitivity.svg", "FMS telegrams received right, in white noise", ebN0Axis, []line{
		{"fms-acked", ours, "fmsd, acknowledged", "acked"},
		{"fms-fleet", ours, "listed", "aided"},
		{"fms-white", ours, "any vehicle", "ours"},
		{"fms-white", theirs, "multimon-ng", "theirs"},
	}},
	{"fms-fm.svg", "FMS telegrams received right, through an FM receiver", "Carrier to noise in 14 kHz, in dB", []line{
		{"fms-fm", ours, "fmsd", "ours"},
		{"fms-fm", theirs, "multimon-ng", "theirs"},
	}},
}

// The picture brings its own background, so it reads on any page. The colours
// differ also to the colour-blind.
const plotStyle = `
text { font: 14px system-ui, sans-serif; fill: #1f2328 }
.title { font-size: 16px; font-weight: 600 }
.card { fill: #fff; stroke: #d0d7de }
.grid { stroke: #e4e8ec }
.goal { stroke: #6e7781; stroke-dasharray: 2 4 }
.acked { color: #7a3fc4 } .ours { color: #0b63c5 } .aided { color: #0a8a62 } .theirs { color: #c4500a }
g path { fill: none; stroke: currentColor; stroke-width: 2.5; stroke-linejoin: round }
g circle { fill: currentColor }
.aided path { stroke-dasharray: 6 4 } .acked path { stroke-dasharray: 2 3 }
@media (prefers-color-scheme: dark) {
  text { fill: #e6edf3 }
  .card { fill: #161b22; stroke: #30363d }
  .grid { stroke: #2a3038 }
  .goal { stroke: #9198a1 }
  .acked { color: #c297ff } .ours { color: #58a6ff } .aided { color: #3fd0a0 } .theirs { color: #ff9a52 }
}
`

// svg draws the lines for which there are results.
func (p plot) svg(results map[string]Result) string {
	const (
		width, height            = 720, 400
		left, right, top, bottom = 64, 696, 78, 340
	)
	curves := make([][]Point, len(p.lines))
	lowDB, highDB := math.Inf(1), math.Inf(-1)
	for i, l := range p.lines {
		for _, c := range results[l.caseName].Curves {
			if c.Receiver == string(l.receiver) {
				curves[i] = c.Points
				lowDB, highDB = min(lowDB, c.Points[0].DB), max(highDB, c.Points[len(c.Points)-1].DB)
			}
		}
	}
	x := func(dB float64) float64 { return left + (dB-lowDB)/(highDB-lowDB)*(right-left) }
	y := func(share float64) float64 { return bottom - share*(bottom-top) }

	var b strings.Builder
	put := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	put(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" role="img">`, width, height)
	put(`<title>%s</title><style>%s</style>`, html.EscapeString(p.title), plotStyle)
	put(`<rect class="card" x="0.5" y="0.5" width="%d" height="%d" rx="8"/>`, width-1, height-1)
	put(`<text class="title" x="%d" y="30">%s</text>`, left, html.EscapeString(p.title))
	put(`<text x="%d" y="%d" text-anchor="middle">%s</text>`, (left+right)/2, height-16, html.EscapeString(p.axis))
	for _, share := range []float64{0, 0.25, 0.5, 0.75, 0.9, 1} {
		class := "grid"
		if share == 0.9 {
			class = "goal"
		}
		put(`<path class="%s" d="M%d %.1fH%d"/><text x="%d" y="%.1f" text-anchor="end">%s</text>`,
			class, left, y(share), right, left-8, y(share)+5, percent(share))
	}
	for _, dB := range steps(2*math.Ceil(lowDB/2), highDB, 2) {
		put(`<path class="grid" d="M%.1f %dV%d"/><text x="%.1[1]f" y="%[4]d" text-anchor="middle">%d</text>`, x(dB), top, bottom, bottom+20, int(dB))
	}
	legendX := left
	for i, l := range p.lines {
		if curves[i] == nil {
			continue
		}
		var path, dots strings.Builder
		for _, point := range curves[i] {
			fmt.Fprintf(&path, " %.1f,%.1f", x(point.DB), y(point.Share))
			fmt.Fprintf(&dots, `<circle cx="%.1f" cy="%.1f" r="3"/>`, x(point.DB), y(point.Share))
		}
		put(`<g class="%s"><path d="M%s"/>%s<path d="M%d 53h26"/></g>`, l.class, &path, &dots, legendX)
		put(`<text x="%d" y="58">%s</text>`, legendX+34, html.EscapeString(l.label))
		legendX += 56 + 8*len(l.label)
	}
	put(`</svg>`)
	return b.String()
}
