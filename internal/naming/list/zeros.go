package list

import (
	"slices"
	"strings"

	"fmsd/internal/naming/digits"
)

// doubtful is an entry whose digits can be read only once the whole table is known.
type doubtful struct {
	index int
	cell  idCell
}

// settleDoubtful takes short numbers for loops, unless the table gives no sign of having any. It reports all zeros that were put back.
func (t *table) settleDoubtful() {
	hasVehicles, hasLoops := false, false
	for _, e := range t.Entries[t.first:] {
		isVehicle := digits.IsID(e.ID)
		hasVehicles = hasVehicles || isVehicle
		// In Sachsen, Land 0, every loop starts with 0.
		keptItsZero := isVehicle && (e.ID[0] == '0' || e.ID[1] == '0')
		hasLoops = hasLoops || len(e.ID) == digits.LoopLength || keptItsZero
	}
	for _, d := range t.doubtful {
		e := &t.Entries[d.index]
		listSuggestsLoop := !hasVehicles || hasLoops && len(e.ID) == digits.LoopLength-1
		if namesLoop(e.Name) || !namesVehicle(e.Name) && listSuggestsLoop {
			e.ID, t.restored = padded(e.ID, digits.LoopLength), append(t.restored, noted{e.Line, d.cell.text})
			continue
		}
		t.reject(row{line: e.Line}, d.cell.index, e.Name, idFault(d.cell.text, RoleID))
		e.ID = ""
	}
	t.Entries = slices.DeleteFunc(t.Entries, func(e Entry) bool { return e.ID == "" })
	if len(t.restored) > 0 {
		t.noteAll(t.restored, ZeroRestored, "put back a leading zero in %s: format the column as text to keep it")
	}
}

func namesLoop(name string) bool {
	name = strings.ToLower(name)
	return slices.ContainsFunc([]string{"schleife", "sirene", "alarm", "melder", "pager", "dme"}, func(word string) bool { return strings.Contains(name, word) })
}

// namesVehicle looks for the numbers of a call sign, as in 1/44.
func namesVehicle(name string) bool {
	for i := 1; i+1 < len(name); i++ {
		if (name[i] == '/' || name[i] == '-') && digits.IsDecimal(name[i-1:i]) && digits.IsDecimal(name[i+1:i+2]) {
			return true
		}
	}
	return false
}
