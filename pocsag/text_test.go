package pocsag

import (
	"encoding/base64"
	"strings"
	"testing"

	"fmsd/internal/lab/sim"
)

func TestFixedWordsAreCodewords(t *testing.T) {
	if addressWord(2045056, 2) != syncWord || addressWord(2007664, 0) != idleWord || distance(syncEdges, 0) != edgeCount {
		t.Error("the code is not POCSAG's")
	}
}

func TestAlphaIsWhatAPagerShows(t *testing.T) {
	for sent, want := range map[string]string{
		`[\]{|}~`:              "ÄÖÜäöüß",
		"Tür 1\x04\x00":        "Tür 1",
		"Brand\r\nHof\rB3\x03": "Brand\nHof\nB3",
		"\x1b[2J\x00x":         "Ä2J x",
		"wache@example.org":    "wache@example.org",
		"\x02\x04":             "",
	} {
		if got := textCall(8, 0, sent).Alpha(); got != want {
			t.Errorf("%q gives %q, want %q", sent, got, want)
		}
	}
}

func TestNumericIsPaddedWithBlanks(t *testing.T) {
	words, err := NumericWords("112-U[3]")
	if got := (Call{Words: append(words, Lost)}).Numeric(); err != nil || got != "112-U[3]  �����" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestPlainTextsAreNotEncrypted(t *testing.T) {
	for _, text := range []string{
		longText, "", "\x02\x11\x05", "Probealarm", "+++TIME=0008300324+++TIME=0008300324", "B3/Musterdorf/Hauptstr12/2OG/HLF20",
		"FEU2/MUSTERDORF/HAUPTSTR12/2026122100123", "Verkehrsunfall/B27/Km12", "N5012345E0812345/RD2/Sturz/Ab3", "202612211745001234567890",
		"B3\x1fMusterdorf\x1eHauptstr. 1\x1f2.OG\x1e17:45", "\x02B 3\x1f1/46\x1f17:45\x1fA7 km 3\x03", "FwMusterdorfZug1Gr2AlarmB3", "H1Y/VU/A7/Km123/RiKS/2Pkw/1Lkw",
	} {
		if textCall(8, 0, text).Encrypted() {
			t.Errorf("%q is taken for encrypted", text)
		}
	}
}

func TestCiphertextsAreEncrypted(t *testing.T) {
	const n = 2000
	r := sim.NewRand(1)
	for _, length := range []int{40, 80} {
		var random, letters int
		for range n {
			cipher := make([]byte, length)
			for i := range cipher {
				cipher[i] = byte(r.Uint32())
			}
			if !textCall(8, 0, base64.StdEncoding.EncodeToString(cipher)+"\x04").Encrypted() {
				letters++
			}
			for i := range cipher {
				cipher[i] &= del
			}
			if !textCall(8, 0, string(cipher)).Encrypted() {
				random++
			}
		}
		if max(random, letters) > n/200 {
			t.Errorf("of %d ciphertexts of %d bytes, %d raw and %d in Base64 pass for plain", n, length, random, letters)
		}
	}
}

func TestWhatCannotBeSentIsExplained(t *testing.T) {
	transmit := func(e Encoder, c Call) error { _, err := e.Transmit(c); return err }
	_, tooLong := AlphaWords(strings.Repeat("x", 1001))
	_, slow := NewDecoder(4000)
	for want, err := range map[string]error{
		"1000 at most":      tooLong,
		"8000 to 192000":    slow,
		"512, 1200 or 2400": transmit(Encoder{RateHz: rateHz, Baud: 600}, Call{RIC: 8}),
		"2097151 at most":   transmit(Encoder{RateHz: rateHz}, Call{RIC: 2097152}),
		"0 to 3":            transmit(Encoder{RateHz: rateHz}, Call{RIC: 8, Function: 4}),
		"reads as a pause":  transmit(Encoder{RateHz: rateHz}, Call{RIC: 2007665}),
		"words of 20 bits":  transmit(Encoder{RateHz: rateHz}, Call{RIC: 8, Words: []uint32{Lost}}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q in it", err, want)
		}
	}
}
