package store

import (
	"bytes"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
)

const day = 24 * time.Hour

// A machine has a log, a date and an uptime that a test sets.
type machine struct {
	t       *testing.T
	opts    Options
	log     *Log
	janitor *janitor
	events  int

	mu     sync.Mutex
	date   time.Time
	synced bool
	mark   clock.Instant
}

func newMachine(t *testing.T, c config.Log) *machine {
	m := &machine{t: t, opts: Options{Dir: t.TempDir(), Config: c}}
	m.boot(epoch, true)
	return m
}

func keeping(d time.Duration) config.Retention { return config.Retention{For: d} }

func (m *machine) boot(date time.Time, synced bool) {
	if m.log != nil {
		check(m.t, m.log.Close())
	}
	m.date, m.synced, m.mark = date, synced, clock.Instant{Boot: m.mark.Boot + "x"}
	lim := quick()
	lim.mark = func() clock.Instant { m.mu.Lock(); defer m.mu.Unlock(); return m.mark }
	lim.date = func() (time.Time, bool) { m.mu.Lock(); defer m.mu.Unlock(); return m.date, m.synced }
	m.log = openLog(m.t, m.opts, lim)
	m.log.stopChores() // the test runs them
	m.janitor = newJanitor(m.log)
	m.janitor.prune(m.t.Context(), true)
}

// pass lets time go by, steps the clock on top of that, and prunes.
func (m *machine) pass(d, step time.Duration, synced bool) {
	m.mu.Lock()
	m.date, m.synced, m.mark = m.date.Add(d+step), synced, m.mark.Add(d)
	m.mu.Unlock()
	m.janitor.prune(m.t.Context(), false)
}

func (m *machine) hear(n int) {
	var events []event.Event
	for range n {
		m.events++
		e := numbered(m.events)
		if m.events%2 == 1 {
			e = withText(m.events, fmt.Sprintf("Musterweg %d%s", m.events, strings.Repeat(".", m.events*7%80)))
		}
		e.Time, e.Heard = m.date, m.mark
		events = append(events, e)
	}
	add(m.t, m.log, events...)
}

func (m *machine) expect(ranges ...int) {
	m.t.Helper()
	expect(m.t, onDisk(m.t, m.opts.Dir), ranges...)
}

// textsInFiles looks at the bytes. It reads through another process, as closing
// the file in this one would drop SQLite's locks.
func (m *machine) textsInFiles() int {
	return bytes.Count(must(exec.Command("cat", must(filepath.Glob(filepath.Join(m.opts.Dir, "*")))...).Output()), []byte("Musterweg"))
}

func TestByDefaultAllIsKept(t *testing.T) {
	m := newMachine(t, config.Default().Log)
	m.hear(3)
	m.pass(9000*day, 0, true)
	m.expect(1, 3)
	expect(t, query(t, m.log, Filter{Text: "Musterweg"}), 1, 1, 3, 3)
}

func TestOldEventsGoAndTheirSeqIsNotReused(t *testing.T) {
	m := newMachine(t, config.Log{Keep: keeping(30 * day)})
	importInto(t, m.opts.Dir, numbered(0))
	m.hear(1200)
	m.pass(20*day, 0, true)
	m.hear(2)
	m.boot(m.date.Add(11*day), true)
	m.expect(1201, 1202)
	m.pass(20*day, 0, true)
	m.expect()
	if n := m.textsInFiles(); n > 0 {
		t.Errorf("%d texts are still in the files", n)
	}
	m.boot(m.date, true)
	if m.hear(1); m.log.LastSeq() != 1203 {
		t.Errorf("Seq went on with %d", m.log.LastSeq())
	}
}

