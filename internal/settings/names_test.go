package settings

import (
	"errors"
	"strings"
	"testing"

	"fmsd/internal/form"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/naming/list"
	"fmsd/resolve"
)

// district is settings over an optional list file.
type district struct {
	*testing.T
	Settings
	files []string
}

func (d *district) inForce() []resolve.Row {
	r, err := resolve.New(resolve.Options{Lists: d.files, Rows: d.Names, Order: d.Order})
	must(d.T, err)
	return r.Rows()
}

// upload takes rows that are parted by "|".
func (d *district) upload(rows string, u Upload) {
	l, err := list.Parse("f", []byte(strings.ReplaceAll(rows, "|", "\n")), nil)
	must(d.T, err)
	u.Rows = l.Entries
	d.TakeIn(u, d.inForce())
}

func (d *district) expect(rows, own string) {
	d.Helper()
	var got []string
	for _, r := range d.inForce() {
		got = append(got, strings.TrimRight(r.Name+" "+r.Group+" "+r.Type, " "))
	}
	if strings.Join(got, "|") != rows || strings.Join(d.Groups, "|") != own {
		d.Errorf("got %s, own %v\nwant %s, own %s", strings.Join(got, "|"), d.Groups, rows, own)
	}
}

func newDistrict(t *testing.T) *district {
	d := &district{T: t, Settings: Settings{Groups: []string{"Mitte"}}}
	d.upload("Kennung;Name;Gruppe;Typ|67990146;A;Mitte;HLF|67990119;B;Mitte;MTF|67990243;C;Nord;|51201;L;Mitte;", Upload{})
	return d
}

func TestWhatAFileDoesNotMentionStays(t *testing.T) {
	d := newDistrict(t)
	d.upload("Kennung;Name|67990130;N|67990119;B2|67990146;A", Upload{})
	d.expect("N|B2 Mitte MTF|C Nord|L Mitte|A Mitte HLF", "Mitte")
	d.upload("Kennung;Name;Reihenfolge|67990130;N;2|67990146;A;1", Upload{})
	d.expect("A Mitte HLF|B2 Mitte MTF|C Nord|L Mitte|N", "Mitte")
	d.upload("Kennung;Name;Gruppe|67990243;C;MITTE|67990146;A;", Upload{Replace: true})
	d.expect("C Mitte|A Mitte HLF", "Mitte")
}

func TestTheOwnStationFollowsItsVehicles(t *testing.T) {
	for rows, own := range map[string]string{
		"67990146;A;FF Mitte|67990119;B;FF Mitte|51201;L;FF Mitte": "FF Mitte",
		"67990146;A;FF Mitte|67990119;B;FF Mitte":                  "Mitte|FF Mitte", // the loop is still there
		"67990146;A;Zug 1|67990119;B;Zug 2|51201;L;Zug 1":          "Zug 1|Zug 2",
		"67990146;A;Nord":                   "Mitte", // one vehicle moves to the neighbours
		"67990146;A;Kreis|67990243;C;Kreis": "Mitte",
	} {
		d := newDistrict(t)
		if d.upload("Kennung;Name;Gruppe|"+rows, Upload{}); strings.Join(d.Groups, "|") != own {
			t.Errorf("%s: our own groups are %q", rows, d.Groups)
		}
	}
}

func TestOneGroupHoweverItIsSpelt(t *testing.T) {
	d := newDistrict(t)
	_, err := d.PutName(Name{ID: "67990130", Name: "N", Group: " mitte"}, d.inForce())
	must(t, err)
	must(t, d.AssignGroups([]form.Edit{{Path: "51201", Was: "Mitte", Now: "NORD"}}, d.inForce()))
	d.expect("A Mitte HLF|B Mitte MTF|C Nord|L Nord|N Mitte", "Mitte")
	must(t, d.RenameGroup("Mitte", "MITTE", d.inForce()))
	d.expect("A MITTE HLF|B MITTE MTF|C Nord|L Nord|N MITTE", "MITTE")
	must(t, d.RenameGroup("MITTE", "nord", d.inForce()))
	d.expect("A Nord HLF|B Nord MTF|C Nord|L Nord|N Nord", "Nord")
}

func TestTwoPeopleChangeOneName(t *testing.T) {
	d := newDistrict(t)
	put := func(field, was, now string) error {
		_, err := d.PutName(Name{ID: "67990146", Edits: []form.Edit{{Path: field, Was: was, Now: now}}}, d.inForce())
		return err
	}
	must(t, put("name", "A", "A2"))
	must(t, put("type", "HLF", "LF"))
	if err := put("name", "A", "A3"); !errors.As(err, new(form.Clashes)) {
		t.Errorf("got %v", err)
	}
	d.expect("A2 Mitte LF|B Mitte MTF|C Nord|L Mitte", "Mitte")
}

func TestSortingLeavesTheNamesInTheirFiles(t *testing.T) {
	d := &district{T: t, files: []string{testkit.WriteFile(t, "list.csv", "Kennung;Name;Gruppe\n67990146;A;Mitte\n67990243;C;Nord\n67990119;B;Mitte\n")}}
	d.Move("67990119", false, -1, d.inForce())
	d.Move("67990243", true, -1, d.inForce())
	d.Move("67990243", true, -1, d.inForce())
	if d.expect("C Nord|B Mitte|A Mitte", ""); len(d.Names) > 0 {
		t.Errorf("the browser has taken over %v", d.Names)
	}
}
