package rtlsdr

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"
)

func TestOptionsAreReadAsRtlFMReadsThem(t *testing.T) {
	for line, want := range map[string]FM{
		"rtl_fm -f 85M":                            {24000, false, "0", true},
		"/usr/bin/rtl_fm -f 85M -s 22050 -":        {22050, false, "0", true},
		"nice -n -5 rtl_fm -s22.05k -l 50 -d nord": {22050, true, "nord", false},
		"rtl_fm -r 48K -s 200k -l 0 -f 85M":        {48000, false, "0", true},
		"rtl_fm -p -5 -Ts 12k -g -10 -l1":          {12000, true, "0", false},
		"rtl_fm -l 50 -M wbfm":                     {32000, false, "0", false},
		"rtl_fm -v -s 48e3 -E dc":                  {48000, false, "0", false},
		"rtl_fm -s":                                {0, false, "0", false},
	} {
		if got, ok := ParseFM(strings.Fields(line)); !ok || got != want {
			t.Errorf("%s: got %+v, want %+v", line, got, want)
		}
	}
	if got, _ := ParseFM([]string{"sh", "-c", "exec rtl_fm -s 48k"}); got.RateHz != 48000 {
		t.Errorf("behind a shell: %+v", got)
	}
	if _, ok := ParseFM([]string{"sh", "-c", "/usr/bin/rtl_fm -s 48k | /usr/bin/sox - -r 8k -"}); ok {
		t.Error("a pipeline was taken to write what its rtl_fm does")
	}
}

func TestFrequenciesAsPeopleTypeThem(t *testing.T) {
	for _, typed := range []string{"85.075", " 85,075 MHz", "85.075M", "85075", "85075 kHz", "85075000"} {
		if got, err := Command(typed, "nord"); strings.Join(got, " ") != "rtl_fm -M fm -f 85.075M -s 22050 -d nord" {
			t.Errorf("%q: got %q, %v", typed, got, err)
		}
	}
	for _, typed := range []string{"", "8.5", "Kanal 412", "85.075 -l 50", "-85", "5000"} {
		if got, err := Command(typed, ""); err == nil {
			t.Errorf("%q gave %q", typed, got)
		}
	}
}

func TestSticksAreToldApartOnlyWhereRtlFMCan(t *testing.T) {
	for serials, want := range map[string]string{
		"00000001":          "00000001",
		"00000001 00000001": " ",
		"00000001 funk2m":   " funk2m",
		"00000101 00000102": "00000101 00000102",
	} {
		sys := fstest.MapFS{"bus/usb/devices/usb1/idVendor": {Data: []byte("1d6b\n")}}
		for i, serial := range strings.Fields(serials) {
			dir := fmt.Sprint("1-1.", i)
			for name, text := range map[string]string{"idVendor": "0bda", "idProduct": "2838", "serial": serial, dir + ":1.0/uevent": []string{"DRIVER=dvb_usb_rtl28xxu", ""}[i]} {
				sys["bus/usb/devices/"+dir+"/"+name] = &fstest.MapFile{Data: []byte(text + "\n")}
			}
		}
		var choices []string
		for i, stick := range Sticks(sys) {
			if choices = append(choices, stick.Choice); stick.TVDriver != (i == 0) || stick.Socket != fmt.Sprint("usb-1-1.", i) {
				t.Errorf("got %+v", stick)
			}
		}
		if got := strings.Join(choices, " "); got != want {
			t.Errorf("%s: got %q, want %q", serials, got, want)
		}
	}
}
