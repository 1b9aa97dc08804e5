package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"fmsd/internal/lab/testkit"
	"fmsd/resolve"
)

// namesBlocks returns the code blocks of one language in a page of the manual.
func namesBlocks(t *testing.T, page, language string) []string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", page))
	if err != nil {
		t.Fatal(err)
	}
	var blocks []string
	for _, m := range regexp.MustCompile("(?s)\n( *)```"+language+"\n(.*?)```").FindAllStringSubmatch(string(content), -1) {
		blocks = append(blocks, strings.TrimPrefix(strings.ReplaceAll(m[2], "\n"+m[1], "\n"), m[1]))
	}
	if blocks == nil {
		t.Fatalf("%s has no %s block", page, language)
	}
	return blocks
}

func namesResolve(t *testing.T, args ...string) (answers []resolve.Explanation, stderr string, exitCode int) {
	t.Helper()
	stdout, stderr, exitCode := testkit.Run(t, append([]string{"resolve", "--format", "json"}, args...)...)
	for line := range strings.Lines(stdout) {
		var e resolve.Explanation
		if err := json.Unmarshal([]byte(line), &e); err != nil {
			t.Fatal(err)
		}
		answers = append(answers, e)
	}
	return answers, stderr, exitCode
}

func TestResolvePrintsWhatTheManualShows(t *testing.T) {
	t.Parallel()
	for _, block := range namesBlocks(t, "names.md", "console") {
		command, want, _ := strings.Cut(block, "\n")
		query := strings.Trim(strings.TrimPrefix(command, "$ fmsd resolve "), `"`)
		if stdout, stderr, code := testkit.Run(t, "resolve", query); !strings.HasPrefix(stdout, want) || code != 0 {
			t.Errorf("%s gave %d:\n%s%s", command, code, stdout, stderr)
		}
	}
}

func TestDistrictOfTheManualNamesEvents(t *testing.T) {
	t.Parallel()
	settings := namesBlocks(t, "names.md", "toml")
	config := testkit.WriteFile(t, "fmsd.toml", settings[0]+"catalogs = [\"musterland.toml\"]\n"+settings[1]+settings[2])
	dir := filepath.Dir(config)
	for name, content := range map[string]string{"fahrzeuge.csv": namesBlocks(t, "names.md", "csv")[0], "musterland.toml": namesBlocks(t, "catalogs.md", "toml")[0]} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if learnt, reasons, code := testkit.Run(t, "learn", "--config", config); learnt != "\n"+settings[1] || code != 0 || !strings.Contains(reasons, "explains 2") {
		t.Errorf("fmsd learn gave %d:\n%s%s", code, learnt, reasons)
	}
	audio := filepath.Join(dir, "traffic.wav")
	testkit.Run(t, "generate", "-o", audio, "67991240 status 3", "67990348 status 3", "67990247 status 7", "62641441 status 3", "69123456 status 3", "51234 alarm")
	stdout, stderr, _ := testkit.Run(t, "decode", "--config", config, "--format", "json", audio)
	var got strings.Builder
	for _, e := range testkit.Events(t, stdout) {
		if !e.Repeat {
			got.WriteString(strings.Join([]string{e.Name, e.NameSource, e.VehicleType, e.StatusText}, "|") + "\n")
		}
	}
	const want = `Florian Musterstadt 12-40-1|region|StLF|Einsatz übernommen
Florian Beispielheim 48-1|region|TSF-W|Einsatz übernommen
Florian Musterstadt 2-47-1|list|TSF|Einsatzgebunden
Florian [64] 1-44-1|assumed|LF 20|Einsatz übernommen
Florian [12] 34-56|raw||Einsatz übernommen
Sirene Musterstadt|list||
`
	if got.String() != want {
		t.Errorf("got\n%s%s", got.String(), stderr)
	}
}

func TestLearnPrintsAConfigOrSaysThatNothingFits(t *testing.T) {
	t.Parallel()
	fleet := testkit.WriteFile(t, "fleet.csv", "6A12A461;Florian Bad \"O'Dorf\" 10-46-1\n6A121191;Florian Bad \"O'Dorf\" 1-19-1\n")
	rules, reasons, _ := testkit.Run(t, "learn", "--fleet", fleet)
	got, stderr, _ := namesResolve(t, "--config", testkit.WriteFile(t, "fmsd.toml", rules), "6A122442")
	if len(got) != 1 || got[0].Name.Name != `Florian Bad "O'Dorf" 2-44-2` || got[0].Source != resolve.SourceRegion || got[0].VehicleType != "" {
		t.Errorf("got %+v from\n%s%s%s", got, rules, reasons, stderr)
	}
	packed := testkit.WriteFile(t, "packed.csv", "69503229;Florian Adorf 8/23/1\n69503301;Florian Adorf 8/44/1\n")
	if rules, reasons, code := testkit.Run(t, "learn", "--fleet", packed); rules != "" || code != 0 || !strings.Contains(reasons, "No layout fits") {
		t.Errorf("got %d:\n%s%s", code, rules, reasons)
	}
	if _, _, code := testkit.Run(t, "learn"); code != 2 {
		t.Errorf("no list is wrong usage; got %d", code)
	}
}

func TestResolveTakesSeveralQueriesOrOneUnquoted(t *testing.T) {
	t.Parallel()
	if got, _, code := namesResolve(t, "Florian", "Baunatal", "2", "19", "1"); len(got) != 1 || got[0].VehicleType != "MTW" || code != 0 {
		t.Errorf("got %+v, %d", got, code)
	}
	fleet := testkit.WriteFile(t, "fleet.csv", "Kennung;Name\n51234;Sirene <Süd>\n675601;Kaputt\n")
	got, stderr, code := namesResolve(t, "--fleet", fleet, "97569083", "Unsinn", "51234")
	if len(got) != 2 || got[1].Name.Name != "Sirene <Süd>" || code != 1 || strings.Count(stderr, "\n") != 2 || !strings.Contains(stderr, "fleet.csv:3: ") {
		t.Errorf("got %+v, %d, %s", got, code, stderr)
	}
	if _, _, code := namesResolve(t); code != 2 {
		t.Errorf("no query is wrong usage; got %d", code)
	}
}
