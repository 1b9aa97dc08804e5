package config

import (
	"slices"
	"strings"
	"testing"
)

func TestRICsAreReadAsPeopleWriteThem(t *testing.T) {
	cfg, err := loadText(t, "[decode]\nmodes = [\"FMS\", \"POCSAG1200\", \"pocsag512\"]\n[decode.pocsag]\ntext_rics = [1234567, \"174760\", \" 0000016B\", \"24/c\"]")
	if err != nil {
		t.Fatal(err)
	}
	for call, want := range map[string]bool{"1234567d": true, "0174760a": true, "0000016b": true, "0000016a": false, "0000024c": true, "0000025c": false} {
		if cfg.Decode.POCSAG.TextRICs.Has(call[:7], call[7:]) != want {
			t.Errorf("%s: want %t", call, want)
		}
	}
	if d := cfg.Decode; !d.Listens("fms") || d.Listens("zvei") || !slices.Equal(d.Bauds(), []int{512, 1200}) {
		t.Errorf("%q is misread", d.Modes)
	}
}

func TestPagerMistakesAreExplained(t *testing.T) {
	for keys, want := range map[string]string{
		`modes = []`:                                                "would decode nothing",
		`modes = ["pocsag600"]`:                                     "pocsag512",
		`pocsag.text_rics = ["2097152"]`:                            "2097151 at most",
		`pocsag.text_rics = ["1234567e"]`:                           "one sub-address",
		`pocsag.network_rics = ["*"]`:                               "no RIC would alarm",
		`pocsag.repeat_window = "1h"`:                               `"5m" at most`,
		"pocsag = {text_rics = [\"8a\"], delimiter_rics = [\"8\"]}": "keep it in one",
	} {
		if _, err := loadText(t, "[decode]\n"+keys); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q in it", keys, err, want)
		}
	}
}
