package store

import (
	"bytes"
	"context"
	"database/sql"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

const pageBytes = 4096

// journal collects what a log reports.
type journal struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (j *journal) Write(p []byte) (int, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.text.Write(p)
}

func (j *journal) lines() int {
	j.mu.Lock()
	defer j.mu.Unlock()
	return strings.Count(j.text.String(), "\n")
}

// pragma changes the writer's connection. SQLite then fails as it does on such a disk.
func pragma(t *testing.T, l *Log, setting string) {
	t.Helper()
	check(t, l.use(func(d *database) error {
		_, err := d.write.Exec("PRAGMA " + setting)
		return err
	}))
}

func fillDisk(t *testing.T, l *Log) { pragma(t, l, "max_page_count = 1") }
func freeDisk(t *testing.T, l *Log) { pragma(t, l, "max_page_count = 1000000") }

func awaitHealth(t *testing.T, l *Log) {
	t.Helper()
	testkit.Eventually(t, "the log to be written again", func() bool {
		l.mu.Lock()
		defer l.mu.Unlock()
		return l.faults.write == nil && l.unsavedEvents() == 0
	})
}

func execute(t testing.TB, dir, statement string) {
	t.Helper()
	db := must(sql.Open("sqlite", filepath.Join(dir, FileName)))
	defer db.Close()
	_, err := db.Exec(statement)
	check(t, err)
}

// closedLog returns a directory with n events, of which the cursor "mqtt" has confirmed sent.
func closedLog(t *testing.T, n, sent int) string {
	t.Helper()
	dir := t.TempDir()
	l := openDir(t, dir)
	c := must(l.Follow("mqtt"))
	l.SetValue("key", "value")
	fill(t, l, 1, n)
	c.Done(int64(sent))
	check(t, l.Close())
	return dir
}

func TestFullDisk(t *testing.T) {
	dir, said := t.TempDir(), &journal{}
	l := openLog(t, Options{Dir: dir, Logger: slog.New(slog.NewTextHandler(said, nil))}, quick())
	c := must(l.Follow("mqtt"))
	fill(t, l, 1, 10)
	fillDisk(t, l)
	fill(t, l, 11, 1200)
	for n := 1201; n <= 1210; n++ {
		fill(t, l, n, n)
	}
	expectError(t, l.Fault(), FileName, "the disk is full", "free some space")
	expect(t, take(t, c, 1205), 1, 1205)
	expect(t, query(t, l, Filter{}), 1, 1210)
	expect(t, query(t, l, Filter{Newest: true, Limit: 1}), 1210, 1210)

	freeDisk(t, l)
	awaitHealth(t, l)
	check(t, l.Fault())
	expect(t, onDisk(t, dir), 1, 1210)
	check(t, l.Close())
	if said.lines() != 2 {
		t.Errorf("want a line for the fault and one for its end, got\n%s", &said.text)
	}
	expect(t, take(t, must(openDir(t, dir).Follow("mqtt")), 5), 1206, 1210)
}

func TestFullDiskForTooLong(t *testing.T) {
	dir, lim := t.TempDir(), quick()
	lim.maxEvents = 100
	l := openLog(t, Options{Dir: dir}, lim)
	c := must(l.Follow("mqtt"))
	fill(t, l, 1, 10)
	fillDisk(t, l)
	fill(t, l, 11, 300)
	lost := l.faults.lost
	expectError(t, l.Fault(), "the disk is full", fmt.Sprintf("oldest %d events were dropped", lost))
	freeDisk(t, l)
	awaitHealth(t, l)
	expectError(t, l.Fault(), "were dropped")
	expect(t, take(t, c, 300-int(lost)), 1, 200-int(lost), 201, 300)
	expectError(t, l.Close(), fmt.Sprint(lost, " events are missing"))
}

func TestCloseOnAFullDiskSaysSoInOneLine(t *testing.T) {
	l := openDir(t, t.TempDir())
	fillDisk(t, l)
	fill(t, l, 1, 100)
	err := l.Close()
	if expectError(t, err, "events are missing", "the disk is full"); strings.Contains(err.Error(), "\n") {
		t.Errorf("not one line: %v", err)
	}
}

func TestHangingDiskHoldsNoAlarm(t *testing.T) {
	dir, lim := t.TempDir(), quick()
	lim.stall = 50 * time.Millisecond
	l := openLog(t, Options{Dir: dir}, lim)
	c := must(l.Follow("mqtt"))
	fill(t, l, 1, 3)
	awaitHealth(t, l)
	expect(t, take(t, c, 1), 1, 1)
	l.file.mu.Lock() // every use of the file now blocks
	fill(t, l, 4, 20)
	expect(t, take(t, c, 17), 4, 20)
	expectError(t, l.Fault(), "does not answer")
	expect(t, query(t, l, Filter{Newest: true, Limit: 1}), 20, 20)
	l.file.mu.Unlock()
	awaitHealth(t, l)
	expect(t, take(t, c, 2), 2, 3)
	expect(t, onDisk(t, dir), 1, 20)
}

func TestFileThatCannotBeOpenedAtTheStart(t *testing.T) {
	dir := closedLog(t, 20, 15)
	l, mend := openLate(t, dir)
	c := must(l.Follow("mqtt"))
	fill(t, l, 21, 23)
	expect(t, take(t, c, 3), 21, 23)

	mend()
	if c.Backlog() != 5 || l.Value("key") != "value" {
		t.Errorf("backlog %d, value %q", c.Backlog(), l.Value("key"))
	}
	expect(t, take(t, c, 5), 16, 20)
	fill(t, l, 24, 25)
	expect(t, take(t, c, 1), 24, 24)
	check(t, l.Close())
	expect(t, onDisk(t, dir), 1, 25)
	expect(t, take(t, must(openDir(t, dir).Follow("mqtt")), 1), 25, 25)
}

func TestFileRemovedUnderTheDaemon(t *testing.T) {
	dir := t.TempDir()
	l := openDir(t, dir)
	c := must(l.Follow("mqtt"))
	fill(t, l, 1, 3)
	check(t, os.RemoveAll(dir))
	fill(t, l, 4, 4)
	awaitHealth(t, l)
	expect(t, onDisk(t, dir), 1, 4)
	expect(t, take(t, c, 4), 1, 4)
	expectError(t, l.Fault(), "was removed or replaced")
	_, err := Open(Options{Dir: dir})
	expectError(t, err, "another fmsd")
}

// ruinEvent overwrites the page that holds an event.
func ruinEvent(data []byte, n int) []byte {
	at := bytes.LastIndex(data, fmt.Appendf(nil, `{"uid":"e%d"`, n)) / pageBytes * pageBytes
	copy(data[at:], bytes.Repeat([]byte{0xA5}, pageBytes))
	return data
}

func asideFile(t *testing.T, dir string) []byte {
	t.Helper()
	aside := must(filepath.Glob(filepath.Join(dir, FileName+".damaged-*[0-9]")))
	if len(aside) != 1 {
		t.Fatalf("set aside: %v", aside)
	}
	return must(os.ReadFile(aside[0]))
}

func TestDamageAtTheStart(t *testing.T) {
	const n = 600
	for name, c := range map[string]struct {
		damage  func([]byte) []byte
		rescued int // at least
	}{
		"header":        {func(d []byte) []byte { copy(d, "not a database at all"); return d }, n},
		"write version": {func(d []byte) []byte { d[18] ^= 4; return d }, n},
		"schema format": {func(d []byte) []byte { d[47] ^= 8; return d }, n},
		"column's name": {func(d []byte) []byte { return bytes.ReplaceAll(d, []byte("up_ns"), []byte("up_ms")) }, n},
		"zeros":         {func(d []byte) []byte { return make([]byte, len(d)) }, 0},
		"two pages":     {func(d []byte) []byte { return ruinEvent(ruinEvent(d, 200), 300) }, n - 40},
		"cut off":       {func(d []byte) []byte { return d[:len(d)/2] }, n / 3},
	} {
		t.Run(name, func(t *testing.T) {
			dir := closedLog(t, n, 10)
			path := filepath.Join(dir, FileName)
			ruined := c.damage(must(os.ReadFile(path)))
			check(t, os.WriteFile(path, ruined, fileMode))

			l := openDir(t, dir)
			expectError(t, l.Fault(), "set aside as "+path+".damaged-")
			if !bytes.Equal(asideFile(t, dir), ruined) {
				t.Error("the file that was set aside has changed")
			}
			rescued := query(t, l, Filter{})
			if len(rescued) < c.rescued {
				t.Errorf("%d events rescued, want at least %d", len(rescued), c.rescued)
			}
			if c.rescued > 0 && len(replayed(t, l)) == 0 {
				t.Error("the board is empty")
			}
			cursor := must(l.Follow("mqtt"))
			fill(t, l, n+1, n+1)
			want := append(uids(rescued[min(10, len(rescued)):]), numbered(n+1).UID)
			if backlog := cursor.Backlog(); backlog != int64(len(want)) {
				t.Errorf("backlog %d, want %d", backlog, len(want))
			}
			sent := take(t, cursor, len(want))
			if last := sent[len(sent)-1]; !slices.Equal(uids(sent), want) || last.Seq <= n {
				t.Errorf("sent %v, the last with Seq %d", uids(sent), last.Seq)
			}
			check(t, l.Close())

			l = openDir(t, dir)
			expectError(t, l.Fault(), "set aside as", "acknowledge")
			l.Acknowledge(l.Lost())
			check(t, l.Fault())
			if backlog := must(l.Follow("mqtt")).Backlog(); backlog != 0 || len(onDisk(t, dir)) != len(rescued)+1 {
				t.Errorf("after a restart: backlog %d, %d events", backlog, len(onDisk(t, dir)))
			}
		})
	}
}

func TestDamageMetByACursor(t *testing.T) {
	dir := closedLog(t, 100, 0)
	l := openDir(t, dir)
	execute(t, dir, "UPDATE events SET json = '{\"uid' WHERE seq = 50")
	c := must(l.Follow("mqtt"))
	fill(t, l, 101, 102)
	sent := take(t, c, 101)
	slices.SortFunc(sent, func(a, b event.Event) int { return a.Time.Compare(b.Time) })
	expect(t, sent, 1, 49, 51, 102)
	expectError(t, l.Fault(), "set aside")
	fill(t, l, 103, 103)
	if e := take(t, c, 1)[0]; e.Seq != 103 || c.Backlog() != 0 {
		t.Errorf("went on with Seq %d and a backlog of %d", e.Seq, c.Backlog())
	}
	awaitHealth(t, l)
	expect(t, onDisk(t, dir), 1, 49, 51, 103)
	asideFile(t, dir)
}

func TestDamageThatNobodyMeetsIsFound(t *testing.T) {
	dir, lim := closedLog(t, 100, 100), quick()
	execute(t, dir, fmt.Sprintf("CREATE TABLE ballast AS SELECT zeroblob(%d)", smallFileBytes))
	path := filepath.Join(dir, FileName)
	check(t, os.WriteFile(path, ruinEvent(must(os.ReadFile(path)), 40), fileMode))

	reader := must(OpenReadOnly(dir))
	var failed error
	for _, failed = range reader.Query(t.Context(), Filter{}) {
	}
	expectError(t, failed, path, "is damaged")
	check(t, reader.Close())

	lim.firstChores = time.Millisecond
	l := openLog(t, Options{Dir: dir}, lim)
	testkit.Eventually(t, "the damage to be found", func() bool { return strings.Contains(fmt.Sprint(l.Fault()), "set aside as") })
	asideFile(t, dir)
}

func TestLongQueriesHoldNoAlarm(t *testing.T) {
	l := openDir(t, t.TempDir())
	c := must(l.Follow("mqtt"))
	for range readers {
		defer must(l.file.db.read.Conn(t.Context())).Close()
	}
	fill(t, l, 1, 20)
	expect(t, take(t, c, 20), 1, 20)
	check(t, l.Fault())
}

func TestFileLockedByAnotherProgram(t *testing.T) {
	dir := t.TempDir()
	l := openDir(t, dir)
	pragma(t, l, "busy_timeout = 1")
	other := must(connect(filepath.Join(dir, FileName), "_txlock=immediate", 1))
	defer other.Close()
	tx := must(other.Begin())
	fill(t, l, 1, 3)
	expectError(t, l.Fault(), "another program has locked it")
	check(t, tx.Rollback())
	awaitHealth(t, l)
	expect(t, onDisk(t, dir), 1, 3)
}

func TestOtherLogPutInPlaceUnderTheDaemon(t *testing.T) {
	dir := t.TempDir()
	l := openDir(t, dir)
	c := must(l.Follow("mqtt"))
	fill(t, l, 101, 102)
	path := filepath.Join(dir, FileName)
	removeDatabase(path)
	check(t, os.Rename(filepath.Join(closedLog(t, 10, 10), FileName), path))
	fill(t, l, 103, 103)
	fill(t, l, 104, 104)
	expect(t, take(t, c, 4), 101, 104)
	awaitHealth(t, l)
	expect(t, onDisk(t, dir), 1, 10, 101, 104)
}

// openLate returns a log that could not read its file at the start, and the function that mends that.
func openLate(t *testing.T, dir string) (_ *Log, mend func()) {
	path := filepath.Join(dir, FileName)
	check(t, os.Rename(path, path+".away"))
	check(t, os.Symlink(FileName, path)) // a loop, which not even root can open
	l := openDir(t, dir)
	expectError(t, l.Fault(), "cannot write the log")
	return l, func() {
		check(t, os.Rename(path+".away", path))
		awaitHealth(t, l)
		check(t, l.Fault())
	}
}

func TestWhatWentAheadIsNotOwedByALateFile(t *testing.T) {
	dir := closedLog(t, 20, 15)
	l := openDir(t, dir)
	must(l.Follow("mqtt")).SetPassed([]int64{17, 20})
	check(t, l.Close())

	l, mend := openLate(t, dir)
	c := must(l.Follow("mqtt"))
	l.SetValue("key", "meanwhile")
	mend()
	c.SetPassed(nil)
	if got := c.Passed(); len(got) != 2 || l.Value("key") != "meanwhile" || l.LateValue("key") != "value" {
		t.Errorf("passed %v, value %q, late value %q", got, l.Value("key"), l.LateValue("key"))
	}
	expect(t, take(t, c, 3), 16, 16, 18, 19)
	fill(t, l, 21, 21)
	expect(t, take(t, c, 1), 21, 21)
	if n := c.Backlog(); n != 0 {
		t.Errorf("%d events are left", n)
	}
}

func TestNumbersRiseAcrossALateStartWithAnOldDate(t *testing.T) {
	dir, tomorrow := closedLog(t, 2, 2), time.Now().Add(24*time.Hour).UnixMicro()
	check(t, amendFile(filepath.Join(dir, FileName), func(d *database) error {
		_, err := d.write.Exec("UPDATE events SET seq = seq + ?", tomorrow)
		return err
	}))
	check(t, openDir(t, dir).Close())
	l, mend := openLate(t, dir)
	fill(t, l, 3, 3)
	mend()
	expect(t, onDisk(t, dir), 1, 3)
}

func TestTrackersReadAgainWhatAHangingDiskWithheld(t *testing.T) {
	lim := quick()
	lim.stall = 50 * time.Millisecond
	l := openLog(t, Options{Dir: closedLog(t, 20, 20)}, lim)
	awaitHealth(t, l)
	l.file.mu.Lock()
	fill(t, l, 21, 21)
	var seen atomic.Int64
	l.Track(t.Context(), func(ctx context.Context) {
		var n int64
		_ = l.SkimLatest(ctx, nil, 100, func(*event.Event) { n++ })
		seen.Store(n)
	})
	if seen.Load() != 1 {
		t.Errorf("%d events from a disk that hangs", seen.Load())
	}
	l.file.mu.Unlock()
	testkit.Eventually(t, "all events", func() bool { return seen.Load() == 21 })
}

func TestALossShowsUntilItIsAcknowledged(t *testing.T) {
	for left, acknowledge := range map[int64]func(*Log){
		0: func(l *Log) { l.Acknowledge(l.Lost()) },
		1: func(l *Log) { check(t, os.Remove(l.path+lostSuffix)) },
	} {
		dir := closedLog(t, 3, 3)
		check(t, os.Truncate(filepath.Join(dir, FileName), left))
		check(t, openDir(t, dir).Close())
		l := openDir(t, dir)
		l.Acknowledge([]string{"what another page showed"})
		fill(t, l, 4, 4)
		expectError(t, l.Fault(), "was removed or emptied")
		acknowledge(l)
		testkit.Eventually(t, "the fault to end", func() bool { return l.Fault() == nil })
		check(t, l.Close())
		check(t, openDir(t, dir).Fault())
	}
}
