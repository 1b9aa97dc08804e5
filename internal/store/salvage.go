package store

import (
	"encoding/binary"
	"math/bits"
	"os"
)

// SQLite finds a row by way of the schema and a tree of pages, so one bad page can hide all rows. This file reads
// the pages one by one instead. The format is at https://sqlite.org/fileformat2.html.

const (
	usualPageBytes = 4096
	// maxRowBytes is far above any row of ours, and keeps a damaged length from taking the memory.
	maxRowBytes = 1 << 20

	// A page's first byte. A table without row numbers is stored like an index.
	indexInterior, indexLeaf, tableLeaf = 0x02, 0x0a, 0x0d

	journalHeaderBytes, frameHeaderBytes = 32, 24
)

var bigEndian = binary.BigEndian

// A rawFile is a database read without SQLite. No connection may be open: closing the file would drop its locks.
type rawFile struct {
	file, journal *os.File
	pageBytes     int
	pages         uint32
	newer         map[uint32]int64 // where the journal has a page's last version
}

// A rawRow holds nil, int64 and string values. seq is 0 in a table without row numbers.
type rawRow struct {
	seq    int64
	values []any
}

func openRaw(path string) (*rawFile, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	f := &rawFile{file: file, pageBytes: usualPageBytes, newer: map[uint32]int64{}}
	header := make([]byte, 18)
	_, _ = file.ReadAt(header, 0) // an unreadable header is one of zeros
	if size := bigEndian.Uint16(header[16:]); string(header[:6]) == "SQLite" && size >= 512 && bits.OnesCount16(size) == 1 {
		f.pageBytes = int(size)
	}
	f.pages = uint32(fileBytes(path) / int64(f.pageBytes))
	if f.journal, err = os.Open(path + "-wal"); err == nil {
		f.readJournal()
	}
	return f, nil
}

func (f *rawFile) close() {
	_ = f.file.Close()
	_ = f.journal.Close() // a nil file only returns an error
}

// readJournal notes the pages of committed transactions. Frames with another salt are left over from earlier ones.
func (f *rawFile) readJournal() {
	header, frame := make([]byte, journalHeaderBytes), make([]byte, frameHeaderBytes+f.pageBytes)
	if _, err := f.journal.ReadAt(header, 0); err != nil {
		return
	}
	uncommitted := map[uint32]int64{}
	for at := int64(journalHeaderBytes); ; at += int64(len(frame)) {
		if _, err := f.journal.ReadAt(frame, at); err != nil || string(frame[8:16]) != string(header[16:24]) {
			return
		}
		uncommitted[bigEndian.Uint32(frame)] = at + frameHeaderBytes
		if commits := bigEndian.Uint32(frame[4:]) > 0; commits {
			for page, offset := range uncommitted {
				f.newer[page] = offset
			}
			clear(uncommitted)
		}
	}
}

// page returns zeros for what cannot be read.
func (f *rawFile) page(number uint32) []byte {
	page := make([]byte, f.pageBytes)
	if at, ok := f.newer[number]; ok {
		_, _ = f.journal.ReadAt(page, at)
	} else {
		_, _ = f.file.ReadAt(page, (int64(number)-1)*int64(f.pageBytes))
	}
	return page
}

// rows yields the rows of all tables and indexes. Deleted ones were overwritten, and do not come back.
func (f *rawFile) rows(yield func(rawRow) bool) {
	last := f.pages + uint32(len(f.newer))
	for number := uint32(2); number <= last; number++ { // the first page has only the schema
		page := f.page(number)
		pointers := page[8:]
		switch page[0] {
		case tableLeaf, indexLeaf:
		case indexInterior:
			pointers = page[12:]
		default:
			continue
		}
		for i := range min(int(bigEndian.Uint16(page[3:])), len(pointers)/2) {
			cell := cutter{rest: page}
			cell.take(int64(bigEndian.Uint16(pointers[2*i:])))
			if row, ok := f.row(page[0], &cell); ok && !yield(row) {
				return
			}
		}
	}
}

func (f *rawFile) row(pageType byte, cell *cutter) (row rawRow, ok bool) {
	if pageType == indexInterior {
		cell.take(4) // the page of its left child
	}
	size, usable := cell.varint(), int64(f.pageBytes)
	mostLocal, leastLocal := (usable-12)*64/255-23, (usable-12)*32/255-23
	if pageType == tableLeaf {
		row.seq, mostLocal = cell.varint(), usable-35
	}
	if size < 0 || size > maxRowBytes {
		return row, false
	}
	local := size
	if size > mostLocal {
		local = leastLocal + (size-leastLocal)%(usable-4)
		if local > mostLocal {
			local = leastLocal
		}
	}
	payload := append([]byte(nil), cell.take(local)...)
	for link := cell; int64(len(payload)) < size && !cell.overrun; {
		next := uint32(link.integer(4))
		if next == 0 {
			return row, false
		}
		overflow := f.page(next)
		payload, link = append(payload, overflow[4:]...), &cutter{rest: overflow}
	}
	if cell.overrun {
		return row, false
	}
	row.values, ok = decodeRecord(payload[:size])
	return row, ok
}

// decodeRecord fails unless the values fill the record exactly, and are of the types that our tables have.
func decodeRecord(record []byte) (values []any, ok bool) {
	body := cutter{rest: record}
	types := cutter{rest: body.take((&cutter{rest: record}).varint())}
	types.varint() // the header's length
	for len(types.rest) > 0 {
		switch serial := types.varint(); {
		case serial == 0:
			values = append(values, nil)
		case serial >= 1 && serial <= 6:
			values = append(values, body.integer([]int64{1, 2, 3, 4, 6, 8}[serial-1]))
		case serial == 8, serial == 9:
			values = append(values, serial-8)
		case serial >= 13 && serial%2 == 1:
			values = append(values, string(body.take((serial-13)/2)))
		default:
			return nil, false
		}
	}
	return values, !types.overrun && !body.overrun && len(body.rest) == 0
}

// A cutter takes values from the front of some bytes. Past their end it gives zeros, and notes that.
type cutter struct {
	rest    []byte
	overrun bool
}

func (c *cutter) take(n int64) (taken []byte) {
	if n < 0 || n > int64(len(c.rest)) {
		c.rest, c.overrun = nil, true
		return nil
	}
	taken, c.rest = c.rest[:n], c.rest[n:]
	return taken
}

func (c *cutter) integer(bytes int64) (n int64) {
	for _, b := range c.take(bytes) {
		n = n<<8 | int64(b)
	}
	unused := 64 - 8*bytes
	return n << unused >> unused // extends the sign
}

func (c *cutter) varint() (n int64) {
	for range 8 {
		b := c.integer(1)
		n = n<<7 | b&0x7f
		if b >= 0 {
			return n
		}
	}
	return n<<8 | c.integer(1)&0xff
}
