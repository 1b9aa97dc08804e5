package repeat

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
)

// heard reads "SECOND SOURCE WHAT". WHAT is a status, "loop", "tone", or the text of a paged call.
func heard(line string) event.Event {
	words := strings.Fields(line)
	second, _ := strconv.Atoi(words[0])
	e := event.Event{Source: words[1], Offset: float64(second), Time: time.Unix(1_800_000_000+int64(second), 0)}
	switch what := words[2]; {
	case len(what) == 1:
		e.Kind, e.Type, e.ID, e.Status = event.FMS, event.Status, "67990146", what
	case what == "loop":
		e.Kind, e.Type, e.ID = event.ZVEI, event.Alarm, "51201"
	default:
		e.Kind, e.Type, e.ID, e.Sub = event.POCSAG, event.Alarm, "1100001", "a"
		if what != "tone" {
			e.Text, e.Words = what, []uint32{uint32(what[0])}
		}
	}
	return e
}

func TestSeveralSourcesJudgeAsOneWould(t *testing.T) {
	usual, long := config.Default().Decode, config.Default().Decode
	long.RepeatWindow.Duration, long.POCSAG.RepeatWindow.Duration = 30*time.Second, time.Minute
	for _, c := range []struct {
		settings      config.Decode
		traffic, want string
	}{
		{usual, "0 a Brand, 15 b Brand", "alarm repeat"},
		{usual, "0 a Brand, 25 b Brand", "alarm alarm"},
		{long, "0 a Brand, 50 b Brand", "alarm repeat"},
		{usual, "0 a Brand, 3 a Unfall, 6 b Brand, 9 b Unfall", "alarm alarm repeat repeat"},
		{usual, "0 a Brand, 5 b Unfall", "alarm alarm"},
		{usual, "0 a tone, 3 b Brand, 4 a Brand", "alarm text repeat"},
		{usual, "0 a loop, 15 b loop", "alarm alarm"},
		{long, "0 a loop, 15 b loop, 44 a loop, 80 b loop", "alarm repeat repeat alarm"},
		{long, "0 a 3, 5 b 3, 20 b 3", "status repeat status"},
		{usual, "0 a 3, 2 b 4, 4 a 3", "status status status"},
	} {
		var one Memory
		var several Sources
		own := map[string]*Memory{"a": {}, "b": {}}
		var alone, together []string
		word := func(e event.Event) string { return map[bool]string{false: e.Type, true: "repeat"}[e.Repeat] }
		judged := func(m *Memory, e event.Event) event.Event {
			at := time.Duration(e.Offset) * time.Second
			verdict, _ := m.Judge(e, at, at, c.settings)
			verdict.Mark(&e)
			return e
		}
		for line := range strings.SplitSeq(c.traffic, ", ") {
			e := heard(line)
			alone = append(alone, word(judged(&one, e)))
			together = append(together, word(several.Mark(judged(own[e.Source], e), c.settings)))
		}
		if strings.Join(alone, " ") != c.want || strings.Join(together, " ") != c.want {
			t.Errorf("%s: one source gives %v and two give %v, want %s", c.traffic, alone, together, c.want)
		}
	}
}

func TestWhatIsOldIsForgotten(t *testing.T) {
	var m Memory
	for second := range 3 * maxCopies {
		e, at := heard("0 a Brand"), time.Duration(second)*time.Second
		e.ID = strconv.Itoa(1_000_000 + second)
		m.Judge(e, at, at, config.Default().Decode)
		if len(m.lanes) > 200 {
			t.Fatalf("%d calls are held after %v", len(m.lanes), at)
		}
	}
}
