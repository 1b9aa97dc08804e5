package audio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"slices"
)

// sniffBytes is enough to tell text from samples, and only 12 ms of a live pipe.
const sniffBytes = 512

// Raw samples can begin with anything, so no signature here is shorter than three bytes.
type signature struct {
	name  string
	at    int
	magic []string
}

var (
	foreignSignatures = []signature{
		{"a picture", 0, []string{"\x89PNG", "\xff\xd8\xff\xe0", "\xff\xd8\xff\xe1", "\xff\xd8\xff\xdb", "\xff\xd8\xff\xee", "GIF8", "II*\x00\x08", "MM\x00*"}},
		{"a picture", 8, []string{"WEBP", "heic", "avif"}},
		{"a picture", 6, []string{"\x00\x00\x00\x006\x00\x00\x00(\x00"}}, // BMP
		{"a PDF document", 0, []string{"%PDF"}},
		{"an archive or office document", 0, []string{"PK\x03\x04", "\xd0\xcf\x11\xe0"}},
		{"an archive", 0, []string{"\x1f\x8b\x08", "\xfd7zXZ", "\x28\xb5\x2f\xfd", "BZh9", "7z\xbc\xaf", "Rar!", "!<arch>"}},
		{"an archive", 257, []string{"ustar"}},
		{"a program", 0, []string{"\x7fELF", "MZ\x90\x00"}},
		{"a database", 0, []string{"SQLite format"}},
	}
	compressedSignatures = []signature{
		{"MP3", 0, []string{"ID3\x02", "ID3\x03", "ID3\x04"}},
		{"FLAC", 0, []string{"fLaC"}},
		{"Ogg", 0, []string{"OggS"}},
		{"MP4", 4, []string{"ftyp"}},
		{"Matroska", 0, []string{"\x1a\x45\xdf\xa3"}},
		{"AIFF", 8, []string{"AIFF", "AIFC"}},
		{"AU", 0, []string{".snd"}},
		{"CAF", 0, []string{"caff"}},
		{"Wave64", 0, []string{"riff\x2e\x91"}},
		{"WMA", 0, []string{"\x30\x26\xb2\x75"}},
		{"AMR", 0, []string{"#!AMR"}},
	}
)

func match(signatures []signature, head []byte) string {
	for _, s := range signatures {
		if len(head) > s.at && hasPrefix(head[s.at:], s.magic...) {
			return s.name
		}
	}
	return ""
}

func hasPrefix(b []byte, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(p string) bool { return bytes.HasPrefix(b, []byte(p)) })
}

// foreignKind says what a file that is no audio is, or "".
func foreignKind(head []byte) string {
	if kind := match(foreignSignatures, head); kind != "" {
		return kind
	}
	if isText(head) {
		return "text"
	}
	return ""
}

// compressedKind names the format of audio that needs ffmpeg, or gives "".
func compressedKind(in *bufio.Reader) string {
	head, _ := in.Peek(sniffBytes)
	if kind := match(compressedSignatures, head); kind != "" {
		return kind
	}
	// An MP3 file without a tag has 11 bits for a signature, so ask for three frames in a row.
	at := 0
	for range 3 {
		head, err := in.Peek(at + 4)
		if err != nil || mp3FrameBytes(head[at:]) == 0 {
			return ""
		}
		at += mp3FrameBytes(head[at:])
	}
	return "MP3"
}

// mp3FrameBytes gives the length of the layer III frame with this header, or 0.
func mp3FrameBytes(header []byte) int {
	h := binary.BigEndian.Uint32(header)
	version, layer, bitrate, rate, padding := h>>19&3, h>>17&3, h>>12&15, h>>10&3, int(h>>9&1)
	isLayer3 := h>>21 == 0x7FF && layer == 1
	hasReservedValue := version == 1 || bitrate == 0 || bitrate == 15 || rate == 3
	if !isLayer3 || hasReservedValue {
		return 0
	}
	rateHz := []int{44100, 48000, 32000}[rate] / []int{4, 0, 2, 1}[version]
	if version == 3 {
		return 144000*[]int{32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}[bitrate-1]/rateHz + padding
	}
	return 72000*[]int{8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}[bitrate-1]/rateHz + padding
}

// isText knows ASCII, UTF-8, Windows-1252 and UTF-16 with a byte order mark. Samples
// differ in that their low bytes take all values, control characters included.
func isText(head []byte) bool {
	if hasPrefix(head, "\xff\xfe", "\xfe\xff") {
		head = bytes.ReplaceAll(head[2:], []byte{0}, nil)
	}
	ascii := 0
	for _, c := range head {
		switch {
		case c >= 0x80:
		case c >= ' ' && c != 0x7F, c == '\t', c == '\n', c == '\r':
			ascii++
		default:
			return false
		}
	}
	return 3*ascii > 2*len(head) && !isQuietAudio(head)
}

// isQuietAudio finds near silence on a DC offset, whose few values may well be letters.
func isQuietAudio(head []byte) bool {
	const stereoFrame = 4
	for i := 1; i < len(head); i += stereoFrame {
		if step := int(head[i]) - int(head[1]); step < -1 || step > 1 {
			return false
		}
	}
	return len(head) > 8*stereoFrame
}
