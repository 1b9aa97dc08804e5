package webhook

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"fmsd/internal/health"
)

func TestFaultsAreToldWithoutAFlood(t *testing.T) {
	const minute, hour = 60, 3600
	for name, c := range map[string]struct {
		present func(second int) bool
		want    string
	}{
		"brief":           {func(s int) bool { return s < 4*minute }, ""},
		"brief each hour": {func(s int) bool { return s%hour < minute }, ""},
		"lasting":         {func(s int) bool { return s < hour }, "+5 -64"},
		"flickering":      {func(s int) bool { return s < hour && s%20 < 10 }, "+19 -64"},
		"returning":       {func(s int) bool { return s < 20*hour && s%(13*minute) < 6*minute }, "+5 -10 +18 -1209"},
	} {
		w, start := watch{after: 5 * time.Minute}, time.Now()
		w.restore(nil, start)
		var told []string
		for s := 0; s < 24*hour; s += 5 {
			var faults []health.Fault
			if c.present(s) {
				faults = []health.Fault{{Code: health.FaultOutput, Message: fmt.Sprint("mqtt: wording ", s)}}
			}
			began, ended := w.observe(faults, start.Add(time.Duration(s)*time.Second))
			for sign, subjects := range map[string][]string{"+": began, "-": ended} {
				if w.tell(subjects); subjects != nil {
					told = append(told, fmt.Sprint(sign, s/minute))
				}
			}
		}
		if got := strings.Join(told, " "); got != c.want {
			t.Errorf("%s: told at minutes %q, want %q", name, got, c.want)
		}
	}
}
