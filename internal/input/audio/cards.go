package audio

import (
	"context"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"fmsd/internal/mixer"
)

// What PortAudio does not tell about the cards is read from the kernel. root is os.DirFS("/").

var (
	cardNumber   = regexp.MustCompile(`\(hw:(\d+),\d+\)$`)
	usbInterface = regexp.MustCompile(`^(\d+-[\d.]+):\d+\.\d+$`)
	listedCard   = regexp.MustCompile(`(?m)^ *(\d+) \[.*?\]: .*? - (.*)$`)
)

// locate gives each USB card its socket.
func locate(root fs.FS, devices []Device) {
	for i, d := range devices {
		if card := cardNumber.FindStringSubmatch(d.Name); card != nil {
			_, devices[i].Socket = placeOf(root, card[1])
		}
	}
}

// placeOf returns the kernel's name for the device that has this card, and its socket if it is on USB.
func placeOf(root fs.FS, number string) (device, socket string) {
	target, err := fs.ReadLink(root, "sys/class/sound/card"+number+"/device")
	if err != nil {
		return "", ""
	}
	device = path.Base(target)
	if usb := usbInterface.FindStringSubmatch(device); usb != nil {
		socket = "usb-" + usb[1]
	}
	return device, socket
}

// sharedInputs stand for whichever card the desktop or ALSA has chosen, so their mixer is not ours.
var sharedInputs = []string{"default", "sysdefault", "pulse", "pipewire", "jack"}

// mixerOf says which card an input is, and returns ALSA's name for its mixer, or "".
// An input that somebody has defined for ALSA may have a mixer of the same name.
func mixerOf(root fs.FS, d Device) (card mixer.Card, name string) {
	number := cardNumber.FindStringSubmatch(d.Name)
	switch {
	case slices.Contains(sharedInputs, d.Name):
		return card, ""
	case number == nil:
		return mixer.Card{Name: d.Name}, d.Name
	}
	card.Name, _, _ = strings.Cut(d.Name, ": ")
	card.Device, card.Socket = placeOf(root, number[1])
	list, _ := fs.ReadFile(root, "proc/asound/cards")
	for _, other := range listedCard.FindAllStringSubmatch(string(list), -1) {
		if other[1] != number[1] && other[2] == card.Name {
			_, socket := placeOf(root, other[1])
			card.Twins = append(card.Twins, socket)
		}
	}
	return card, "hw:" + number[1]
}

// recordingCards lists the cards from which some program records.
func recordingCards(root fs.FS) (busy []Device) {
	list, _ := fs.ReadFile(root, "proc/asound/cards") // missing where there is no card
	for _, card := range listedCard.FindAllStringSubmatch(string(list), -1) {
		if status, _ := fs.ReadFile(root, "proc/asound/card"+card[1]+"/pcm0c/sub0/status"); strings.HasPrefix(string(status), "state:") {
			busy = append(busy, Device{Name: card[2] + ": (hw:" + card[1] + ",0)", InUse: true})
		}
	}
	locate(root, busy)
	return busy
}

// withChoices joins free and busy inputs, and gives each the name that will still pick it after a reboot.
func withChoices(free, busy []Device) []Device {
	all := slices.Concat(free, filter(busy, func(b Device) bool {
		return !slices.ContainsFunc(free, func(d Device) bool { return cardNumber.FindString(d.Name) == cardNumber.FindString(b.Name) })
	}))
	for i, d := range all {
		model, _, _ := strings.Cut(d.Name, ": ")
		all[i].Choice = d.Name
		for _, part := range []string{d.Socket, model} {
			if part != "" && len(filter(all, func(other Device) bool { return other.answersTo(part) })) == 1 {
				all[i].Choice = part
			}
		}
	}
	return all
}

// PortAudio opens every card as it starts, and a card that is open is busy for all others.
var cardTurn = make(chan struct{}, 1)

// takeTurnAtCards waits for another capture process to have started, but not for one that hangs.
func takeTurnAtCards(ctx context.Context) (done func()) {
	select {
	case cardTurn <- struct{}{}:
		return sync.OnceFunc(func() { <-cardTurn })
	case <-time.After(retryInterval):
	case <-ctx.Done():
	}
	return func() {}
}
