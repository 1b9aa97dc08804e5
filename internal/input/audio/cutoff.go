package audio

import (
	"bytes"
	"encoding/binary"
	"io"
)

// endsEarly finds the cuts in MP3 and Ogg files, which ffmpeg passes over in silence.
func endsEarly(kind string, file io.ReaderAt, size int64) bool {
	switch kind {
	case "MP3":
		return mp3EndsEarly(file, size)
	case "Ogg":
		return oggEndsEarly(file, size)
	}
	return false
}

func readAt(file io.ReaderAt, offset int64, size int) []byte {
	buf := make([]byte, size)
	n, _ := file.ReadAt(buf, offset) // less is no error here
	return buf[:n]
}

// mp3EndsEarly compares with the length that most encoders put into the first frame.
func mp3EndsEarly(file io.ReaderAt, size int64) bool {
	const id3HeaderBytes, hasFramesAndBytes = 10, 3
	var start int64
	if tag := readAt(file, 0, id3HeaderBytes); len(tag) == id3HeaderBytes && hasPrefix(tag, "ID3") {
		for _, sevenBits := range tag[6:] {
			start = start<<7 | int64(sevenBits)
		}
		start += id3HeaderBytes
	}
	frame := readAt(file, start, 64)
	for _, marker := range []string{"Xing", "Info"} {
		if _, info, _ := bytes.Cut(frame, []byte(marker)); len(info) >= 12 && info[3]&hasFramesAndBytes == hasFramesAndBytes {
			// Encoders disagree on whether tags count.
			return int64(binary.BigEndian.Uint32(info[8:])) > size
		}
	}
	return false
}

// oggEndsEarly checks that the last page is whole. A page has a header, the lengths of its segments, and the segments.
func oggEndsEarly(file io.ReaderAt, size int64) bool {
	const headerBytes, maxPageBytes = 27, 1 << 16
	tail := readAt(file, max(size-maxPageBytes, 0), maxPageBytes)
	at := bytes.LastIndex(tail, []byte("OggS\x00"))
	if at < 0 {
		return false
	}
	page := tail[at:]
	if len(page) < headerBytes {
		return true
	}
	tableEnd := headerBytes + int(page[headerBytes-1])
	length := tableEnd
	for _, segment := range page[headerBytes:min(tableEnd, len(page))] {
		length += int(segment)
	}
	return length > len(page)
}
