package incident

import (
	"fmt"
	"strings"
	"testing"

	st "fmsd/internal/station/stationtest"
)

// At each step of a trip, each wrong key that is put right changes neither the trips nor the end.
func TestEveryWrongKeyAtEveryStep(t *testing.T) {
	rule := st.Book(t, st.List).Rule()
	for _, trip := range []string{"342", "3412", "347812", "34342"} {
		play := func(step int, wrong rune) string {
			lines := []string{"0s n1 alarm"}
			for i, key := range trip {
				if i == step {
					lines = append(lines, fmt.Sprintf("%dm54s HLF %c", 10*i+4, wrong))
				}
				lines = append(lines, fmt.Sprintf("%dm HLF %c", 10*i+5, key))
			}
			return summary(Build(st.Script(t, strings.Join(lines, ",")), rule))
		}
		want := play(-1, 0)
		for step := range trip {
			for _, wrong := range "0123456789" {
				if got := play(step, wrong); got != want {
					t.Errorf("%s with a %c before key %d: got %s, want %s", trip, wrong, step+1, got, want)
				}
			}
		}
	}
}
