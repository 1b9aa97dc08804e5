package rtlsdr

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"
)

func TestOptionsAreReadAsRtlFMReadsThem(t *testing.T) {
	for line, want := range map[string]FM{
		"rtl_fm -f 85M":                            {RateHz: 24000, Tuned: true, Hz: 85e6},
		"/usr/bin/rtl_fm -f 85M -s 22050 -F 9 -":   {RateHz: 22050, Tuned: true, Hz: 85e6, Filtered: true},
		"nice -n -5 rtl_fm -s22.05k -l 50 -d nord": {RateHz: 22050, Squelched: true, Stick: "nord"},
		"rtl_fm -r 48K -s 200k -l 0 -p 0":          {RateHz: 48000},
		"rtl_fm -p -5 -Ts 12k -g -10 -l1":          {RateHz: 12000, Squelched: true, Corrected: true},
		"rtl_fm -l 50 -M wbfm":                     {RateHz: 32000},
		"rtl_fm -v -s 48e3 -E dc":                  {RateHz: 48000},
		"rtl_fm -s":                                {},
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

func TestSticksAreToldApartByTheirSerialNumbers(t *testing.T) {
	for serials, want := range map[string]string{
		"00000001":          "00000001",
		"00000001 00000001": " ",
		"00000001 funk2m":   "00000001 funk2m",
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
