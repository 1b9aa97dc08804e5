package list

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"fmsd/resolve/internal/text"
)

// workbook is an xlsx file. Its two large parts are read by sheet.go, as
// 100,000 rows must load within a second and excelize takes three times as long.
type workbook struct {
	files   map[string]*zip.File
	strings []string
	formats []string // the number format of each style
}

var errDamaged = errors.New("the workbook is damaged or half written: save it again")

func (l *List) readWorkbook(raw []byte) error {
	w, err := openWorkbook(raw)
	if err != nil {
		return err
	}
	sheets, err := w.readIndex()
	if err != nil {
		return err
	}
	found := false
	for _, s := range sheets {
		content, err := w.read(s.part)
		if err != nil {
			return err
		}
		delete(w.files, s.part)
		file := l.Path
		if len(sheets) > 1 {
			file += "[" + text.Tidy(s.name) + "]"
		}
		// A workbook may have sheets of notes beside its lists.
		if len(sheets) > 1 && !slices.ContainsFunc(sample(w.rows(content)), startsList) {
			continue
		}
		if err = l.readTable(file, w.rows(content)); err != nil && !errors.Is(err, errNoTable) && !errors.Is(err, errPagers) {
			return err
		}
		found = found || err == nil
	}
	if !found {
		return errNoTable
	}
	return nil
}

func startsList(r row) bool {
	return recognise(r).complete() || slices.ContainsFunc(r.cells, func(cell string) bool { return classify(cell).whole() })
}

func openWorkbook(raw []byte) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(raw), int64(len(raw)))
	if err != nil {
		return nil, errDamaged
	}
	w := &workbook{files: map[string]*zip.File{}}
	const limit = maxFileMB * text.MB
	var size uint64
	for _, f := range archive.File {
		// archive/zip holds each file to the size that it states.
		if size += min(f.UncompressedSize64, limit+1); size > limit {
			return nil, fmt.Errorf("a list may have %d MB at most, unpacked: save only the sheet with the list, or save it as CSV", maxFileMB)
		}
		w.files[strings.ToLower(strings.ReplaceAll(f.Name, `\`, "/"))] = f
	}
	if w.files["xl/workbook.xml"] == nil {
		return nil, errors.New("this is not an xlsx workbook: save it as xlsx or CSV")
	}
	return w, nil
}

func (w *workbook) read(part string) (string, error) {
	f := w.files[part]
	if f == nil {
		return "", errDamaged
	}
	r, err := f.Open()
	if err != nil {
		return "", errDamaged
	}
	defer r.Close()
	var content strings.Builder
	content.Grow(int(f.UncompressedSize64))
	if _, err := io.Copy(&content, io.LimitReader(r, maxFileMB*text.MB)); err != nil {
		return "", errDamaged
	}
	return content.String(), nil
}

func (w *workbook) decode(part string, into any) error {
	content, err := w.read(part)
	if err != nil || xml.Unmarshal([]byte(content), into) != nil {
		return errDamaged
	}
	return nil
}

type sheet struct{ name, part string }

// readIndex returns the visible sheets, and reads what they share.
func (w *workbook) readIndex() ([]sheet, error) {
	var book struct {
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			ID    string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	err := cmp.Or(w.decode("xl/workbook.xml", &book), w.decode("xl/_rels/workbook.xml.rels", &links))
	parts := map[string]string{}
	for _, link := range links.All {
		part, absolute := strings.CutPrefix(strings.ToLower(link.Target), "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		switch kind := path.Base(link.Type); {
		case kind == "worksheet":
			parts[link.ID] = part
		case kind == "sharedStrings" && w.strings == nil && w.files[part] != nil:
			content, readErr := w.read(part)
			w.strings, err = sharedStrings(content), cmp.Or(err, readErr)
		case kind == "styles" && w.formats == nil && w.files[part] != nil:
			err = cmp.Or(err, w.readFormats(part))
		}
	}
	var sheets []sheet
	for _, s := range book.Sheets {
		if part := parts[s.ID]; part != "" && (s.State == "" || s.State == "visible") {
			sheets = append(sheets, sheet{s.Name, part})
		}
	}
	return sheets, err
}

// The built-in formats that show a number as something else.
var builtinFormats = map[int]string{11: "0E+0", 48: "0E+0", 14: "yy", 15: "yy", 16: "dd", 17: "yy", 22: "yy"}

func (w *workbook) readFormats(part string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	err := w.decode(part, &styles)
	custom := map[int]string{}
	for _, f := range styles.Custom {
		custom[f.ID] = f.Code
	}
	w.formats = make([]string, len(styles.Cells))
	for i, style := range styles.Cells {
		w.formats[i] = strings.ToLower(cmp.Or(custom[style.ID], builtinFormats[style.ID]))
	}
	return err
}
