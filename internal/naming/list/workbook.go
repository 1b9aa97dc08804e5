package list

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/unicode/norm"

	"fmsd/internal/naming/text"
)

var (
	errDamaged     = errors.New("the workbook is damaged or half written: save it again")
	errNoWorkbook  = errors.New("this is not an xlsx workbook: save it as xlsx or CSV")
	errManyCells   = fmt.Errorf("a workbook may have %d cells at most: save only the sheet with the list, or save it as CSV", maxCells)
	errInflated    = fmt.Errorf("a part of the workbook unpacks to over %d times its size, which no list does: save only the sheet with the list, or save it as CSV", maxInflation)
	errManyTexts   = errors.New("the workbook has over 500,000 different texts, or a great many formats: save it as CSV")
	errUnpacksHuge = fmt.Errorf("a list may have %d MB at most, unpacked: save only the sheet with the list, or save it as CSV", maxFileMB)
)

// sheet holds the rows that are neither empty nor comments, with each cell as Excel shows it.
type sheet struct {
	name string
	rows []row
}

func (l *List) readWorkbook(raw []byte) error {
	sheets, err := visibleSheets(raw)
	if err != nil {
		return err
	}
	var starts []int // of each sheet's entries
	var stations []string
	for _, s := range sheets {
		file, rows, start := l.Path, slices.Values(s.rows), len(l.Entries)
		if len(sheets) > 1 {
			file += "[" + s.name + "]"
			// A workbook may have sheets of notes beside its lists.
			if l.choices.Roles[s.name] == nil && !slices.ContainsFunc(sample(rows), startsList) {
				continue
			}
		}
		switch err := l.readTable(file, s.name, rows); {
		case err == nil:
			starts, stations = append(starts, start), append(stations, groupOf(s.name))
		case !errors.Is(err, ErrNoTable):
			return err
		case len(sheets) > 1:
			l.add(Fault{File: file, Cause: SheetLeftOut, Message: "this sheet is left out, as no identifiers with names were found in it: give it a header such as Kennung;Name"})
		}
	}
	if starts == nil {
		return ErrNoTable
	}
	// Where there is a sheet for each station, its name is the group.
	if sections, end := make([]section, len(starts)), len(l.Entries); len(starts) > 1 {
		for i, start := range slices.Backward(starts) {
			sections[i], end = section{stations[i], l.Entries[start:end]}, start
		}
		l.nameSections(sections)
	}
	return nil
}

func startsList(r row) bool {
	return recognise(r.cells).complete() || slices.ContainsFunc(r.cells, identifies) || slices.ContainsFunc(r.cells, isSeven) || recognise(r.cells).known > 2
}

// isoDate is how every date is shown. Under its own format, 1/11/01 would pass for a call sign.
const isoDate = "yyyy-mm-dd"

var (
	formatLiteral = regexp.MustCompile(`"[^"]*"|\\.|\[[^]]*]`)
	formatOfDate  = regexp.MustCompile(`(?i)[dy]|mmm`)
)

// A real workbook's XML packs to between a fifth and a thirtieth. Reading takes some twenty times the unpacked size in memory.
const maxInflation = 100

// isInflated leaves parts alone that are small anyway, or past the limit of every list.
func isInflated(part *zip.File) bool {
	size := part.UncompressedSize64
	return size > 2*text.MB && size <= maxFileMB*text.MB && size > maxInflation*part.CompressedSize64
}

// maxElements bounds the parts that are read whole, at some 200 bytes of memory for each element of the
// strings, and twice that for the styles. It is half a million different texts, and twice Excel's own limit of formats.
var maxElements = map[string]int{"sharedstrings.xml": 1_000_000, "styles.xml": 300_000}

func hasTooManyElements(part *zip.File) bool {
	room, isBounded := maxElements[strings.ToLower(path.Base(part.Name))]
	if !isBounded || part.UncompressedSize64 > maxFileMB*text.MB {
		return false
	}
	content, err := part.Open()
	if err != nil {
		return false
	}
	defer content.Close()
	for piece := make([]byte, 64<<10); err == nil && room >= 0; {
		var n int
		n, err = content.Read(piece) // damage is found later
		room -= bytes.Count(piece[:n], []byte("<")) - bytes.Count(piece[:n], []byte("</"))
	}
	return room < 0
}

func visibleSheets(raw []byte) (sheets []sheet, err error) {
	// A damaged file must not end the daemon, and excelize trusts some of the indexes in it.
	defer func() {
		if recover() != nil {
			sheets, err = nil, errDamaged
		}
	}()
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, errDamaged
	}
	if !slices.ContainsFunc(archive.File, func(part *zip.File) bool { return strings.HasSuffix(strings.ToLower(part.Name), "workbook.xml") }) {
		return nil, errNoWorkbook
	}
	if slices.ContainsFunc(archive.File, isInflated) {
		return nil, errInflated
	}
	if slices.ContainsFunc(archive.File, hasTooManyElements) {
		return nil, errManyTexts
	}
	const limit = maxFileMB * text.MB // for each part too, or excelize would write it to a temporary file
	book, err := excelize.OpenReader(bytes.NewReader(raw), excelize.Options{UnzipSizeLimit: limit, UnzipXMLSizeLimit: limit, ShortDatePattern: isoDate})
	switch {
	case err != nil && strings.Contains(err.Error(), "unzip size exceeds"):
		return nil, errUnpacksHuge
	case err != nil || slices.ContainsFunc(archive.File, failsChecksum):
		return nil, errDamaged
	}
	defer book.Close()
	if book.Styles != nil && book.Styles.NumFmts != nil {
		for _, format := range book.Styles.NumFmts.NumFmt {
			if formatOfDate.MatchString(formatLiteral.ReplaceAllString(format.FormatCode, "")) {
				format.FormatCode = isoDate
			}
		}
	}
	room := maxCells
	for _, name := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(name); !visible {
			continue
		}
		rows, err := sheetRows(book, name, &room)
		if err != nil {
			return nil, err
		}
		if !spreadMerged(rows, mergedRanges(book, name), &room) {
			return nil, errManyCells
		}
		sheets = append(sheets, sheet{text.Tidy(name), rows})
	}
	return sheets, nil
}

// failsChecksum is needed as excelize reads a damaged part as far as it can, and says nothing.
func failsChecksum(part *zip.File) bool {
	r, err := part.Open()
	if err != nil {
		return true
	}
	defer r.Close()
	_, err = io.Copy(io.Discard, io.LimitReader(r, maxFileMB*text.MB))
	return err != nil
}

func sheetRows(book *excelize.File, name string, room *int) ([]row, error) {
	stream, err := book.Rows(name)
	if err != nil {
		return nil, errDamaged
	}
	var rows []row
	for line := 1; stream.Next(); line++ {
		cells, err := stream.Columns()
		if err != nil {
			return nil, errDamaged
		}
		*room -= len(cells)
		if *room < 0 {
			return nil, errManyCells
		}
		if len(cells) > maxColumns {
			cells = slices.Clone(cells[:maxColumns])
		}
		for i, cell := range cells {
			cells[i] = plainCell(norm.NFC.String(cell))
		}
		if slices.ContainsFunc(cells, isFilled) && !isComment(cells[0]+";", ';') {
			rows = append(rows, row{line: line, cells: cells})
		}
	}
	if stream.Close() != nil {
		return nil, errDamaged
	}
	return rows, nil
}
