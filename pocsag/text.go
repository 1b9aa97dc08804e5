package pocsag

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	alphaBits   = 7
	numericBits = 4
	// maxWords holds 1,000 characters, four times the longest text known.
	maxWords = 350

	unknown = utf8.RuneError
	nul     = 0x00
	etx     = 0x03
	eot     = 0x04
	etb     = 0x17
	del     = 0x7F

	numerals = "0123456789.U -]["
)

// DIN 66003 puts the German letters in the places of these ASCII characters.
var (
	toGerman   = strings.NewReplacer("[", "Ä", `\`, "Ö", "]", "Ü", "{", "ä", "|", "ö", "}", "ü", "~", "ß")
	fromGerman = strings.NewReplacer("Ä", "[", "Ö", `\`, "Ü", "]", "ä", "{", "ö", "|", "ü", "}", "ß", "~", "§", "@")
)

// AlphaWords packs a text of up to 1,000 ASCII characters and German letters.
func AlphaWords(text string) ([]uint32, error) {
	codes := []rune(fromGerman.Replace(text))
	if at := slices.IndexFunc(codes, func(r rune) bool { return r > del }); at >= 0 {
		return nil, fmt.Errorf("a pager has no %q: use ASCII and ÄÖÜäöüß", codes[at])
	}
	return pack(codes, alphaBits, nul)
}

// NumericWords packs digits, blanks and the signs . U - [ ].
func NumericWords(text string) ([]uint32, error) {
	var codes []rune
	for _, r := range text {
		code := strings.IndexRune(numerals, r)
		if code < 0 {
			return nil, fmt.Errorf("a numeric pager has no %q: use %q", r, numerals)
		}
		codes = append(codes, rune(code))
	}
	return pack(codes, numericBits, rune(strings.IndexByte(numerals, ' ')))
}

// pack sends each code lowest bit first, and fills the last word with padding.
func pack(codes []rune, width int, padding rune) ([]uint32, error) {
	if most := maxWords * dataBits / width; len(codes) > most {
		return nil, fmt.Errorf("a text of %d characters cannot be sent: give %d at most", len(codes), most)
	}
	words := make([]uint32, (len(codes)*width+dataBits-1)/dataBits)
	for at := range len(words) * dataBits {
		code := padding
		if at/width < len(codes) {
			code = codes[at/width]
		}
		words[at/dataBits] |= uint32(code>>(at%width)&1) << (dataBits - 1 - at%dataBits)
	}
	return words, nil
}

// unpack returns the whole characters in words, and unknown for each that touches a lost one.
func unpack(words []uint32, width int) []rune {
	codes := make([]rune, len(words)*dataBits/width)
	for i := range codes {
		first, last := words[i*width/dataBits], words[((i+1)*width-1)/dataBits]
		if first == Lost || last == Lost {
			codes[i] = unknown
			continue
		}
		both := bits.Reverse64(uint64(first)<<(64-dataBits) | uint64(last)<<(64-2*dataBits))
		codes[i] = rune(both >> (i * width % dataBits) & (1<<width - 1))
	}
	return codes
}

// ASCII returns the 7-bit characters as they were sent, padding and controls
// included. Here and in Alpha and Numeric, U+FFFD stands for a lost character.
func (c Call) ASCII() string { return string(unpack(c.Words, alphaBits)) }

// Alpha returns the text as a German pager shows it. Line breaks become \n,
// other controls a blank, and the padding goes.
func (c Call) Alpha() string {
	text := strings.ReplaceAll(c.ASCII(), "\r\n", "\n")
	return toGerman.Replace(strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r == '\r' || r == '\n':
			return '\n'
		case isControl(r):
			return ' '
		}
		return r
	}, text)))
}

// Numeric returns the text as a numeric pager shows it, with the blanks that pad it.
func (c Call) Numeric() string {
	codes := unpack(c.Words, numericBits)
	for i, code := range codes {
		if code != unknown {
			codes[i] = rune(numerals[code])
		}
	}
	return string(codes)
}

func isControl(r rune) bool { return r < ' ' || r == del }
func isPadding(r rune) bool { return r == nul || r == etx || r == eot || r == etb }
