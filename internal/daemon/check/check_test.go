package check

import (
	"path/filepath"
	"strings"
	"testing"

	"fmsd/config"
	"fmsd/internal/lab/testkit"
	"fmsd/resolve"
)

func TestARemovedLogIsNoFirstStart(t *testing.T) {
	var got Finding
	c := Checker{Config: config.Default(), Show: func(f Finding) { got = f }}
	if c.Log(filepath.Dir(testkit.WriteFile(t, "fmsd.db.used", ""))); got.Verdict != Fix || !strings.Contains(got.Text, "restore a backup") {
		t.Errorf("got %+v", got)
	}
}

func TestListsFailOnlyOnWhatIsWrong(t *testing.T) {
	for list, want := range map[string]string{
		"": "ok vehicles: 0, loops: 0, RICs: 1",
		"Kennung;Name;Gruppe\n51201;A;Nord\n51209;B;\n51202;C;Süd\n51299;D;\n": "ok vehicles: 0, loops: 4, RICs: 1|note ",
		"Kennung;Name\n51201;A\n512099;B\n":                                    "ok vehicles: 0, loops: 1, RICs: 1|FIX ",
	} {
		var got []string
		c := Checker{Config: config.Default(), Show: func(f Finding) { got = append(got, f.Verdict+" "+f.Text) }}
		if c.Config.Resolve.Rows = []resolve.Row{{ID: "1234560", Name: "From the browser"}}; list != "" {
			c.Config.Resolve.Fleet = []string{testkit.WriteFile(t, "list.csv", list)}
		}
		if c.Lists(); !strings.HasPrefix(strings.Join(got, "|"), want) {
			t.Errorf("%q: got %q", list, got)
		}
	}
}
