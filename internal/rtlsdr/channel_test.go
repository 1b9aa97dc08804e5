package rtlsdr

import (
	"strings"
	"testing"
)

func TestChannelsAsPeopleTypeThem(t *testing.T) {
	for want, all := range map[int64][]string{
		86_435_000:  {"468", " Kanal 468 ", "K468", "4m 468", "468 O", "468 G/U", "468\u00a0Oberband", "86,435 MHz", "86.435M", "86.435", "86435", "86435 kHz", "86.435 kHz", "86435000", "86.435e6"},
		76_635_000:  {"468 U", "468u", "468 UB", "468 W/U", "468 G/O"},
		84_015_000:  {"347"},
		87_255_000:  {"509"},
		77_475_000:  {"510 U"},
		173_140_000: {"2m 50", "2 m 50", "2m-Band Kanal 50", "250", "2m 250"},
		167_560_000: {"2m 01 U", "2m 1 U"},
		169_810_000: {"101", "2m 101"},
		468_000_000: {"468 MHz", "468M", "468,0 MHz", "468e6", "468000000"},
	} {
		for _, typed := range all {
			if got, err := ParseChannel(typed); got != want {
				t.Errorf("%q: got %d, %v; want %d", typed, got, err, want)
			}
		}
		if back, _ := ParseChannel(ChannelName(want)); back != want {
			t.Errorf("%d is called %q, which is %d", want, ChannelName(want), back)
		}
	}
	for typed, cure := range map[string]string{
		"": "such as 468", "468; reboot": "such as 468", "-85": "such as 468", "468 X": "such as 468", "50": `"2m 50"`, "510": `"510 U"`,
		"468,471": "by itself", "468.0": "by itself", "0468": "by itself", "101,102": "by itself",
		"600": "347 to 510", "2m 468": "no channel", "2m 0": "no channel", "4m 50": "no channel", "8.5": "24 to 1766 MHz", "0.0": "24 to 1766 MHz",
	} {
		if got, err := ParseChannel(typed); err == nil || !strings.Contains(err.Error(), cure) {
			t.Errorf("%q: got %d, %v; want %q", typed, got, err, cure)
		}
	}
}

func TestAddresses(t *testing.T) {
	for typed, want := range map[string]Address{
		"": {}, "funk2m": {Serial: "funk2m"}, "tcp://Turm": {Server: "turm:1234"}, "tcp://[::1]:7373/": {Server: "[::1]:7373"},
	} {
		if got, err := ParseAddress(typed); got != want || err != nil {
			t.Errorf("%q: got %+v, %v", typed, got, err)
		}
	}
	for _, typed := range []string{"-d", "turm:1234", "tcp://", "http://turm", "tcp://turm:0", "tcp://turm:70000", "tcp://a:b@turm"} {
		if got, err := ParseAddress(typed); err == nil {
			t.Errorf("%q gave %+v", typed, got)
		}
	}
}

func TestEachSourceIsGivenTheStickThatIsMeant(t *testing.T) {
	for _, c := range []struct {
		plugged, name string
		others        []string
		want          int
		cure          string
	}{
		{"00000001", "", nil, 0, ""},
		{"00000001 00000002", "00000001", nil, 0, ""},
		{"a b", "", []string{"a"}, 1, ""},
		{"a b", "", []string{""}, 1, ""},
		{"a b", "", []string{"0"}, 1, ""},
		{"a a", First, nil, 0, ""},
		{"", "", nil, 0, "no stick is plugged in"},
		{"a b", "", nil, 0, `name one of "a", "b"`},
		{"a a", "", nil, 0, "rtl_eeprom"},
		{"a a", "a", nil, 0, "rtl_eeprom"},
		{"a", "", []string{"a"}, 0, "other sources have all sticks"},
		{"a b", "00000001", nil, 0, "no stick has the serial number"},
	} {
		var all []Listed
		for serial := range strings.FieldsSeq(c.plugged) {
			all = append(all, Listed{Serial: serial})
		}
		got, err := Choose(all, c.name, c.others)
		if got != c.want || (err == nil) != (c.cure == "") || err != nil && !strings.Contains(err.Error(), c.cure) {
			t.Errorf("%+v: got %d, %v", c, got, err)
		}
	}
}

func TestOnlyAnUnlockedTunerThatMattersIsAFault(t *testing.T) {
	const unlocked = "[R82XX] PLL not locked!|"
	for _, c := range []struct {
		said              string
		tunesToZero, want bool
	}{
		{"Found Rafael Micro R820T tuner|" + unlocked + "Tuned to 86350000 Hz.", true, false},
		{unlocked + unlocked + "Tuned to 86350000 Hz.", true, true},
		{"Tuned to 86350000 Hz.|" + unlocked, true, true},
		{"Found Rafael Micro R828D tuner|" + unlocked, true, true},
		{"Found Rafael Micro R828D tuner|Tuned to 86350000 Hz.", true, false},
		{unlocked, false, true},
	} {
		d := Diagnosis{TunesToZero: c.tunesToZero}
		for line := range strings.SplitSeq(c.said, "|") {
			d.Read(line)
		}
		if got := d.Untuned() != ""; got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
