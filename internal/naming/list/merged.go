package list

import (
	"bytes"
	"encoding/xml"
	"path"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// mergedRanges returns a sheet's merged cells, such as A2:A5. GetMergeCells would first build every cell that has
// only a colour, which takes gigabytes where whole rows or columns are formatted.
func mergedRanges(book *excelize.File, name string) []string {
	part := func(name string) []byte {
		stored, _ := book.Pkg.Load(name)
		content, _ := stored.([]byte)
		return content
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	_ = xml.Unmarshal(part("xl/_rels/workbook.xml.rels"), &links) // excelize has read it
	var content []byte
	for _, s := range book.WorkBook.Sheets.Sheet {
		for _, link := range links.All {
			if s.Name == name && s.ID == link.ID {
				content = part(path.Join("xl", strings.TrimPrefix(link.Target, "/xl")))
			}
		}
	}
	var ranges []string
	afterRows := xml.NewDecoder(bytes.NewReader(content[max(0, bytes.LastIndex(content, []byte("sheetData"))):]))
	for token, err := afterRows.RawToken(); err == nil; token, err = afterRows.RawToken() {
		if tag, ok := token.(xml.StartElement); ok && tag.Name.Local == "mergeCell" && len(tag.Attr) > 0 {
			ranges = append(ranges, tag.Attr[0].Value)
		}
	}
	return ranges
}

// spreadMerged copies a cell that is merged downwards into the rows below, and reports whether there was room for that.
func spreadMerged(rows []row, ranges []string, room *int) bool {
	for _, cells := range ranges {
		from, to, _ := strings.Cut(cells, ":")
		left, top, _ := excelize.CellNameToCoordinates(from)
		right, bottom, _ := excelize.CellNameToCoordinates(to)
		at, found := slices.BinarySearchFunc(rows, top, func(r row, line int) int { return r.line - line })
		if !found || rows[at].cell(left-1) == "" {
			continue
		}
		rows[at].merged = rows[at].merged || right > left
		for i := at + 1; i < len(rows) && rows[i].line <= bottom; i++ {
			missing := max(0, left-len(rows[i].cells))
			*room -= 1 + missing
			if *room < 0 {
				return false
			}
			rows[i].cells = append(rows[i].cells, make([]string, missing)...)
			rows[i].cells[left-1], rows[i].continued = rows[at].cell(left-1), true
		}
	}
	return true
}
