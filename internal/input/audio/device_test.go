package audio

import (
	"errors"
	"strings"
	"testing"
)

func TestChoose(t *testing.T) {
	var (
		usb     = Device{Name: "USB PnP Sound Device: Audio (hw:1,0)", Format: Format{44100, 1}}
		codec   = Device{Name: "USB Audio CODEC: - (hw:2,0)", Format: Format{48000, 2}}
		hdmi    = Device{Name: "vc4-hdmi: MAI PCM i2s-hifi-0 (hw:0,0)", Format: Format{48000, 0}}
		virtual = Device{Name: "default", Format: Format{44100, 2}}
		system  = Device{Name: "sysdefault", Format: Format{44100, 2}}
	)
	for _, c := range []struct {
		all       []Device
		part      string
		want      Device
		says      []string
		ambiguous bool
	}{
		{all: []Device{hdmi, usb, virtual}, part: "usb", want: usb},
		{all: []Device{hdmi, usb, virtual}, part: "", want: usb},
		{all: []Device{usb, codec}, part: "codec", want: codec},
		{all: []Device{system, virtual}, part: "default", want: virtual},
		{all: []Device{usb, codec}, part: "USB", says: []string{usb.Name, codec.Name}, ambiguous: true},
		{all: []Device{usb, codec}, part: "", says: []string{usb.Name, codec.Name}, ambiguous: true},
		{all: []Device{hdmi, virtual}, part: "", says: []string{"no sound card is plugged in", `"default"`}},
		{all: []Device{usb, virtual}, part: "codec", says: []string{`no sound card matches "codec"`, usb.Name, `"default"`}},
		{all: []Device{hdmi, usb}, part: "hdmi", says: []string{"busy or has no input"}},
		{all: []Device{system, {Name: "default", Format: Format{44100, 0}}}, part: "default", says: []string{"busy or has no input"}},
		{all: nil, part: "USB", says: []string{`group "audio"`}},
	} {
		got, err := choose(c.all, c.part)
		if got != c.want || (err == nil) != (c.says == nil) || errors.Is(err, ErrAmbiguous) != c.ambiguous {
			t.Errorf("%q among %v: got %v, error %v", c.part, c.all, got, err)
			continue
		}
		for _, text := range c.says {
			if !strings.Contains(err.Error(), text) {
				t.Errorf("%q lacks %q", err, text)
			}
		}
	}
}
