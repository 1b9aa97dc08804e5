package receiver

import (
	"fmt"

	"fmsd/internal/input/level"
)

// keepsLevel reports whether the source is a sound card whose mixer is fmsd's.
func (o Options) keepsLevel() bool {
	isCard := len(o.Audio.Command) == 0 && o.Audio.Input == "" && o.Audio.Tune == ""
	return isCard && o.Cards != nil && !o.Audio.Level.Untouched
}

// owner names a source in its card's reservation, which ends when another card is chosen.
func (o Options) owner() string { return fmt.Sprintf("%s %q", o.Label(), o.Audio.Device) }

// newKeeper returns nil unless the source keeps its level.
func newKeeper(o Options) *level.Keeper {
	if !o.keepsLevel() {
		return nil
	}
	reserve := func(device string) { level.ServiceReservations(o.Logger).Reserve(o.owner(), device) }
	return &level.Keeper{Memory: o.Cards, Fixed: o.Audio.Level.Percent, Reserve: reserve, Logger: o.Logger}
}

// releaseOtherCards gives the desktop back the cards that no source has any more.
func (g *Group) releaseOtherCards() {
	var owners []string
	for _, r := range g.receivers {
		if r.level != nil {
			owners = append(owners, r.options.owner())
		}
	}
	level.ServiceReservations(g.receivers[0].options.Logger).KeepOnly(owners)
}

// Level returns nil unless the source with this label is a sound card whose mixer is fmsd's.
func (g *Group) Level(source string) *level.Keeper {
	if r := g.labelled(source); r != nil {
		return r.level
	}
	return nil
}
