package receiver

import (
	"cmp"
	"context"
	"slices"

	"fmsd/config"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/level"
	"fmsd/internal/input/stick"
	"fmsd/internal/radio/band"
	"fmsd/internal/rtlsdr"
)

// An Input is whatever yields samples: a card, a command, a recording or a stick.
type Input interface {
	// Feed gives each sink its samples until the input or ctx ends. It has one sink for each source that shares it.
	Feed(ctx context.Context, sinks []audio.Sink) error
}

// A tunedInput also knows each source's radio channel.
type tunedInput interface {
	Channel(sink int) *stick.Channel
}

// newInput makes the input of the sources that share one. otherSticks are those that other inputs name.
func newInput(sources []Options, otherSticks []string, keeper *level.Keeper) Input {
	first := sources[0]
	a := first.Audio
	var channelsHz []int64
	for _, s := range sources {
		channelsHz, a.Gain, a.PPM = append(channelsHz, channelHz(s.Audio)), cmp.Or(a.Gain, s.Audio.Gain), cmp.Or(a.PPM, s.Audio.PPM)
		a.Center, a.Rate, a.Stick = cmp.Or(a.Center, s.Audio.Center), cmp.Or(a.Rate, s.Audio.Rate), cmp.Or(a.Stick, s.Audio.Stick)
	}
	switch {
	case a.Tune != "" && a.Input != "":
		centerHz, _ := rtlsdr.ParseFrequency(string(a.Center)) // 0 if it is left out
		return stick.NewRecording(stick.RecordingOptions{
			Path: a.Input, Band: band.Band{CenterHz: centerHz, RateHz: a.Rate}, ChannelsHz: channelsHz, PPM: a.PPM, Progress: first.Progress, Logger: first.Logger,
		})
	case a.Tune != "":
		return stick.New(stick.Options{
			Address: address(a), OtherSticks: otherSticks, ChannelsHz: channelsHz, Gain: a.Gain, PPM: a.PPM,
			Memory: first.Memory, IsOwn: first.IsOwn, Logger: first.Logger,
		})
	case a.Input != "":
		return audio.Recording{Path: a.Input, Raw: RawFormat(a), Squelched: a.Squelch, Progress: first.Progress, Logger: first.Logger}
	}
	source := audio.Source{Device: a.Device, Card: audio.Format{RateHz: a.Rate, Channels: a.Channels}, Command: a.Command, Format: RawFormat(a), Squelch: a.Squelch}
	if fm, isFM := rtlsdr.ParseFM(a.Command); isFM { // its options beat the config, so that no stall passes for a squelch
		source.Format, source.Squelch = audio.Format{RateHz: fm.RateHz, Channels: 1}, fm.Squelched
	}
	return audio.Capture{Source: source, OtherSticks: otherSticks, Level: keeper, Logger: first.Logger}
}

// The config has been checked, so these cannot fail.

func channelHz(a config.Audio) int64 {
	hz, _ := rtlsdr.ParseChannel(string(a.Tune))
	return hz
}

func address(a config.Audio) rtlsdr.Address {
	parsed, _ := rtlsdr.ParseAddress(a.Stick)
	return parsed
}

// localStick returns the name by which a source takes a stick of this machine, if it does.
func localStick(a config.Audio) (name string, takesOne bool) {
	if fm, isFM := rtlsdr.ParseFM(a.Command); isFM {
		return fm.Stick, fm.Tuned
	}
	return address(a).Serial, a.Tune != "" && a.Input == "" && address(a).Server == ""
}

// shareInputs returns, for each input, the places of its sources. Tuned sources share one if they name the same.
func shareInputs(all []Options) (inputs [][]int) {
	sticks := sticksOf(all)
	for i, source := range all {
		at := slices.IndexFunc(inputs, func(places []int) bool {
			other := all[places[0]].Audio
			return source.Audio.Tune != "" && other.Tune != "" && source.Audio.Input == other.Input && sticks[i] == sticks[places[0]]
		})
		if at < 0 {
			inputs = append(inputs, []int{i})
		} else {
			inputs[at] = append(inputs[at], i)
		}
	}
	return inputs
}

// sticksOf returns each source's stick. One that names none means the only stick, which another source may have named.
func sticksOf(all []Options) []rtlsdr.Address {
	sticks := make([]rtlsdr.Address, len(all))
	var names []string
	var channelsHz []int64
	for i, source := range all {
		sticks[i] = address(source.Audio)
		if name, isLocal := localStick(source.Audio); isLocal && source.Audio.Tune != "" {
			names, channelsHz = append(names, name), append(channelsHz, channelHz(source.Audio))
		}
	}
	slices.Sort(names)
	names = slices.Compact(names)
	if len(names) != 2 || names[0] != "" {
		return sticks
	}
	_, tooWide := band.Plan(channelsHz)
	if listed, _ := rtlsdr.List(context.Background()); len(listed) > 1 || tooWide != nil {
		return sticks
	}
	for i := range sticks {
		sticks[i] = cmp.Or(sticks[i], rtlsdr.Address{Serial: names[1]})
	}
	return sticks
}

// otherSticks returns the sticks that the sources name which do not share this input.
func otherSticks(all []Options, sharing []int) (names []string) {
	for i, source := range all {
		if name, isLocal := localStick(source.Audio); isLocal && !slices.Contains(sharing, i) {
			names = append(names, name)
		}
	}
	return names
}
