package alarmtext_test

import (
	"fmt"
	"strings"
	"testing"

	"fmsd/internal/alarmtext"
	"fmsd/internal/lab/district"
	"fmsd/internal/lab/testkit"
)

// A score counts the texts of a simulated district, each once.
type score struct {
	whole, placed          int // addresses that were heard whole, and those of them that gave a place
	damaged, damagedPlaced int
	wrong                  []string // a part that was not sent as such
	same, sameKnown        int      // pairs of whole texts, close in time, that are one call, and those that Compare knows for one
	other, joined          int      // pairs of two calls, and those that Compare takes for one
	parted                 int      // one call at one place, which Compare takes for two
}

func (s score) String() string {
	return fmt.Sprintf("place in %d of %d whole and %d of %d damaged texts, %d wrong; same call known in %d of %d pairs, parted %d; joined %d of %d",
		s.placed, s.whole, s.damagedPlaced, s.damaged, len(s.wrong), s.sameKnown, s.same, s.parted, s.joined, s.other)
}

// textsOf returns the texts that differ from the one before.
func textsOf(l district.Leitstelle, seed uint64, days int) (texts []district.Heard) {
	for _, h := range district.New(district.Options{Seed: seed, Leitstelle: l, Days: days}).Heard {
		if h.Message != nil && h.Text != "" && (len(texts) == 0 || texts[len(texts)-1].Text != h.Text) {
			texts = append(texts, h)
		}
	}
	return texts
}

func scoreOf(reader *alarmtext.Reader, texts []district.Heard) (s score) {
	parts := make([]alarmtext.Parts, len(texts))
	for i, h := range texts {
		p := reader.Read(h.Text)
		parts[i] = p
		if fault := faultOf(p, h.Message); fault != "" {
			s.wrong = append(s.wrong, fmt.Sprintf("%q: %s", h.Text, fault))
		}
		switch {
		case !h.Message.Address:
			continue
		case h.Incomplete:
			s.damaged++
			s.damagedPlaced += count(p.Place() != "")
		default:
			s.whole++
			s.placed += count(p.Place() != "")
		}
		for j := max(i-5, 0); j < i; j++ {
			if earlier := texts[j].Message; earlier.Address {
				s.addPair(earlier, h.Message, !h.Incomplete && !texts[j].Incomplete, alarmtext.Compare(parts[j], p))
			}
		}
	}
	return s
}

func (s *score) addPair(a, b *district.Message, whole bool, found alarmtext.Relation) {
	switch {
	case a.Call == b.Call && a.Place == b.Place:
		s.same += count(whole)
		s.sameKnown += count(whole && found == alarmtext.SameCall)
		s.parted += count(found == alarmtext.OtherCall)
	case a.Call != b.Call:
		s.other++
		s.joined += count(found == alarmtext.SameCall)
	}
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// faultOf names a part that the message did not have.
func faultOf(p alarmtext.Parts, m *district.Message) string {
	switch {
	case p.Place() != "" && (!m.Address || !isPlace(p.Place(), m)):
		return "place " + p.Place()
	case p.Number != "" && (m.Call == nil || !strings.HasSuffix(m.Call.Number, p.Number) || len(p.Number) < len(m.Call.Number)-1):
		return "number " + p.Number
	case p.Position != nil && fmt.Sprintf("%.5f %.5f", p.Position.Lat, p.Position.Lon) != fmt.Sprintf("%.5f %.5f", m.Place.Lat, m.Place.Lon):
		return fmt.Sprint("position ", *p.Position)
	case p.Fits && m.Address && !strings.Contains(withoutSigns(p.Keyword), withoutSigns(m.Keyword)):
		return "keyword " + p.Keyword
	}
	return ""
}

// withoutSigns allows for two holes of a Stichwort, which are joined by a blank.
func withoutSigns(s string) string {
	return strings.Join(strings.FieldsFunc(s, func(r rune) bool { return strings.ContainsRune(" -()", r) }), " ")
}

// isPlace wants the whole street with its number, the village if it was sent, and nothing but the place.
func isPlace(shown string, m *district.Message) bool {
	spot, village := m.Place.StreetAndHouse(), m.Place.Village
	pieces := strings.Split(strings.Replace(shown, village+" "+spot, spot+", "+village, 1), ", ")
	for _, piece := range pieces[1:] {
		if piece != village && piece != m.Place.Town {
			return false
		}
	}
	villageWasSent := strings.Contains(strings.Replace(m.Text, spot, "", 1), village)
	return pieces[0] == spot && (!villageWasSent || len(pieces) > 1 && pieces[1] == village)
}

func readerOf(t testing.TB, layouts ...string) *alarmtext.Reader {
	t.Helper()
	reader, err := alarmtext.NewReader(layouts...)
	if err != nil {
		t.Fatal(err)
	}
	return reader
}

// proposalsFor learns from the last texts, as someone does who accepts up to two proposals in the settings.
func proposalsFor(t testing.TB, texts []district.Heard) (layouts []string) {
	var last []string
	for _, h := range texts[max(len(texts)-100, 0):] {
		last = append(last, h.Text)
	}
	for range 2 {
		if layout := alarmtext.NewSamples(last).Propose(readerOf(t, layouts...)); layout != "" {
			layouts = append(layouts, layout)
		}
	}
	return layouts
}

// BenchmarkScaleAlarmTexts gives the figures of docs/alarm-texts.md.
func BenchmarkScaleAlarmTexts(b *testing.B) {
	for _, l := range district.Leitstellen {
		if l.Layout == "" {
			continue
		}
		b.Run(l.Name, func(b *testing.B) {
			texts := textsOf(l, district.HeldOutSeeds, 120)
			b.Logf("its layout: %v", scoreOf(readerOf(b, l.Layout), texts))
			proposals := proposalsFor(b, texts)
			b.Logf("%q: %v", proposals, scoreOf(readerOf(b, proposals...), texts))
		})
	}
}

func TestNoTextOfTheDistrictGivesAWrongPart(t *testing.T) {
	testkit.Slow(t)
	for _, l := range district.Leitstellen {
		if l.Layout == "" || l.HeldOut {
			continue
		}
		texts := textsOf(l, 1, 12)
		s, bare := scoreOf(readerOf(t, l.Layout), texts), scoreOf(nil, texts)
		for _, wrong := range append(s.wrong, bare.wrong...)[:min(len(s.wrong)+len(bare.wrong), 5)] {
			t.Errorf("%s: %s", l.Name, wrong)
		}
		proposal := proposalsFor(t, texts)
		proposed := scoreOf(readerOf(t, proposal...), texts)
		if len(proposed.wrong) > 0 || 100*proposed.placed < 80*proposed.whole {
			t.Errorf("%s: the proposal %q gives %v %.200q", l.Name, proposal, proposed, proposed.wrong[:min(3, len(proposed.wrong))])
		}
		if s.whole < 100 || 100*s.placed < 90*s.whole {
			t.Errorf("%s: too little is read: %v", l.Name, s)
		}
	}
}
