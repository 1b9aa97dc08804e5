package learn

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"fmsd/resolve"
)

// from learns from rows such as "67990146 Florian Adorf 1/46", and returns the names under the rules too.
func from(t *testing.T, heard []string, rows ...string) (Result, *resolve.Resolver) {
	t.Helper()
	var opts resolve.Options
	for _, row := range rows {
		opts.Rows = append(opts.Rows, resolve.Row{ID: row[:8], Name: row[9:]})
	}
	return learnt(t, opts, heard)
}

func learnt(t testing.TB, opts resolve.Options, heard []string) (Result, *resolve.Resolver) {
	t.Helper()
	result, err := District(opts, heard)
	if err != nil {
		t.Fatal(err)
	}
	opts.Regions = result.Regions()
	names, err := resolve.New(opts)
	if err != nil {
		t.Fatal(err)
	}
	return result, names
}

func TestOtherVehiclesAreNamed(t *testing.T) {
	for what, tc := range map[string]struct{ rows, want []string }{
		"Hessen 2005": {
			[]string{"67990146 Florian Adorf 1/46", "67990219 Florian Adorf 2/19 (MTF)"},
			[]string{"67991240 Florian Adorf 12/40|LF-G", "97990183 -", "67980146 -"},
		},
		"Hessen 2011 by its spelling": {
			[]string{"67990146 Florian Adorf 1-46-1", "67990219 Florian Adorf 2-19-1"},
			[]string{"67990340 Florian Adorf 3-40-1|StLF"},
		},
		"no catalog, no type": {
			[]string{"6A12A461 Florian Adorf 10/46-1", "6A121191 Florian Adorf 1/19-1"},
			[]string{"6A12B442 Florian Adorf 11/44-2|", "6A123000 Florian Adorf 3|", "6A1234A1 -"},
		},
		"villages": {
			[]string{"67990146 Florian Adorf 46", "67990119 Florian Adorf 19", "67990248 Florian Modautal – Bedorf 48", "679903?? Cedorf"},
			[]string{"67990130 Florian Adorf 30|DLK 23-12", "67990247 Florian Modautal – Bedorf 47|TSF", "67990347 Florian Cedorf 47|TSF", "67990447 -"},
		},
		"a town by number and a village by name": {
			[]string{"62990146 Florian Adorf 1/46", "62990248 Florian Bedorf 48"},
			[]string{"62990119 Florian Adorf 1/19|", "62990219 Florian Bedorf 19|", "62990319 -"},
		},
		"the tens are the Gemeinde": {
			[]string{"62991146 Florian Adorf 11/46", "62991219 Florian Adorf 12/19", "62992148 Florian Bedorf 21/48"},
			[]string{"62991344 Florian Adorf 13/44|", "62992244 Florian Bedorf 22/44|", "62993144 -"},
		},
		"an officer of the Kreis": {
			[]string{"62990001 Florian Kreis Beispiel 01", "62990146 Florian Adorf 1/46", "62990219 Florian Adorf 2/19"},
			[]string{"62990002 Florian Kreis Beispiel 02|", "62990344 Florian Adorf 3/44|"},
		},
		"two organisations agree": {
			[]string{"62990146 Florian Adorf 1/46", "92990283 Rotkreuz Adorf 2/83"},
			[]string{"82990385 Sama Adorf 3/85|", "12990146 -"},
		},
		"the DRK runs a Rettungswache": {
			[]string{"9C101231 Rettung Saar 12/31", "9C101335 Rettung Saar 13/35"},
			[]string{"9C101432 Rettung Saar 14/32|RTW"},
		},
		"the DRK speaks Standort 0": {
			[]string{"9C300831 RotKreuz Saarlouis 0-83-1", "9C301851 RotKreuz Saarlouis 1-85-1"},
			[]string{"9C300832 RotKreuz Saarlouis 0-83-2|RTW", "9C302831 RotKreuz Saarlouis 2-83-1|RTW"},
		},
		"a Kennwort of its own": {
			[]string{"12990146 Hermes Adorf 01/46", "12990219 Hermes Adorf 02/19"},
			[]string{"12990320 Hermes Adorf 03/20|"},
		},
		"the first of a type has no number": {
			[]string{"62991441 Florian Adorf 1/44", "62992191 Florian Adorf 2/19"},
			[]string{"62993481 Florian Adorf 3/48|", "62991442 -"},
		},
	} {
		result, names := from(t, nil, tc.rows...)
		for _, want := range tc.want {
			n, got := names.Vehicle(want[:8]), "-"
			if n.Source == resolve.SourceRegion {
				got = n.Name + "|" + n.VehicleType
			}
			if got != want[9:] || result.Exceptions != nil {
				t.Errorf("%s: want %s; got %s by %+v", what, want, got, result)
			}
		}
	}
}

