//go:build cgo

package audio

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"time"

	"github.com/gordonklaus/portaudio"

	"fmsd/internal/mixer"
)

const (
	// Shorter blocks deliver an alarm sooner, longer ones wake the processor less often.
	blockLength = 100 * time.Millisecond
	// The card's buffer has to bridge the time in which a busy Pi does not run this process.
	cardBuffer = 4 * blockLength
)

// scanCards starts PortAudio. It is never terminated: the process ends instead.
func scanCards() ([]Device, []*portaudio.DeviceInfo, error) {
	runtime.LockOSThread()
	if err := portaudio.Initialize(); err != nil {
		return nil, nil, fmt.Errorf("PortAudio does not start: %w; check the ALSA configuration with \"arecord -l\"", err)
	}
	infos, err := portaudio.Devices()
	if err != nil {
		return nil, nil, fmt.Errorf("listing the sound cards: %w", err)
	}
	devices := make([]Device, len(infos))
	for i, info := range infos {
		devices[i] = Device{Name: info.Name, Format: Format{int(info.DefaultSampleRate), min(info.MaxInputChannels, 2)}}
	}
	locate(os.DirFS("/"), devices)
	return devices, infos, nil
}

func listCards(out *frameWriter) error {
	devices, _, err := scanCards()
	if err != nil {
		return err
	}
	return out.writeJSON(frameDevices, devices)
}

// captureCard reports the samples of a card until it fails.
func captureCard(j job, orders <-chan []mixer.Control, out *frameWriter) error {
	devices, infos, err := scanCards()
	if err != nil {
		return err
	}
	wanted := j.Source.Card
	device, err := choose(devices, j.Source.Device)
	if err != nil {
		return err
	}
	stream, block, format, err := openCard(infos[slices.Index(devices, device)], Format{
		RateHz:   cmp.Or(wanted.RateHz, min(device.Format.RateHz, MaxRateHz)),
		Channels: cmp.Or(wanted.Channels, device.Format.Channels),
	})
	if err != nil {
		cure := "check that no other program uses it"
		if wanted != (Format{}) {
			cure = "leave out rate and channels to use the card's own"
		}
		return fmt.Errorf("sound card %q does not open at %v: %w; %s", device.Name, format, err, cure)
	}
	if err := out.writeJSON(frameOpened, Opening{Name: device.Name, Format: format, Live: true}); err != nil {
		return err
	}
	followOrders := func() error { return nil }
	if card, name := mixerOf(os.DirFS("/"), device); j.Mixer && name != "" {
		card.Channels = format.Channels
		if followOrders, err = takeMixer(card, name, orders, out); err != nil {
			return err
		}
	}
	payload := make([]byte, len(block)*signed16.bytes)
	debug.FreeOSMemory() // next to nothing is allocated from here on, so no collection would
	err = stream.Start() // last, because from here on the card's buffer fills
	for err == nil {
		switch err = stream.Read(); {
		case errors.Is(err, portaudio.InputOverflowed):
			// PortAudio does not say where the gap lies, so this block goes with it.
			err = out.write(frameOverflow, nil)
		case err == nil:
			for i, sample := range block {
				binary.LittleEndian.PutUint16(payload[2*i:], uint16(sample))
			}
			err = out.write(frameSamples, payload)
		}
		if err == nil {
			err = followOrders()
		}
	}
	return fmt.Errorf("sound card %q failed: %w; check its plug and the power supply", device.Name, err)
}

// openCard opens a stream whose Read fills block, and gives the format that the card really delivers.
func openCard(info *portaudio.DeviceInfo, f Format) (stream *portaudio.Stream, block []int16, actual Format, err error) {
	if err := f.Check(); err != nil {
		return nil, nil, f, err
	}
	frames := min(f.RateHz/int(time.Second/blockLength), maxPayloadBytes/signed16.bytes/f.Channels)
	block = make([]int16, frames*f.Channels)
	stream, err = portaudio.OpenStream(portaudio.StreamParameters{
		Input:           portaudio.StreamDeviceParameters{Device: info, Channels: f.Channels, Latency: max(cardBuffer, info.DefaultHighInputLatency)},
		SampleRate:      float64(f.RateHz),
		FramesPerBuffer: frames,
		Flags:           portaudio.DitherOff,
	}, block)
	if err != nil {
		return nil, nil, f, err
	}
	f.RateHz = int(math.Round(stream.Info().SampleRate))
	return stream, block, f, nil
}
