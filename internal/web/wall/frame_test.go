package wall

import (
	"testing"

	"fmsd/internal/alarmtext"
	"fmsd/internal/station/heard"
)

func TestTheTrafficShowsStichwortAndPlaceWhereTheyAreCertain(t *testing.T) {
	layouts, err := alarmtext.NewReader("{remark}*{keyword}*{street}*{house}")
	if err != nil {
		t.Fatal(err)
	}
	var s scene
	for text, want := range map[string]string{
		"Musterfrau*H1 Tragehilfe*Amselweg*7": "H1 Tragehilfe\nAmselweg 7",
		"H1 Tragehilfe Amselweg 7":            "",
	} {
		logged := &heard.Text{Parts: new(layouts.Read(text))}
		logged.Text.Text = text
		s.situation.Texts = append(s.situation.Texts, logged)
		if got := s.briefOf(text); got != want {
			t.Errorf("%q is shown as %q, want %q", text, got, want)
		}
	}
}
