package list

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"

	"golang.org/x/text/encoding/charmap"

	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/text"
)

// recordFormat is a file of FMS32: records of one size that start with identifier and name.
type recordFormat struct {
	stem           string
	size           int
	idEnd, nameEnd int
	role           Role
}

var recordFormats = []recordFormat{
	{"fahrzeug", 515, digits.IDLength, 38, RoleVehicle},
	{"ton5", 323, digits.LoopLength, 49, RoleLoop},
}

// fms32Format knows the files by their names, and renamed copies by their content.
func fms32Format(path string, raw []byte) *recordFormat {
	name := strings.ToLower(filepath.Base(path))
	for i := range recordFormats {
		f := &recordFormats[i]
		if name == f.stem+".dat" || f.fits(raw) && (len(raw)%f.size == 0 || strings.HasSuffix(name, ".dat")) {
			return f
		}
	}
	return nil
}

func (f *recordFormat) fits(raw []byte) bool {
	used, good := 0, 0
	for ; len(raw) >= f.size; raw = raw[f.size:] {
		if bytes.ContainsAny(raw[:f.nameEnd], "\r\n") || bytes.ContainsAny(raw[:digits.IDLength+1], ";,\t|") {
			return false
		}
		if id := windowsText(raw[:f.idEnd]); id != "" {
			if used++; f.holds(id) {
				good++
			}
		}
	}
	return 2*good > used
}

func (f *recordFormat) holds(id string) bool { return len(id) == f.idEnd && classify(id).whole() }

func (l *List) readRecords(raw []byte, f *recordFormat) {
	reject := func(number int, fault Fault) {
		fault.File, fault.Line, fault.Lost = l.Path, number, true
		l.add(fault)
	}
	for number := 1; len(raw) > 0; number, raw = number+1, raw[f.size:] {
		if len(raw) < f.size {
			l.cut = fmt.Sprintf("record %d has %d of its %d bytes", number, len(raw), f.size)
			reject(number, newFault(CutOff, "", "%s: copy the file again", l.cut))
			return
		}
		switch id, name := windowsText(raw[:f.idEnd]), windowsText(raw[f.idEnd:f.nameEnd]); {
		case name == "":
		case f.holds(id):
			l.Entries = append(l.Entries, Entry{ID: string(classify(id)), Name: name, File: l.Path, Line: number})
		default:
			reject(number, idFault(id, f.role))
		}
	}
}

func windowsText(raw []byte) string {
	raw, _, _ = bytes.Cut(raw, []byte{0})
	runes := make([]rune, len(raw))
	for i, b := range raw {
		runes[i] = charmap.Windows1252.DecodeByte(b)
	}
	return text.Tidy(string(runes))
}
