// Package text reads files as people save them, and compares words as people type them.
package text

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// MB is the unit of the size limits.
const MB = 1_000_000

// ReadFile returns a file of at most limitMB. What names its kind, such as "list", in errors.
func ReadFile(path, what string, limitMB int) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, what, err)
	}
	defer file.Close()
	limit := int64(limitMB) * MB
	tooLarge := fmt.Errorf("%s: a %s may have %d MB at most: is this the right file?", path, what, limitMB)
	var content bytes.Buffer
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		if info.Size() > limit {
			return nil, tooLarge
		}
		content.Grow(int(info.Size()) + bytes.MinRead)
	}
	n, err := content.ReadFrom(io.LimitReader(file, limit+1))
	switch {
	case err != nil:
		return nil, unreadable(path, what, err)
	case n > limit:
		return nil, tooLarge
	}
	return content.Bytes(), nil
}

func unreadable(path, what string, err error) error {
	cure := "give the path of a " + what + " file"
	if errors.Is(err, fs.ErrPermission) {
		cure = "let the user that runs fmsd read it"
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w: %s", path, err, cure)
}

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// Decode returns raw as composed UTF-8 with \n for every line end, or false if it is no text.
func Decode(raw []byte) (string, bool) {
	if wide := wideEncoding(raw); wide != nil {
		var err error
		if raw, err = wide.NewDecoder().Bytes(raw); err != nil {
			return "", false
		}
	}
	// DOS programs end a file with ^Z, and a power cut can leave zeros.
	raw = bytes.TrimRight(raw, "\x00\x1a")
	if bytes.IndexByte(raw, 0) >= 0 {
		return "", false
	}
	// Files that were joined have a mark in the middle too.
	s := strings.ReplaceAll(narrow(raw), "\uFEFF", "")
	if strings.Contains(s, "\r") {
		s = lineEnds.Replace(s)
	}
	return norm.NFC.String(s), true
}

// narrow decides byte by byte, as a UTF-8 list often gains lines in Windows-1252.
// German text in Windows-1252 does not happen to form UTF-8 sequences.
func narrow(raw []byte) string {
	if utf8.Valid(raw) {
		return string(raw)
	}
	codePage := likeliestCodePage(raw)
	var s strings.Builder
	s.Grow(len(raw) + len(raw)/8)
	for len(raw) > 0 {
		r, size := utf8.DecodeRune(raw)
		if size == 1 && r == utf8.RuneError || raw[0] == 0xDF { // ß before a quotation mark would pass for N'Ko
			r, size = codePage.DecodeByte(raw[0]), 1
		}
		s.WriteRune(r)
		raw = raw[size:]
	}
	return s.String()
}

// ForeignLine returns the first line that Decode is likely to misread, or 0. Other scripts fill whole words with bytes
// beyond ASCII, where Western text has no more in a row than umlauts and punctuation.
func ForeignLine(raw []byte) int {
	if utf8.Valid(raw) || wideEncoding(raw) != nil {
		return 0
	}
	codePage, number := likeliestCodePage(raw), 0
	isOdd := func(b byte) bool {
		return !strings.ContainsRune("äöüÄÖÜßéè„“”‚‘’«»–—…·°\u00a0", codePage.DecodeByte(b))
	}
	for line := range bytes.Lines(raw) {
		if number++; utf8.Valid(line) {
			continue
		}
		line = bytes.TrimPrefix(line, []byte("\uFEFF"))
		for i := 1; i < len(line); i++ {
			if min(line[i-1], line[i]) >= utf8.RuneSelf && isOdd(line[i-1]) && isOdd(line[i]) {
				return number
			}
		}
	}
	return 0
}

// likeliestCodePage is Windows-1252, unless one of Excel's other two, "CSV (MS-DOS)"
// and "CSV (Macintosh)", makes more umlauts inside words.
func likeliestCodePage(raw []byte) *charmap.Charmap {
	isLetter := func(b byte) bool { return 'a' <= b|0x20 && b|0x20 <= 'z' }
	best, most := charmap.Windows1252, 0
	for _, codePage := range []*charmap.Charmap{charmap.Windows1252, charmap.CodePage850, charmap.Macintosh} {
		umlauts := 0
		for i := 1; i+1 < len(raw); i++ {
			if raw[i] >= utf8.RuneSelf && isLetter(raw[i-1]) && isLetter(raw[i+1]) && strings.ContainsRune("äöüß", codePage.DecodeByte(raw[i])) {
				umlauts++
			}
		}
		if umlauts > most {
			best, most = codePage, umlauts
		}
	}
	return best
}

// wideEncoding knows UTF-16 by its mark or, failing that, by the zeros in Latin text.
func wideEncoding(raw []byte) encoding.Encoding {
	start := string(raw[:min(len(raw), 4)])
	switch {
	case len(start) < 4 && start != "\xFF\xFE":
		return nil
	case start == "\xFF\xFE\x00\x00" || start == "\x00\x00\xFE\xFF":
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case start[:2] == "\xFF\xFE" || start[0] != 0 && start[1] == 0 && start[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case start[:2] == "\xFE\xFF" || start[0] == 0 && start[1] != 0 && start[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}
