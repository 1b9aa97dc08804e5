package pipeline_test

import (
	"fmt"
	"testing"

	"fmsd/config"
	"fmsd/internal/input/pipeline"
)

func TestSubAddressAndWordsMarkOnlyTheirOwnCall(t *testing.T) {
	events := all(open(t, 1, func(o *pipeline.Options) {
		o.Decode.Modes = []string{"fms", "pocsag1200"}
		o.Decode.TestWindows = []config.TestWindow{{Loops: []string{"1234567b"}}, {Words: []string{"Probealarm"}}}
	}), air(t, "1234567/b text Guten Tag,1234567/a text Probealarm der Leitstelle,1234567/a text Probealarm Amselweg 7,"+
		"1234568/a alarm,1234568/a text Probealarm,62654519 text Probealarm"))
	var got []string
	for _, e := range events {
		got = append(got, fmt.Sprint(e.Type, " ", e.Test))
	}
	if want := "[alarm true alarm true alarm false alarm false text true text false]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}
