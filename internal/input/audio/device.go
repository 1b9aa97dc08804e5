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
}

// Hardware tells a card from a virtual input such as "default" or "pulse".
func (d Device) Hardware() bool { return strings.Contains(d.Name, "(hw:") }

func (d Device) hasInput() bool { return d.Format.Channels > 0 }

// Devices lists the inputs. A card that another program is using is not among them.
func Devices(ctx context.Context) ([]Device, error) {
	p, err := startProcess(job{List: true}, slog.Default())
	if err != nil {
		return nil, err
	}
	defer p.stop()
	for range listTimeout / tick {
		_, payload, err := p.next()
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err == nil:
			var devices []Device
			err := json.Unmarshal(payload, &devices)
			return filter(devices, Device.hasInput), err
		case !errors.Is(err, os.ErrDeadlineExceeded):
			return nil, err
		}
	}
	return nil, fmt.Errorf("the sound system gave no list of cards in %v; plug the card in again or restart the machine", listTimeout)
}

// choose picks the one input that part names. Without a name it takes the only real
// card, and never a virtual input, which would deliver silence when the card is missing.
func choose(all []Device, part string) (Device, error) {
	inputs := filter(all, Device.hasInput)
	named := func(d Device) bool { return strings.Contains(strings.ToLower(d.Name), strings.ToLower(part)) }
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
		return Device{}, fmt.Errorf("%w %s: %s; give a part of the name that only one has", ErrAmbiguous, what, quoteNames(found))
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
	}
	return strings.Join(names, ", ")
}
