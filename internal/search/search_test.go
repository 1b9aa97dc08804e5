package search

import (
	"strings"
	"testing"
)

func TestSearch(t *testing.T) {
	for text, searches := range map[string]struct{ finds, misses string }{
		"F2 Wohnungsbrand\nLindenstraße 12":  {"Lindenstr.|F2 Lindenstraße|12 lindenstrasse f2|Linden-Str. 12|Lindenstr.12|brand|Lindenstra|", "F1|Lindenstraße 1|Lindenweg|F2 Ölspur"},
		"F 2, Linden Str. 120, Musterdorf 3": {"Lindenstraße|F2|musterdorf,lindenstr", "Lindenstraße 12|F3"},
		"Dr.-Müller-Pl. 1/2, Kirchg., Whg 4": {"Doktor Mueller Platz|Müllerplatz|Kirchgasse|Whg.|1/2", "12"},
	} {
		for want, all := range map[bool]string{true: searches.finds, false: searches.misses} {
			for search := range strings.SplitSeq(all, "|") {
				if For(search).AreIn(text) != want {
					t.Errorf("%q in %q: want %t", search, text, want)
				}
			}
		}
	}
}

func TestTermsMayBeInDifferentTexts(t *testing.T) {
	if !For("hlf kirchg.").AreIn("Kirchgasse 3", "HLF 20") || For("hlf dlk").AreIn("Kirchgasse 3", "HLF 20") {
		t.Error("each term must be in one of the texts")
	}
}
