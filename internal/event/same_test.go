package event

import (
	"strings"
	"testing"
)

// kurztext takes ? for a gap.
func kurztext(text string) Event {
	return Event{
		Kind: FMS, ID: "67990146", Type: Text, Status: "A", Direction: ToVehicle,
		Text: strings.ReplaceAll(text, "?", string(gap)), Incomplete: strings.Contains(text, "?"),
	}
}

func TestCopiesOfAText(t *testing.T) {
	for _, c := range []struct {
		first, second string
		same, repeat  bool
	}{
		{"Musterstraße 15", "Musterstraße 15", true, true},
		{"Musterstraße 15", "Musterstraße 16", false, false},
		{"Musterstraße 15", "Musterstraße 15a", false, false},
		{"Musterstraße 15", "Mus????traße 15", true, true},
		{"Musterstraße 15", "Mus?", true, true},
		{"Musterstraße 1", "Musterstraß????", true, true},
		{"Mus????traße 15", "Musterstraße 15", true, false},
		{"Mus????traße 15", "Musters????e 16", false, false},
		{"Mus???? 15 ????x", "Mus???? 16 ????x", false, false},
		{"Musterstraß????", "???????????e 16", true, false}, // it has fewer characters, but the number
		{"F2 Brand\nAm Hang 3", "F2 Bran????m Hang 3", true, true},
		{"F2 Brand Am Hang 3", "F2 Bran????m Hang 3", false, false},
	} {
		a, b := kurztext(c.first), kurztext(c.second)
		if Same(a, b) != c.same || Same(b, a) != c.same || b.Repeats(a) != c.repeat {
			t.Errorf("%q, then %q: same %v, repeat %v", c.first, c.second, Same(a, b), b.Repeats(a))
		}
	}
}

func TestWhichCopyIsMoreComplete(t *testing.T) {
	opener := kurztext("")
	opener.Type = Instruction
	ranked := []Event{opener, kurztext("Br?"), kurztext("Brand????"), kurztext("Brand")}
	for i, a := range ranked {
		for j, b := range ranked {
			if !Same(a, b) || MoreComplete(a, b) != (i > j) {
				t.Errorf("%q against %q: same %v, more complete %v", a.Text, b.Text, Same(a, b), MoreComplete(a, b))
			}
		}
	}
}

func TestFieldsOfALaterReleaseAreKept(t *testing.T) {
	e, err := Parse([]byte(`{"uid":"1","KIND":"tetra","type":"sds","id":"7","issi":[1, 2],"note":"<b>"}`))
	if line := string(e.JSON()); err != nil || !strings.HasSuffix(line, `,"issi":[1,2],"note":"<b>"}`) || strings.Contains(line, "KIND") {
		t.Fatalf("%s, %v", line, err)
	}
	other := e
	if other.Extra = `{"issi":[3]}`; Same(e, other) || e.IsKnown() || e.IsLoop() || e.IsVehicle() {
		t.Errorf("%+v is taken for something that we know", e)
	}
}

func TestNoTwoKindsShareAFormOfID(t *testing.T) {
	for _, k := range Kinds {
		if found, _ := KindOfID(strings.Repeat("1", k.IDLength)); found.Name != k.Name {
			t.Errorf("an id of %s is taken for %s", k.Name, found.Name)
		}
	}
}