func TestExceptionsAreNamed(t *testing.T) {
	result, _ := from(t, nil, "67990146 Florian Adorf 1/46", "67990219 Florian Adorf 2/19", "67990248 Florian Adorf 2/48",
		"67990147 Florian Adorf 1/46/2", "67990199 Anhänger", "67990144 LF 16/12")
	want := []Exception{
		{Example{"67990147", "Florian Adorf 1/46/2"}, Differs, "Florian Adorf 1/47"},
		{Example{"67990199", "Anhänger"}, NoCallSign, ""},
		{Example{"67990144", "LF 16/12"}, NoCallSign, ""},
	}
	if !slices.Equal(result.Exceptions, want) || len(result.Rules) != 1 || len(result.Rules[0].Explains) != 3 {
		t.Errorf("got %+v", result)
	}
}

func TestPackedCodesGiveNoRule(t *testing.T) {
	many := []string{}
	for i := range 200 {
		many = append(many, fmt.Sprintf("6950%04d Florian Adorf %d/%d/1", (i*7919+13)%10000, 1+i/20, 20+i%20))
	}
	for _, rows := range [][]string{
		{"69503229 Florian Adorf 8/23/1"},
		{"69503229 Florian Adorf 8/23/1", "69503230 Florian Adorf 8/44/1", "69501191 Florian Adorf 1/19/1"},
		{"69502318 Florian Adorf 8/31/2"}, // fits an odd layout by chance
		many,
	} {
		if result, _ := from(t, nil, rows...); result.Rules != nil || len(result.Exceptions) != len(rows) || result.Exceptions[0].Reason != NoLayout {
			t.Errorf("%s: got %+v", rows[0], result.Rules)
		}
	}
}

func TestAVehicleThatWouldDecideIsNamed(t *testing.T) {
	ours := []string{"62991441 Florian Adorf 1/44/1", "62991191 Florian Adorf 1/19/1"}
	result, names := from(t, []string{"62991301", "62993481", "51234"}, ours...)
	q := result.Questions[0]
	if q.Kind != WhichLayout || q.ID != "62993481" || !q.Heard || !slices.Equal(q.Names, []string{"Florian Adorf 3/48/1", "Florian Adorf 1/48/3"}) {
		t.Fatalf("got %+v", result.Questions)
	}
	if n := names.Vehicle("62993481"); n.Name != q.Names[0] || result.Questions[1].Kind != OtherStation {
		t.Errorf("the usual layout should hold meanwhile; got %+v, %+v", n, result.Questions)
	}
	for _, answer := range q.Names {
		if result, _ := from(t, nil, append(ours, q.ID+" "+answer)...); result.Exceptions != nil || slices.ContainsFunc(result.Questions, func(q Question) bool { return q.Kind == WhichLayout }) {
			t.Errorf("%s decides nothing: %+v", answer, result)
		}
	}
	// Neither TTSN nor TTNS is usual, so only the vehicles on which they agree are named.
	_, names = from(t, nil, "62994411 Florian Adorf 1/44/1", "62991911 Florian Adorf 1/19/1")
	if agreed, open := names.Vehicle("62993011"), names.Vehicle("62993012"); agreed.Name != "Florian Adorf 1/30/1" || open.Source != resolve.SourceRaw {
		t.Errorf("got %+v, %+v", agreed, open)
	}
}

func TestTooManyExamplesAreRefused(t *testing.T) {
	var opts resolve.Options
	for i := range MaxExamples + 1 {
		opts.Rows = append(opts.Rows, resolve.Row{ID: fmt.Sprintf("6299%04d", i), Name: "A"})
	}
	if _, err := District(opts, nil); err == nil || !strings.Contains(err.Error(), "5000 at most") {
		t.Errorf("got %v", err)
	}
}
