package fms

import (
	"fmt"
	"math/bits"
	"strings"
	"unicode/utf8"
)

const (
	blockBytes = 4
	maxBlocks  = 25
	maxChars   = maxBlocks*blockBytes - 1 // the first byte gives the length

	endOfText = 0x04
)

// germanSet holds the characters that stand in place of ASCII ones.
var germanSet = map[byte]rune{'[': 'Ä', '\\': 'Ö', ']': 'Ü', '{': 'ä', '|': 'ö', '}': 'ü', '~': 'ß', '@': '§'}

// packText returns the bytes of a Kurztext, filled up to whole blocks.
func packText(text string) ([]byte, error) {
	text = strings.ReplaceAll(text, "\r\n", "\n")
	if n := utf8.RuneCountInString(text); n == 0 || n > maxChars {
		return nil, fmt.Errorf("the text has %d characters, a Kurztext has 1 to %d", n, maxChars)
	}
	packed := []byte{0}
	for _, r := range text {
		code, ok := characterCode(r)
		if !ok {
			return nil, fmt.Errorf("a Kurztext cannot hold %q: use letters, ÄÖÜäöüß§, digits and plain punctuation", r)
		}
		packed = append(packed, withParity(code))
	}
	for len(packed)%blockBytes != 0 {
		packed = append(packed, withParity(endOfText))
	}
	packed[0] = byte(2 * len(packed) / blockBytes)
	return packed, nil
}

func characterCode(r rune) (byte, bool) {
	if r == '\n' || r == '\r' {
		return '\r', true
	}
	for code, german := range germanSet {
		if r == german {
			return code, true
		}
	}
	_, taken := germanSet[byte(r)]
	return byte(r), r >= ' ' && r < 0x7F && !taken
}

func withParity(code byte) byte { return code | byte(bits.OnesCount8(code))<<7 }

// unpackText returns the text of the blocks, with U+FFFD for each character of
// a missing one. length is the number of blocks sent, or 0 if that is unknown.
func unpackText(blocks []block, length int) string {
	for len(blocks) > 0 && !blocks[len(blocks)-1].read {
		blocks = blocks[:len(blocks)-1]
	}
	var text strings.Builder
	var previous byte
	for at := 1; at < max(length, len(blocks))*blockBytes; at++ {
		i := at / blockBytes
		if i >= len(blocks) || !blocks[i].read {
			text.WriteRune(utf8.RuneError)
			continue
		}
		code := byte(blocks[i].word>>(at%blockBytes*8)) & 0x7F
		switch german, ok := germanSet[code]; {
		case ok:
			text.WriteRune(german)
		case code == '\r', code == '\n' && previous != '\r':
			text.WriteByte('\n')
		case code == '\t':
			text.WriteByte(' ')
		case code >= ' ' && code < 0x7F: // other control codes are padding, and must not reach a terminal
			text.WriteByte(code)
		}
		previous = code
	}
	if len(blocks) == 0 || length <= len(blocks) && !blocks[len(blocks)-1].isLast() {
		text.WriteRune(utf8.RuneError)
	}
	return text.String()
}
