package e2e

import (
	"path/filepath"
	"strings"
	"testing"

	"fmsd/internal/lab/testkit"
)

// logImport imports generated traffic, and returns what the command printed.
func logImport(t *testing.T, dir, start string, descriptions []string, args ...string) string {
	t.Helper()
	file := testkit.WriteFile(t, "funk.raw", string(logAudio(t, descriptions...)))
	return logRun(t, append([]string{"import", "--data-dir", dir, "--rate", "9600", "--start", start, file}, args...)...)
}

func TestLogHistoryFilters(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	logImport(t, dir, "02.03.2025 23:59:00", []string{"01234 once", "62E53419 text =Müllerstraße 1", "62E53419 3", "62E53419 3"})
	logImport(t, dir, "2025-03-03T08:00:00+01:00", []string{"06560001 2"})
	fleet := testkit.WriteFile(t, "fleet.csv", "zvei,description\n01234,Sirene\n")
	for args, want := range map[string]string{
		"":                           "01234 alarm, 62E53419 text, 62E53419 3, 62E53419 3 again, 06560001 2",
		"--to 2.3.2025 --no-repeats": "01234 alarm, 62E53419 text, 62E53419 3",
		"--from 2025-03-03":          "06560001 2",
		"--from 02.03.25_23:59 --to 7:00 --last 2": "62E53419 3, 62E53419 3 again",
		"--id 62e5-3419,01234 --type ALARM,text":   "01234 alarm, 62E53419 text",
		"--id sirene --fleet " + fleet:             "01234 alarm",
		"--status 2,a":                             "06560001 2",
		"--status 3 --last 1":                      "62E53419 3 again",
		"--kind zvei":                              "01234 alarm",
		"--text MÜLLERSTRASSE":                     "62E53419 text",
		"--from today":                             "",
	} {
		if got := logSummary(logHistory(t, dir, strings.Fields(args)...)); got != want {
			t.Errorf("history %s\ngot  %s\nwant %s", args, got, want)
		}
	}
	for format, parts := range map[string][]string{
		"csv":  {"\uFEFFDatum;Uhrzeit;", "\r\n02.03.2025;23:59:00;Alarm;\"=\"\"01234\"\"\";", `;"=""62E53419""";`, ";'=Müllerstraße 1;"},
		"text": {"2025-03-03 08:00:00  FMS  06560001"},
	} {
		out := logRun(t, "history", "--data-dir", dir, "--format", format)
		for _, part := range parts {
			if !strings.Contains(out, part) {
				t.Errorf("%q is missing from\n%s", part, out)
			}
		}
	}
}

func TestLogCommandsRefuseInOneLine(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, c := range []struct {
		args string
		code int
		says string
	}{
		{"history", 1, "there is no log at " + filepath.Join(dir, "fmsd.db")},
		{"unknown", 1, "there is no log"},
		{"history --from neulich", 2, `"neulich" is not a time`},
		{"history --from 2025-03-02 --to 2025-03-01", 2, "is not after"},
		{"history --id 6756", 2, "8 hex digits"},
		{"history --type sirene", 2, "alarm, signal"},
		{"history --status 10", 2, "0 to 9 or A to F"},
		{"history --last 0", 2, "--last"},
		{"import a.wav", 2, "--start"},
		{"import --start 14:00 a.wav b.wav", 2, "one --start for each file"},
		{"import --start 2025-03-02 a.wav", 2, "no time of day"},
		{"import --start 2h a.wav", 2, "moves with the clock"},
		{"import --start 2025-10-26T02:30 a.wav", 2, "2025-10-26T02:30:00+02:00 or 2025-10-26T02:30:00+01:00"},
		{"import --start 14:00 missing.wav", 1, "missing.wav"},
	} {
		stdout, stderr, code := testkit.Run(t, append(strings.Fields(c.args), "--data-dir", dir)...)
		if code != c.code || stdout != "" || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, c.says) {
			t.Errorf("%s ended with %d: %s%s", c.args, code, stdout, stderr)
		}
	}
}

func TestLogImportBesideTheDaemonPublishesNothing(t *testing.T) {
	t.Parallel()
	s := newLogStation(t)
	s.start()
	s.hear("67560001 2")
	// Even a recording that claims to be newer must leave the board alone.
	past := []string{"12345 once", "67560001 3", "67560002 4"}
	for _, want := range []string{"3 added, 0 already", "0 added, 3 already"} {
		if out := logImport(t, s.dir, "2099-01-01 12:00", past); !strings.Contains(out, want) {
			t.Errorf("got %q, want %q", out, want)
		}
	}
	s.hear("67560003 1")
	s.awaitPage("/api/events", `"12345"`)
	s.finish()
	s.start()
	s.hear("67560003 2")
	s.subscriber.WaitLatest("/vehicle/67560003", `"status":"2"`)
	s.finish()

	logExpect(t, s.published(), "67560001 2, 67560003 1, 67560003 2")
	logExpect(t, logHistory(t, s.dir), "67560001 2, 67560003 1, 67560003 2, 12345 alarm, 67560001 3, 67560002 4")
	for _, m := range s.subscriber.Messages("/vehicle/") {
		if strings.Contains(m.Payload, "67560002") || strings.Contains(m.Payload, `"status":"3"`) {
			t.Errorf("the import has reached the board: %s", m.Payload)
		}
	}
}

func TestLogUnknownBecomesAList(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	known := testkit.WriteFile(t, "bekannt.csv", "Kennung;Funkrufname\n67560001;Florian Bekannt 1\n")
	heard := []string{"67560001 3", "06560002 3", "06560002 4", "62E53419 1", "97569083 2", "01234 once"}
	logImport(t, dir, "02.03.2025 12:00", heard, "--fleet", known)

	table := logRun(t, "unknown", "--data-dir", dir)
	rows := strings.Split(strings.TrimSpace(table), "\r\n")
	if len(rows) != 5 || !strings.HasPrefix(rows[0], "\uFEFFKennung;Funkrufname;Gruppe;Typ;") ||
		!strings.HasPrefix(rows[1], `"=""06560002""";;;;2;02.03.2025 12:00:01;`) || !strings.Contains(rows[3], "Rotkreuz") {
		t.Fatalf("got\n%s", table)
	}

	filled := testkit.WriteFile(t, "neu.csv", strings.NewReplacer(
		`06560002""";;;`, `06560002""";Florian Süd 2;Süd;TLF`, `62E53419""";`, `62E53419""";Florian Nord 19`, `01234""";`, `01234""";Löschzug Süd`,
	).Replace(table))
	recording := testkit.WriteFile(t, "funk.raw", string(logAudio(t, heard[2:]...)))
	stdout, stderr, _ := testkit.Run(t, "decode", "--rate", "9600", "--format", "json", "--fleet", filled, recording)
	named := testkit.Events(t, stdout)
	if len(named) != 4 || named[0].Name != "Florian Süd 2" || named[0].VehicleType != "TLF" || named[1].Name != "Florian Nord 19" ||
		named[2].NameSource == "list" || named[3].Name != "Löschzug Süd" {
		t.Errorf("with the filled list:\n%s%s", stdout, stderr)
	}
	if left := logRun(t, "unknown", "--data-dir", dir, "--fleet", known, "--fleet", filled); strings.Count(left, "\n") != 2 || !strings.Contains(left, "97569083") {
		t.Errorf("still unknown:\n%s", left)
	}
}
