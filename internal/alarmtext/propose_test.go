package alarmtext

import (
	"slices"
	"strings"
	"testing"
)

func TestMarkedPiecesGiveALayout(t *testing.T) {
	for _, c := range []struct{ text, marks, want string }{
		{"B2 Brand*Bad Muster**Am Markt*7*Rauch, Flammen", "keyword keyword town town district street street house remark remark", "{keyword}*{town}*{district}*{street}*{house}*{remark}"},
		{"B2;Brand;Erika Musterfrau;Amselweg 7;;", "keyword keyword _ _ street house _ _", "{keyword};{keyword};{};{street} {house};{};{}"},
		{"Ort:Oberdorf / Amselweg 7/1\nB:Klein", "fixed town street house keyword", "Ort:{town} / {street} {house}\n{keyword}"},
	} {
		pieces, marks := split(c.text), strings.Fields(c.marks)
		if len(pieces) != len(marks) {
			t.Fatalf("%q has the pieces %q", c.text, pieces)
		}
		for i, mark := range marks {
			pieces[i].Part = Part(strings.Trim(mark, "_"))
		}
		if got := LayoutOf(pieces); got != c.want || !reader(t, got).Read(c.text).Fits {
			t.Errorf("%q gives %q, want %q, and that it fits", c.text, got, c.want)
		}
		if again := reader(t, c.want).layouts[0].Mark(c.text); !slices.Equal(again, pieces) {
			t.Errorf("%q marks %q, want %q", c.want, again, pieces)
		}
	}
}

func TestProposalsNeedEvidence(t *testing.T) {
	for want, texts := range map[string][]string{
		"":                                  {"Bitte anrufen", "Danke", "Probealarm der Leitstelle", "B1*Oberdorf*Amselweg*7", "B2*Oberdorf*Finkenweg*1"},
		"{keyword}*{town}*{street}*{house}": {"B1*Oberdorf*Amselweg*7", "B2*Oberdorf*Finkenweg*1", "Danke", "H1*Oberdorf*Fuchsloch*3"},
		"{keyword}*{}*{street}*{house}":     {"B1*Musterfrau*Amselweg*7", "B2*Mustermann*Finkenweg*1", "H1*Beispiel*Fuchsloch*3"},
	} {
		samples := NewSamples(texts)
		got := samples.Propose(nil)
		if got != want {
			t.Errorf("%q give %q, want %q", texts, got, want)
		}
		if got != "" && samples.Propose(reader(t, got)) != "" {
			t.Errorf("%q give a second proposal", texts)
		}
	}
}
