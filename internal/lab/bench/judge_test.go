package bench

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fmsd/fms"
	"fmsd/internal/lab/sim"
)

func TestScore(t *testing.T) {
	status := content{id: "67560001", detail: "3"}
	text := content{id: "67560002", detail: "A", text: "Übung: Ölspur"}
	s := scene{sent: []transmission{
		{content: status, Span: sim.Span{Start: 10_000, End: 11_000}, copies: 1},
		{content: text, Span: sim.Span{Start: 50_000, End: 90_000}, copies: 2},
	}}
	partly := func(shown string) heard {
		return heard{content: content{text.id, text.detail, shown}, incomplete: true, at: 50_000}
	}
	for name, c := range map[string]struct {
		events       []heard
		right, wrong int
	}{
		"right":                  {[]heard{{content: status, at: 10_300}}, 1, 0},
		"with no time":           {[]heard{{content: status, at: -1}}, 1, 0},
		"at another time":        {[]heard{{content: status, at: 30_000}}, 0, 1},
		"twice for one copy":     {[]heard{{content: status, at: 10_300}, {content: status, at: 10_310}}, 1, 1},
		"another status":         {[]heard{{content: content{id: status.id, detail: "4"}, at: 10_300}}, 0, 1},
		"both copies":            {[]heard{{content: text, at: 50_000}, {content: text, at: 70_000}}, 1, 0},
		"gaps, then whole":       {[]heard{partly("Übu\uFFFD\uFFFDspur"), {content: text, at: 70_000}}, 1, 0},
		"a false piece":          {[]heard{partly("Übu\uFFFDspar")}, 0, 1},
		"pieces out of order":    {[]heard{partly("spur\uFFFDÜbu")}, 0, 1},
		"cut off but not marked": {[]heard{{content: content{text.id, text.detail, "Übung"}, at: 50_000}}, 0, 1},
	} {
		if got := s.score(c.events); got.sent != 2 || got.right != c.right || len(got.wrong) != c.wrong {
			t.Errorf("%s: %d right and %d wrong of %d, want %d and %d of 2", name, got.right, len(got.wrong), got.sent, c.right, c.wrong)
		}
	}
}

func TestThresholdFindsTheCrossing(t *testing.T) {
	for want, curve := range map[string]func(dB float64, n int) float64{
		"4.3 dB":         func(dB float64, _ int) float64 { return min(1, 0.9+0.1*(dB-4.3)) },
		"-6.5 dB":        func(dB float64, n int) float64 { return min(1, 0.9+0.1*(dB+6.5)+10/float64(n*n)*40) }, // small samples flatter
		"never (80 %)":   func(float64, int) float64 { return 0.8 },
		"below -16.0 dB": func(float64, int) float64 { return 1 },
	} {
		_, got, err := threshold(0.9, pointSize, func(dB float64, n int) (float64, error) { return curve(dB, n), nil })
		if got != want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

func TestVerdicts(t *testing.T) {
	for figure, want := range map[float64]Verdict{4.2: AimMet, 4.3: AimMissed, 5.5: AimMissed, 5.6: Missed, math.Inf(1): Missed, math.NaN(): Missed} {
		if got := (target{5.5, 4.2}).judge(Row{}, figure, decibels).Verdict; got != want {
			t.Errorf("%g dB is %q, want %q", figure, got, want)
		}
	}
}

func TestMultimonIsReadAsBOSWatchReadsIt(t *testing.T) {
	var got []content
	for _, h := range parseMultimon("FMS: 3a1314175239 (...) CRC correct AFTER SWAPPING ONE BIT\n" +
		"FMS: 020270017f49 (...) CRC INCORRECT (4)\nZVEI1: 81E15\nZVEI1: 123\nZVEI1: 4545495\nZVEI1: E1234\n") {
		got = append(got, h.content)
	}
	want := []content{telegramContent(fms.Telegram{ID: 0x93257141, Status: 3, Baustufe: 1}), {id: "81115"}, {id: "45454"}}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestWrongEventsCountAgainstThoseReported(t *testing.T) {
	status, ack := content{id: "67560001", detail: "3"}, content{id: "67560001", detail: "F"}
	s := scene{sent: []transmission{{content: status, copies: 1}, {content: ack, copies: 1, uncounted: true}}}
	for range 98 {
		s.sent = append(s.sent, transmission{content: content{id: "unheard"}, copies: 1})
	}
	got := s.score([]heard{{content: status, at: -1}, {content: ack, at: -1}, {content: content{id: "67560002"}, at: -1}})
	if got.wrongShare() != 0.5 || got.wrongOfReported() != "1/2" {
		t.Errorf("%s are wrong, a share of %g", got.wrongOfReported(), got.wrongShare())
	}
}

func TestThePageIsWrittenFromKeptResultsOfThePublishingSeed(t *testing.T) {
	kept, docs, cases := ResultsDir(t.TempDir()), t.TempDir(), (&Bench{}).Cases()
	write := func(c Case, seed uint64) error {
		t.Helper()
		err := kept.Save(c, Result{
			Seed: seed, MultimonVersion: "multimon-ng 1.2.0",
			Rows:   []Row{target{5.5, 4.2}.judge(Row{Title: "Title", Fmsd: "6.0 dB", Sample: "250"}, 6, decibels)},
			Curves: []Curve{{string(ours), []Point{{0, 0}, {8, 1}}}},
		})
		results, loadErr := kept.Load(cases)
		if err != nil || loadErr != nil {
			t.Fatal(err, loadErr)
		}
		return Report{cases, results}.Write(docs)
	}
	for _, c := range cases[1:] {
		if write(c, PublishSeed) == nil {
			t.Fatal("a page with a case missing was written")
		}
	}
	if err := write(cases[0], 0); err == nil || !strings.HasSuffix(err.Error(), ": "+cases[0].Name) {
		t.Fatalf("with a result from the tuning seed: %v", err)
	}
	if err := write(cases[0], PublishSeed); err != nil {
		t.Fatal(err)
	}
	for file, want := range map[string]string{
		"performance.md":          "| Title | 6.0 dB | `fms-strong` |\n\nTransmissions a point: 250.",
		"img/fms-sensitivity.svg": `d="M 64.0,340.0 696.0,78.0"`,
	} {
		text, err := os.ReadFile(filepath.Join(docs, file))
		if err != nil || !strings.Contains(string(text), want) || strings.Contains(string(text), string(Missed)) {
			t.Errorf("%s lacks %q, or has a verdict (%v):\n%s", file, want, err, text)
		}
	}
}
