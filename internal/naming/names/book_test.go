package names

import (
	"bytes"
	"log/slog"
	"os"
	"strings"
	"testing"

	"fmsd/config"
	"fmsd/internal/lab/testkit"
	"fmsd/resolve"
)

const header = "Kennung;Funkrufname\n"

func open(t *testing.T) (book *Book, path string, log *bytes.Buffer) {
	t.Helper()
	path, log = testkit.WriteFile(t, "fleet.csv", header+"67560001;Erster\n67560002;Zweiter\n"), new(bytes.Buffer)
	book, err := Open(config.Resolve{Fleet: []string{path}}, slog.New(slog.NewTextHandler(log, nil)))
	if err != nil {
		t.Fatal(err)
	}
	return book, path, log
}

func write(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func first(b *Book) string { return b.Current().Vehicle("67560001").Name }

func fired(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}

func TestWatchPutsAReplacedListIntoForce(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	book, path, _ := open(t)
	changed := book.Changed()
	go book.Watch(t.Context())
	// As editors save: a new file takes the old one's name.
	write(t, path+".new", header+"67560001;Neuer\n")
	if err := os.Rename(path+".new", path); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "the new name", func() bool { return first(book) == "Neuer" && fired(changed) })
}

func TestAFileIsReadOnlyOnceItStandsStill(t *testing.T) {
	book, path, _ := open(t)
	changed, content := book.Changed(), header
	book.poll()
	book.poll()
	for _, row := range []string{"67560001;Neuer\n", "67560002;Zweiter\n"} {
		content += row
		write(t, path, content)
		if book.poll(); fired(changed) {
			t.Fatal("the list was read while it grew")
		}
	}
	if book.poll(); first(book) != "Neuer" {
		t.Errorf("got %q", first(book))
	}
}

func TestBrokenListLeavesTheOldInForceAndSaysSoOnce(t *testing.T) {
	for name, content := range map[string]string{
		"emptied": "", "only the header": header, "cut off": header + "67560001;Neuer\n6756", "foreign": "\x89PNG\x00\x00\x01", "deleted": "",
	} {
		book, path, log := open(t)
		if write(t, path, content); name == "deleted" {
			_ = os.Remove(path)
		}
		changed := book.Changed()
		for range 5 {
			book.poll()
		}
		if err := book.Fault(); first(book) != "Erster" || err == nil || !strings.HasPrefix(err.Error(), path) || !fired(changed) || strings.Count(log.String(), "previous names stay") != 1 {
			t.Errorf("%s: got %q, %v, and the log %q", name, first(book), err, log)
		}
		write(t, path, header+"67560001;Geheilt\n6756;Kaputt\n")
		book.poll()
		if book.poll(); first(book) != "Geheilt" || book.Fault() != nil || !strings.Contains(log.String(), "fleet.csv:3") {
			t.Errorf("%s, mended: got %q, %v, and the log %q", name, first(book), book.Fault(), log)
		}
	}
}

func TestNewSettingsTakeEffectWhenTheirFileAppears(t *testing.T) {
	book, path, _ := open(t)
	settings := config.Resolve{Fleet: []string{path + ".later"}, Regions: []resolve.Region{{Prefix: "6756", Place: "Adorf"}}}
	if err := book.Reload(settings); err == nil || first(book) != "Erster" {
		t.Fatalf("got %v, %q", err, first(book))
	}
	write(t, path+".later", header+"51234;Sirene\n")
	book.poll()
	if book.poll(); first(book) != "Florian Adorf 01" || book.Fault() != nil {
		t.Errorf("got %q, %v", first(book), book.Fault())
	}
}
