package alarmtext

import "testing"

func TestWeakerLikeness(t *testing.T) {
	var r *Reader
	for _, c := range []struct {
		earlier, later        string
		street, house, raises bool
	}{
		{"B1 Amselweg 7", "B2 Amselweg 7, Oberdorf", true, true, true},
		{"B1 Amselweg 7, Unterdorf", "B1 Amselweg 7, Oberdorf", false, false, false},
		{"B2 Amselweg 7", "H3 Amselweg", false, false, false},
		{"H2.04 A 7 Ri. Süd 09:00", "H2.05 A 7 Ri. Süd 09:04", true, false, false},
		{"H1 Fuchsloch", "H2 Fuchsloch", true, false, true},
		{"H1 Baum auf Straße %*001*", "H1 Wasser im Keller %*001*", false, false, false},
		{"B:Gebäude Amselweg 7\uFFFD", "B:Klein Amselweg 7\uFFFD", false, false, false},
	} {
		a, b := r.Read(c.earlier), r.Read(c.later)
		if got := [3]bool{SameStreet(a, b), SameHouse(a, b), b.Raises(a)}; got != [3]bool{c.street, c.house, c.raises} {
			t.Errorf("%q, then %q: same street, same house, raises: %v", c.earlier, c.later, got)
		}
	}
}
