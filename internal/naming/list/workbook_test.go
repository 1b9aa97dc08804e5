package list

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func workbookOf(t testing.TB, sheets ...[][]any) *excelize.File {
	t.Helper()
	f := excelize.NewFile()
	for i, rows := range sheets {
		name := fmt.Sprintf("Sheet%d", i+1)
		_, err := f.NewSheet(name)
		check(t, err)
		for j, cells := range rows {
			check(t, f.SetSheetRow(name, fmt.Sprintf("B%d", j+1), &cells))
		}
	}
	return f
}

func saved(t testing.TB, f *excelize.File) []byte {
	t.Helper()
	buffer, err := f.WriteToBuffer()
	check(t, err)
	return buffer.Bytes()
}

func TestWorkbook(t *testing.T) {
	f := workbookOf(t,
		[][]any{{"Hinweise"}, {"Stand", 2026}},
		[][]any{
			{"Fahrzeuge"}, {},
			{"Funkrufname", nil, "Kennung", "Reihenfolge"},
			{"", nil, "6756a143", 2},
			{"Rüstwagen <b> + #1\n= €", nil, 1234567},
			{"Exponent", nil, 67560e3},
			{"Datum", nil, 46000},
			{"Riesig", nil, 62e12},
		},
		[][]any{{"Schleife", "Name"}, {1234, "Sirene Öl"}},
		[][]any{{"Kennung", "Name"}, {"67569999", "Versteckt"}})
	check(t, f.SetCellRichText("Sheet2", "B4", []excelize.RichTextRun{{Text: "Florian "}, {Text: "Groß-Süd 1/43", Font: &excelize.Font{Bold: true}}}))
	check(t, f.SetSheetVisible("Sheet4", false))
	zeros := "00000000"
	for cell, style := range map[string]*excelize.Style{"D5": {CustomNumFmt: &zeros}, "D6": {NumFmt: 11}, "D7": {NumFmt: 14}} {
		id, err := f.NewStyle(style)
		check(t, err)
		check(t, f.SetCellStyle("Sheet2", cell, cell, id))
	}
	l := parse(t, "f.xlsx", string(saved(t, f)))
	if !slices.Equal(pairs(l), cleanEntries) || l.Entries[0].Order != 2 {
		t.Errorf("got %+v", l.Entries)
	}
	want := []string{`f.xlsx[Sheet2]:6: "6.76E+07" is an`, `f.xlsx[Sheet2]:7: "2025-12-09"`, `f.xlsx[Sheet2]:8: "62000000000000" is an`, "f.xlsx[Sheet3]:2: put back"}
	if !slices.EqualFunc(l.Warnings(), want, strings.HasPrefix) {
		t.Errorf("got %q", l.Warnings())
	}
}

// Other programs than Excel write prefixes, inline texts, CDATA, formulas and cells without a reference.
const oddSheet = `<x:worksheet xmlns:x="x"><x:sheetData><x:row><x:c t='str'><x:f>A&amp;B</x:f><x:v>67560001</x:v></x:c>
<x:c t="inlineStr"><x:is><x:t xml:space="preserve">A &amp; &#220;</x:t><x:rPh><x:t>no</x:t></x:rPh></x:is></x:c></x:row><x:row/>
<x:row><x:c><x:v>6.7560002E7</x:v></x:c><x:c t="s"><x:v>0</x:v></x:c><x:c r="XFD3"/></x:row>
<x:row><x:c><x:v><![CDATA[67560003]]></x:v></x:c><x:c t="inlineStr"><x:is><x:t><![CDATA[C <&> D]]></x:t></x:is></x:c></x:row>
</x:sheetData></x:worksheet>`

// withSheet returns a workbook with this as its one sheet, and B as its one shared text.
func withSheet(t testing.TB, xml string) []byte {
	t.Helper()
	raw := saved(t, workbookOf(t, [][]any{{"B"}}))
	parts, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	check(t, err)
	var buffer bytes.Buffer
	archive := zip.NewWriter(&buffer)
	for _, part := range parts.File {
		if part.Name != "xl/worksheets/sheet1.xml" {
			check(t, archive.Copy(part))
			continue
		}
		w, err := archive.Create(part.Name)
		check(t, err)
		_, err = w.Write([]byte(xml))
		check(t, err)
	}
	check(t, archive.Close())
	return buffer.Bytes()
}

func TestSheetOfAnotherProgram(t *testing.T) {
	l := parse(t, "f", string(withSheet(t, oddSheet)))
	if !slices.Equal(pairs(l), []string{"67560001=A & Ü", "67560002=B", "67560003=C <&> D"}) || l.Entries[1].Line != 3 {
		t.Errorf("got %+v", l.Entries)
	}
}

func TestDamagedPartIsRefused(t *testing.T) {
	raw := withSheet(t, oddSheet)
	parts, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	check(t, err)
	part := parts.File[slices.IndexFunc(parts.File, func(f *zip.File) bool { return strings.HasSuffix(f.Name, "sheet1.xml") })]
	start, err := part.DataOffset()
	check(t, err)
	raw[start+int64(part.CompressedSize64)-20] ^= 0x10
	if _, err := Parse("f", raw, nil); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("got %v", err)
	}
}

// The size is judged by the directory alone, before anything is unpacked.
func TestWorkbookThatUnpacksTooLargeIsRefused(t *testing.T) {
	for header, want := range map[*zip.FileHeader]string{
		{Name: "xl/workbook.xml", UncompressedSize64: 50_000_001}: "50 MB at most, unpacked",
		{Name: "content.xml"}: "save it as xlsx or CSV",
	} {
		var buffer bytes.Buffer
		archive := zip.NewWriter(&buffer)
		_, err := archive.CreateRaw(header)
		check(t, err)
		check(t, archive.Close())
		if _, err := Parse("f", buffer.Bytes(), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q; got %v", want, err)
		}
	}
}

func FuzzSheet(f *testing.F) {
	f.Add(oddSheet)
	f.Add(`<row r="2"><c r="B2" s="1"><v>1234</v></c><c t="s"><v>0</v></c></row>`)
	f.Fuzz(func(t *testing.T, xml string) {
		if l, err := Parse("f", withSheet(t, xml), nil); err == nil {
			checkSane(t, l)
		}
	})
}

func TestASmallWorkbookThatUnpacksHugeIsRefused(t *testing.T) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for name, content := range map[string]string{"xl/workbook.xml": "<workbook/>", "xl/sharedStrings.xml": strings.Repeat("<si><t>a</t></si>", 200_000)} {
		part, err := archive.Create(name)
		check(t, err)
		_, err = part.Write([]byte(content))
		check(t, err)
	}
	check(t, archive.Close())
	if _, err := visibleSheets(packed.Bytes()); !errors.Is(err, errInflated) {
		t.Errorf("got %v", err)
	}
}

func TestAWorkbookOfCountlessFormatsIsRefused(t *testing.T) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for name, content := range map[string]string{"xl/workbook.xml": "", "xl/styles.xml": strings.Repeat("<xf/>", 300_001)} {
		part, err := archive.Create(name)
		check(t, err)
		_, err = part.Write([]byte(content))
		check(t, err)
	}
	check(t, archive.Close())
	if _, err := visibleSheets(packed.Bytes()); !errors.Is(err, errManyTexts) {
		t.Errorf("got %v", err)
	}
}
