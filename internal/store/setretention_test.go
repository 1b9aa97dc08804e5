package store

import (
	"testing"

	"fmsd/config"
)

func TestRetentionChangesWhileRunning(t *testing.T) {
	m := newMachine(t, config.Log{})
	m.hear(3)
	m.pass(40*day, 0, true)
	m.hear(2)
	m.log.SetRetention(config.Log{Keep: keeping(30 * day)})
	m.log.SetRetention(config.Log{}) // undone before the janitor came
	m.pass(0, 0, true)
	m.expect(1, 5)

	m.log.SetRetention(config.Log{Keep: keeping(30 * day), KeepTexts: config.Retention{Never: true}})
	m.pass(0, 0, true)
	m.expect(4, 5)
	if n := m.textsInFiles(); n > 0 {
		t.Errorf("%d texts are still in the files", n)
	}
}
