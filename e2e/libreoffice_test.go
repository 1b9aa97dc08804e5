package e2e

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"fmsd/internal/lab/testkit"
	"fmsd/internal/station/year"
)

const germanOffice = `<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Setup/L10N"><prop oor:name="ooSetupSystemLocale" oor:op="fuse"><value>de-DE</value></prop></item>
</oor:items>`

func readSemicolons(t *testing.T, content string) [][]string {
	reader := csv.NewReader(strings.NewReader(strings.TrimPrefix(content, "\uFEFF")))
	reader.Comma = ';'
	rows, err := reader.ReadAll()
	logCheck(t, err)
	return rows
}

// calculate opens a file with a row of formulas below it, and compares their results. [Name] stands for that column.
func calculate(t *testing.T, file string, want map[string]int64) {
	rows := readSemicolons(t, file)
	var ranges, formulas, cells []string
	for i, name := range rows[0] {
		column := strings.TrimPrefix(string(rune('@'+i/26))+string(rune('A'+i%26)), "@")
		ranges = append(ranges, "["+name+"]", fmt.Sprintf("%s2:%[1]s%d", column, len(rows)))
	}
	for formula := range want {
		formulas = append(formulas, formula)
		cells = append(cells, `"=TEXT(`+strings.ReplaceAll(strings.NewReplacer(ranges...).Replace(formula), `"`, `""`)+`;""0"")"`)
	}
	path := testkit.WriteFile(t, "year.csv", file+strings.Join(cells, ";")+"\r\n")
	profile, out := t.TempDir(), t.TempDir()
	logCheck(t, os.Mkdir(filepath.Join(profile, "user"), 0o700))
	logCheck(t, os.WriteFile(filepath.Join(profile, "user", "registrymodifications.xcu"), []byte(germanOffice), 0o600))
	// Semicolons, UTF-8, German, times detected, formulas worked out.
	cmd := exec.CommandContext(t.Context(), "soffice", "--headless", "-env:UserInstallation=file://"+profile,
		"--infilter=CSV:59,34,76,1,,1031,false,true,false,false,false,0,true", "--convert-to", "csv:Text - txt - csv (StarCalc):59,34,76", "--outdir", out, path)
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	saved, err := os.ReadFile(filepath.Join(out, "year.csv"))
	logCheck(t, err)
	results := readSemicolons(t, string(saved))[len(rows)]
	for i, formula := range formulas {
		t.Logf("%s = %s", formula, results[i])
		if results[i] != fmt.Sprint(want[formula]) || want[formula] == 0 {
			t.Errorf("%s is %s, and the page has %d", formula, results[i], want[formula])
		}
	}
}

func TestDesktopLibreOfficeSumsTheYear(t *testing.T) {
	needLongRun(t)
	addr := testkit.FreePort(t)
	testkit.Start(t, "demo", "--listen", addr)
	waitForPort(t, addr)
	e := editor{t, "http://" + addr, &http.Client{Timeout: testkit.Patience}}
	period := fmt.Sprintf("?group=Musterhausen&from=%d&to=%[1]d", time.Now().Year()-1)
	for _, row := range readSemicolons(t, e.change("/api/year.csv"+period, ""))[1:4] {
		e.change("/ui/correct", `{"uid": "`+strings.TrimPrefix(row[11], "'")+`", "edits": [{"kind": "keyword", "text": "F2 Küche; Öl"}, {"kind": "notes", "text": "=1+1\n\"zwei\""}, {"kind": "add", "text": "Traktor"}]}`)
	}
	var answer struct {
		Period struct {
			year.Totals
			Keywords []year.Keyword
			Months   []year.Month
			Vehicles []struct {
				ID string
				year.Work
			}
		}
	}
	logCheck(t, json.Unmarshal([]byte(e.change("/api/year"+period, "")), &answer))
	f := answer.Period
	fires := f.Keywords[slices.IndexFunc(f.Keywords, func(k year.Keyword) bool { return k.Name == "F2" })]
	calculate(t, e.change("/api/year.csv"+period, ""), map[string]int64{
		`SUMPRODUCT([Art]="Einsatz")`:                      int64(f.Incidents),
		`SUMPRODUCT([Stichwort]="F2")`:                     int64(fires.Incidents),
		`SUMPRODUCT(([Art]="Einsatz")*(MONTH([Datum])=3))`: int64(f.Months[2].Incidents),
		`SUM([Fahrten])`:                                   int64(f.Trips),
		`SUM([Fahrzeugstunden])*3600`:                      f.Seconds,
		`SUM([Ausgerückt in der Grenze])`:                  int64(f.Departure.Inside),
		`MEDIAN([Ausrückzeit])*86400*2`:                    int64(2 * f.Departure.Median),
		`MEDIAN([Erstes Eintreffen])*86400*2`:              int64(2 * f.Arrival.Median),
	})
	busiest := f.Vehicles[0]
	calculate(t, e.change("/api/year.csv"+period+"&rows=trips", ""), map[string]int64{
		`SUM([Gesamt])*86400`: f.Seconds,
		`SUMPRODUCT(([Kennung]="` + busiest.ID + `")*[Stunden])*3600`: busiest.Seconds,
	})
}
