package alarmtext

import "testing"

func TestWordsAloneSilenceNoTextWithAPlace(t *testing.T) {
	for text, want := range map[string]bool{
		"Probealarm der Leitstelle":                       true,
		"PROBEALARM 12:00":                                true,
		"Wöchentlicher Probealarm der ILS Musterkreis":    true,
		"Dies ist ein Probealarm, Samstag 12 Uhr":         true,
		"#K01;N0000000E0000000; *40017*Probealarm*******": true,
		"#K01;N5174110E0608130; *40017*Probealarm*******": false,
		"Probealarm 51.74110, 6.08130":                    false,
		"Probealarm*Oberdorf***":                          false,
		"Probealarm Fuchsloch 3":                          false,
		"probealarm, rathaus":                             false,
		"Probealarm fuchsloch 3":                          false,
		"B2 nach Probealarm":                              false,
		"Probealarm Leitstelle Brand":                     false,
		"Dies ist kein Probealarm":                        false,
		"Probealarm \uFFFD":                               false,
		"Probealarmierung":                                false,
		"Leitstelle":                                      false,
	} {
		if got := SaysTest(text, "probealarm"); got != want {
			t.Errorf("%q gives %v", text, got)
		}
	}
	if !SaysTest("Wochentest Kreis Musterland", "Wochentest Kreis Musterland") {
		t.Error("a name that is part of the phrase counts as a place")
	}
}
