package audio

import (
	"errors"
	"io/fs"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestTwinCardsAreToldApartBySocket(t *testing.T) {
	link := func(to string) *fstest.MapFile { return &fstest.MapFile{Mode: fs.ModeSymlink, Data: []byte(to)} }
	root := fstest.MapFS{
		"sys/class/sound/card1/device":        link("../../../1-1.2:1.0"),
		"sys/class/sound/card2/device":        link("../../../1-1.2.4:1.0"),
		"sys/class/sound/card3/device":        link("../../../1-1.3:1.0"),
		"proc/asound/card1/pcm0c/sub0/status": {Data: []byte("closed\n")},
		"proc/asound/card3/pcm0c/sub0/status": {Data: []byte("state: RUNNING\n")},
		"proc/asound/cards": {Data: []byte(" 1 [Device         ]: USB-Audio - USB PnP Sound Device\n      C-Media at usb-1.2, full speed\n" +
			" 3 [CODEC          ]: USB-Audio - USB Audio CODEC\n      Burr-Brown at usb-1.3, full speed\n")},
	}
	cards := []Device{{Name: "USB PnP Sound Device: Audio (hw:1,0)", Format: mono}, {Name: "USB PnP Sound Device: Audio (hw:2,0)", Format: mono}, {Name: "default", Format: mono}}
	locate(root, cards)

	if card, name := mixerOf(root, cards[1]); name != "hw:2" || card.Device != "1-1.2.4:1.0" || card.Socket != "usb-1-1.2.4" || !slices.Equal(card.Twins, []string{"usb-1-1.2"}) {
		t.Errorf("got the mixer %q of %+v", name, card)
	}
	if _, name := mixerOf(root, cards[2]); name != "" {
		t.Errorf("the mixer %q is the desktop's", name)
	}
	if _, err := choose(cards, "PnP"); !errors.Is(err, ErrAmbiguous) || !strings.Contains(err.Error(), "usb-1-1.2.4") {
		t.Errorf("got %v, want the sockets to choose from", err)
	}
	var choices []string
	for i, d := range withChoices(cards, recordingCards(root)) {
		choices = append(choices, d.Choice)
		if got, err := choose(cards, d.Choice); !d.InUse && got != cards[i] {
			t.Errorf("%q picks %v, %v", d.Choice, got, err)
		}
	}
	if want := []string{"usb-1-1.2", "usb-1-1.2.4", "default", "USB Audio CODEC"}; !slices.Equal(choices, want) {
		t.Errorf("got %q, want %q", choices, want)
	}
}
