package mixer

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func volume(name string, top int, steps ...int) Control {
	return Control{Name: name, Top: top, Steps: steps}
}

func toggle(name string, steps ...int) Control { return Control{name, 1, []string{Off, On}, steps} }

func choice(name string, step int, choices ...string) Control {
	return Control{name, len(choices) - 1, choices, []int{step}}
}

// changes lists what a plan would change on a card with these controls, and names its level.
func changes(controls []Control, stored []Value, level ...float64) string {
	card := Card{Controls: slices.DeleteFunc(slices.Clone(controls), func(c Control) bool { return !Matters(c) })}
	planned := Card{Controls: card.Plan(card.Setting().With(stored...), level)}
	main, _ := planned.Volume()
	lines := []string{"level: " + main.Name}
	for i, c := range planned.Controls {
		if !slices.Equal(c.Steps, card.Controls[i].Steps) {
			lines = append(lines, fmt.Sprint(c.Name, c.Steps))
		}
	}
	return strings.Join(lines, "; ")
}

func TestPlansForCardsOfEachKind(t *testing.T) {
	cheap := []Control{toggle("Mic Playback Switch", 0), volume("Mic Playback Volume", 127, 3), toggle("Mic Capture Switch", 0), volume("Mic Capture Volume", 16, 5), toggle("Auto Gain Control", 1)}
	selecting := []Control{
		toggle("Mic Capture Switch", 0), volume("Mic Capture Volume", 6928, 100, 100), toggle("Line Capture Switch", 0), volume("Line Capture Volume", 6928, 2079, 4001),
		toggle("IEC958 In Capture Switch", 0), choice("PCM Capture Source", 1, "Mic", "Line", "IEC958 In"), toggle("PCM Capture Switch", 0), volume("PCM Capture Volume", 6928, 9, 9),
	}
	onBoard := []Control{
		volume("Rear Mic Boost Volume", 3, 3, 3), choice("Input Source", 0, "Rear Mic", "Line"), volume("Capture Volume", 46, 46, 46), toggle("Capture Switch", 1, 0),
		volume("Capture Volume,1", 46, 0, 0), toggle("Capture Switch,1", 0, 0),
	}
	hat := []Control{
		volume("Capture Volume", 63, 39, 39), choice("ALC Function", 3, "Off", "Right", "Left", "Stereo"), volume("ALC Max Gain", 7, 7), choice("ALC Mode", 1, "ALC", "Limiter"),
	}
	mixing := func(mic, line int) []Control {
		return []Control{volume("Mic Capture Volume", 10, 1), toggle("Mic Capture Switch", mic), volume("Line Capture Volume", 10, 2), toggle("Line Capture Switch", line)}
	}
	for want, got := range map[string]string{
		"level: Mic Capture Volume; Mic Capture Switch[1]; Auto Gain Control[0]":                        changes(cheap, nil),
		"level: Mic Capture Volume; Mic Capture Switch[1]; Mic Capture Volume[8]; Auto Gain Control[0]": changes(cheap, []Value{{Name: "Mic Capture Volume", Percent: []float64{9}}}, 50, 70),
		"level: Line Capture Volume; Line Capture Switch[1]; PCM Capture Switch[1]":                     changes(selecting, nil),
		"level: Mic Capture Volume; Mic Capture Switch[1]; Mic Capture Volume[0 6928]; PCM Capture Source[0]; PCM Capture Switch[1]": changes(
			selecting, []Value{{Name: "PCM Capture Source", Choice: "Mic"}}, 0, 100),
		"level: Capture Volume; Rear Mic Boost Volume[0 0]; Capture Volume[14 14]; Capture Switch[1 1]": changes(
			onBoard, []Value{{Name: "Rear Mic Boost Volume", Percent: []float64{0}}, {Name: "Capture Volume", Percent: []float64{30}}, {Name: "Input Source", Choice: "CD"}, {Name: "Gone", Choice: On}}),
		"level: Capture Volume; ALC Function[0]":           changes(hat, nil),
		"level: Line Capture Volume":                       changes(mixing(0, 1), nil),
		"level: Mic Capture Volume; Mic Capture Switch[1]": changes(mixing(0, 0), nil),
		"level: ": changes([]Control{volume("PCM Playback Volume", 128, 9, 9)}, nil, 30),
	} {
		if got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestEveryStepSurvivesBeingStored(t *testing.T) {
	for _, top := range []int{1, 3, 16, 127, 255, 6928, 65536} {
		for step := range top + 1 {
			c := volume("Capture Volume", top, step)
			if v := c.Value(); c.allAt(0).at(v).Steps[0] != step || top <= 100 && v.Percent[0] != float64(int(v.Percent[0])) {
				t.Fatalf("step %d of %d is stored as %v", step, top, v.Percent)
			}
		}
	}
}

func TestACardFindsItsOwnSetting(t *testing.T) {
	stored := []Setting{{Name: "CODEC", Socket: "usb-1"}, {Name: "PnP", Socket: "usb-2"}, {Name: "PnP", Socket: "usb-3"}}
	for _, c := range []struct {
		card Card
		want string
	}{
		{Card{Name: "PnP", Socket: "usb-3"}, "usb-3"},
		{Card{Name: "CODEC", Socket: "usb-2"}, "usb-1"},
		{Card{Name: "PnP", Socket: "usb-4", Twins: []string{"usb-2"}}, "usb-3"},
		{Card{Name: "CODEC", Socket: "usb-4", Twins: []string{"usb-1"}}, ""},
		{Card{Name: "Another", Socket: "usb-1"}, ""},
	} {
		if got, known := c.card.Among(stored); got.Socket != c.want || known != (c.want != "") {
			t.Errorf("%+v gets %+v, want the one of %q", c.card, got, c.want)
		}
	}
}

func TestValuesThatDoNotFitAreRefused(t *testing.T) {
	card := Card{Controls: []Control{volume("Capture Volume", 46, 1, 1), choice("Input Source", 0, "Mic", "Line"), toggle("Capture Switch", 1)}}
	for reason, v := range map[string]Value{
		"between 0 and 100": {Name: "Capture Volume", Percent: []float64{30, -1}},
		"one for each":      {Name: "Capture Volume", Percent: []float64{1, 2, 3}},
		"in percent":        {Name: "Capture Volume"},
		"one of: Mic, Line": {Name: "Input Source", Choice: "CD"},
		"no control":        {Name: "Capture Switch", Choice: Off},
	} {
		if err := card.Check(v); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%+v: got %v, want %q", v, err, reason)
		}
	}
}
