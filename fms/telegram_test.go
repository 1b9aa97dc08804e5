package fms

import (
	"strings"
	"testing"
)

func airOrder(w word) string {
	var s strings.Builder
	for i := range wordBits {
		s.WriteByte('0' + byte(w>>i&1))
	}
	return s.String()
}

func TestWordsMatchThoseHeardOnTheAir(t *testing.T) {
	head := Telegram{ID: 0x62640799, Status: 0xA, Direction: ToVehicle, TKI: 2}
	packed, err := packText("Unw" + strings.Repeat(" ", 40) + "Yach")
	if err != nil {
		t.Fatal(err)
	}
	words := head.words(packed)
	for i, want := range map[int]string{
		0:  "011001000110001000001110100110010101010100101010",
		1:  "000110001010101001110111111011100101010101000100",
		12: "100110101000011111000110000101111101010111011100",
	} {
		if got := airOrder(words[i]); got != want {
			t.Errorf("word %d is\n%s, want\n%s", i, got, want)
		}
	}
	if got := words[0].telegram(); got != head {
		t.Errorf("read back %+v, want %+v", got, head)
	}
}

func TestParseID(t *testing.T) {
	if id, err := ParseID("0905a461"); err != nil || id.String() != "0905A461" {
		t.Errorf("got %v, %v", id, err)
	}
	for _, bad := range []string{"", "6756", "123456789", "1234567G", "+1234567", "0x123456", "1234_567"} {
		if _, err := ParseID(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}

func TestEveryStatusHasAText(t *testing.T) {
	for status := range uint8(16) {
		if StatusText(FromVehicle, status) == "" || StatusText(ToVehicle, status) == "" {
			t.Errorf("status %X lacks a text", status)
		}
	}
	if got := StatusText(FromVehicle, 3); got != "Einsatz übernommen" {
		t.Errorf("status 3 is %q", got)
	}
	if got := StatusText(ToVehicle, 16); got != "" {
		t.Errorf("status 16 is %q", got)
	}
}