func TestNothingIsPrunedOnADoubtfulClock(t *testing.T) {
	for name, mislead := range map[string]func(*machine){
		"stepped forward":                 func(m *machine) { m.pass(time.Hour, 400*day, true) },
		"stepped forward after a boot":    func(m *machine) { m.boot(m.date, true); m.pass(time.Hour, 400*day, true) },
		"unsynchronised and far ahead":    func(m *machine) { m.boot(m.date.Add(400*day), false) },
		"heard before NTP set the clock":  func(m *machine) { m.boot(m.date.Add(-400*day), false); m.hear(2); m.boot(epoch.Add(day), true) },
		"heard while the server was back": func(m *machine) { m.pass(0, -400*day, true); m.hear(2); m.boot(epoch.Add(day), true) },
	} {
		t.Run(name, func(t *testing.T) {
			m := newMachine(t, config.Log{Keep: keeping(30 * day), KeepTexts: keeping(7 * day)})
			m.hear(2)
			mislead(m)
			m.pass(time.Hour, 0, m.synced)
			m.expect(1, m.events)
			if texts := len(query(t, m.log, Filter{Text: "Musterweg"})); texts != m.events/2 {
				t.Errorf("%d texts are left of %d", texts, m.events/2)
			}
			// A month of uptime is proof, whatever the clock says.
			m.pass(30*day, 0, false)
			m.expect()
		})
	}
}

func TestEventOfUnknownAgeGoesWithTheNextOldOne(t *testing.T) {
	m := newMachine(t, config.Log{Keep: keeping(30 * day)})
	m.boot(epoch.Add(-400*day), false)
	m.hear(1)
	m.boot(epoch.Add(time.Hour), true)
	m.expect(1, 1)
	m.pass(0, 9000*day, true)
	m.hear(1)
	m.pass(0, -9000*day, true)
	m.hear(1)
	m.boot(epoch.Add(31*day), true)
	m.expect()
}

func TestWhatAnOutputHasYetToSendStays(t *testing.T) {
	m := newMachine(t, config.Log{Keep: keeping(30 * day), KeepTexts: keeping(day)})
	must(m.log.Follow("removed from the config"))
	c := must(m.log.Follow("mqtt"))
	m.hear(20)
	take(t, c, 10)
	m.boot(epoch.Add(40*day), true)
	m.expect(1, 20)
	c = must(m.log.Follow("mqtt"))
	m.pass(time.Hour, 0, true)
	m.expect(11, 20)
	if sent := take(t, c, 10); !strings.HasPrefix(sent[0].Text, "Musterweg 11") {
		t.Errorf("sent %+v", sent[0])
	}
	m.pass(time.Hour, 0, true)
	m.expect()
}

func TestTextsGoSoonerAndLeaveNoTrace(t *testing.T) {
	m := newMachine(t, config.Log{Keep: keeping(10 * day), KeepTexts: keeping(3 * day)})
	importInto(t, m.opts.Dir, withText(0, "Musterweg 0"))
	for range 14 {
		m.hear(200)
		m.pass(day, 0, true)
	}
	expect(t, query(t, m.log, Filter{Text: "Musterweg", Limit: 1}), 2201, 2201)
	if m.textsInFiles() < 300 {
		t.Fatal("the search does not find the texts that are kept")
	}
	m.pass(3*day, 0, true)
	m.expect(1401, 2800)
	if n := m.textsInFiles(); n > 0 {
		t.Errorf("%d texts are still in the files", n)
	}
}

func TestTextsNeverStoredStillGoOut(t *testing.T) {
	m := newMachine(t, config.Log{})
	m.hear(2)
	m.opts.Config.KeepTexts.Never = true
	m.boot(m.date, false)
	c := must(m.log.Follow("mqtt"))
	m.hear(50)
	m.log.Amend(withText(3, "Musterweg 3, whole"))
	m.pass(time.Hour, 0, false)
	m.hear(1)
	if n, found := m.textsInFiles(), query(t, m.log, Filter{Text: "Musterweg"}); n > 0 || len(found) > 0 {
		t.Errorf("%d texts in the files, %d found by a query", n, len(found))
	}
	if sent := take(t, c, 50); sent[0].Text != "Musterweg 3, whole" {
		t.Errorf("sent %+v", sent[0])
	}
}

func TestMemoryLogHonoursRetention(t *testing.T) {
	m := &machine{t: t, opts: Options{Config: config.Log{Keep: keeping(2 * day), KeepTexts: keeping(day)}}}
	m.boot(epoch, true)
	for range 3 {
		m.hear(2)
		m.mark = m.mark.Add(23 * time.Hour)
	}
	expect(t, query(t, m.log, Filter{}), 3, 6)
	expect(t, query(t, m.log, Filter{Text: "Musterweg"}), 5, 5)
}
