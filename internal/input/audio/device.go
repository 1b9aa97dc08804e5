package audio

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"
)

const listTimeout = 15 * time.Second

// ErrAmbiguous marks a name that fits more than one sound card. Waiting does not cure that.
var ErrAmbiguous = errors.New("more than one sound card")

// Device is a sound card, or an input that ALSA or a sound server provides.
type Device struct {
	Name   string
	Format Format // in which it is captured unless another is asked for
	Socket string // of a USB card, such as "usb-1-1.2"
	Choice string // what to give as the device to get this one, also after a reboot
	InUse  bool   // then its Format is not known
}

// answersTo reports whether part is a part of the name, or the socket.
func (d Device) answersTo(part string) bool {
	return strings.Contains(strings.ToLower(d.Name), strings.ToLower(part)) || strings.EqualFold(d.Socket, part)
}

// Hardware tells a card from a virtual input such as "default" or "pulse".
func (d Device) Hardware() bool { return strings.Contains(d.Name, "(hw:") }

func (d Device) hasInput() bool { return d.Format.Channels > 0 }

// Devices lists the inputs. A card that a program is using is not among them.
func Devices(ctx context.Context) ([]Device, error) {
	all, err := AllDevices(ctx)
	return filter(all, Device.hasInput), err
}

// AllDevices is Devices with the cards that are in use. It disturbs no capture.
func AllDevices(ctx context.Context) ([]Device, error) {
	defer takeTurnAtCards(ctx)()
	p, err := startProcess(ctx, job{List: true}, func(silence time.Duration) (bool, error) {
		if silence >= listTimeout {
			return false, fmt.Errorf("the sound system gave no list of cards in %v; plug the card in again or restart the machine", listTimeout)
		}
		return true, nil
	}, slog.Default())
	if err != nil {
		return nil, err
	}
	defer p.stop()
	var devices []Device
	_, payload, err := p.next()
	if err == nil {
		err = json.Unmarshal(payload, &devices)
	}
	if err != nil {
		return nil, err
	}
	return withChoices(filter(devices, Device.hasInput), recordingCards(os.DirFS("/"))), nil
}

// choose picks the one input that part names. Without a name it takes the only real
// card, and never a virtual input, which would deliver silence when the card is missing.
func choose(all []Device, part string) (Device, error) {
	inputs := filter(all, Device.hasInput)
	named := func(d Device) bool { return d.answersTo(part) }
	what := fmt.Sprintf("matches %q", part)
	if part == "" {
		named, what = Device.Hardware, "is plugged in"
	}
	if exact := filter(all, func(d Device) bool { return strings.EqualFold(d.Name, part) }); len(exact) > 0 {
		named = func(d Device) bool { return slices.Contains(exact, d) }
	}
	switch found, unusable := filter(inputs, named), filter(all, named); {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return Device{}, fmt.Errorf("%w %s: %s; give a part of the name that only one has, or its socket", ErrAmbiguous, what, quoteNames(found))
	case len(unusable) > 0 && part != "":
		return Device{}, fmt.Errorf("sound card %s is busy or has no input; stop the program that uses it, which may be another fmsd", quoteNames(unusable))
	case len(inputs) == 0:
		return Device{}, fmt.Errorf("no sound card %s, and there is no other input; %s", what, NoCardAdvice)
	}
	return Device{}, fmt.Errorf("no sound card %s; plug it in, stop any program that uses it, or name one of %s", what, quoteNames(inputs))
}

// NoCardAdvice is the cure for an empty list of inputs.
const NoCardAdvice = `plug the card in, stop any program that uses it, and check that this user is in the group "audio"`

func filter(devices []Device, keep func(Device) bool) []Device {
	return slices.DeleteFunc(slices.Clone(devices), func(d Device) bool { return !keep(d) })
}

func quoteNames(devices []Device) string {
	names := make([]string, len(devices))
	for i, d := range devices {
		names[i] = strconv.Quote(d.Name)
		if d.Socket != "" {
			names[i] += " in " + d.Socket
		}
	}
	return strings.Join(names, ", ")
}
