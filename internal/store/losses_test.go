package store

import (
	"testing"

	"fmsd/config"
)

func TestLossesAreWhatPruningThenDeletes(t *testing.T) {
	m := newMachine(t, config.Log{})
	m.hear(3) // every other has a text
	m.pass(40*day, 0, true)
	m.hear(2)
	m.pass(10*day, 0, true)
	m.hear(2)
	m.pass(0, 0, true)
	losses := func(c config.Log) Losses {
		lost, err := m.log.Losses(t.Context(), c)
		if err != nil {
			t.Fatal(err)
		}
		return lost
	}
	never, shorter := config.Log{KeepTexts: config.Retention{Never: true}}, config.Log{Keep: keeping(30 * day), KeepTexts: keeping(7 * day)}
	for c, want := range map[config.Log]Losses{{}: {}, never: {Texts: 4}, shorter: {Events: 3, Texts: 3}} {
		if got := losses(c); got != want {
			t.Errorf("%+v: got %+v, want %+v", c, got, want)
		}
	}
	m.log.SetRetention(shorter)
	m.pass(0, 0, true)
	if m.expect(4, 7); losses(never).Texts != 1 {
		t.Errorf("left are %+v", losses(never))
	}
}
