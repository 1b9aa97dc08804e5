// Package level keeps a sound card at its capture level, changes that, and finds the right one.
package level

import (
	"log/slog"
	"slices"
	"sync"
	"time"

	"fmsd/internal/health"
	"fmsd/internal/mixer"
	"fmsd/internal/wake"
)

// FaultLevel is the health code for a card whose controls cannot be set.
const FaultLevel = "audio_level"

// Controls that could not be locked, or not be set, are set again this often.
const repeatEvery = 2 * time.Second

// Memory has the cards' stored settings.
type Memory interface {
	// Cards returns the same pointer until they change.
	Cards() *[]mixer.Setting
	// RememberCard stores a card that is new, or that has moved from another socket.
	RememberCard(s mixer.Setting, from string) error
}

// A Keeper says where the controls of one source's card are to stand. The capture calls Opened, Orders, Answered,
// Samples and Closed from its goroutine; the other methods may be called from any.
type Keeper struct {
	Memory  Memory
	Fixed   []float64 // the level from the config, which beats the stored one
	Reserve func(device string)
	Logger  *slog.Logger

	changing sync.Mutex // one change at a time
	changed  wake.Signal

	mu         sync.Mutex
	card       *mixer.Card // nil unless one is open that has a mixer
	openings   int
	stored     *[]mixer.Setting
	setting    mixer.Setting // of all controls, also where it could not be stored
	trial      []float64
	finding    bool
	due        bool // new orders are
	unanswered bool
	answeredAt time.Time
	excerpt    *excerpt
}

// Opened takes a card as it was found, and returns the first orders. One that is new keeps its level.
func (k *Keeper) Opened(card mixer.Card) []mixer.Control {
	if card.Device != "" {
		k.Reserve(card.Device)
	}
	setting, from := k.settingOf(card)
	if len(setting.Controls) > 0 {
		if err := k.Memory.RememberCard(setting, from); err != nil {
			k.Logger.Warn("the card's level holds only until fmsd ends", "error", err)
		}
	}

	k.mu.Lock()
	defer k.mu.Unlock()
	k.card, k.setting, k.stored, k.openings = &card, setting, nil, k.openings+1
	k.due, k.unanswered = false, true
	orders := card.Plan(setting, k.Fixed)
	for i, found := range card.Controls {
		if !slices.Equal(found.Steps, orders[i].Steps) {
			k.Logger.Info("setting the sound card", "was", found.Value().String(), "now", orders[i].Value().String())
		}
	}
	return orders
}

// settingOf lays what is stored over what was in force, and that over what is found. It also returns the socket that is stored.
func (k *Keeper) settingOf(card mixer.Card) (setting mixer.Setting, from string) {
	k.mu.Lock()
	defer k.mu.Unlock()
	inForce, _ := card.Among([]mixer.Setting{k.setting})
	stored, isStored := card.Among(*k.Memory.Cards())
	if !isStored {
		stored.Socket = card.Socket
	}
	return card.Setting().With(inForce.Controls...).With(stored.Controls...), stored.Socket
}

// Orders returns the controls to set, if there is anything to do. The next come only after Answered.
func (k *Keeper) Orders() (orders []mixer.Control, due bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.card == nil || k.unanswered {
		return nil, false
	}
	if stored := k.Memory.Cards(); stored != k.stored {
		if setting, known := k.card.Among(*stored); known {
			k.setting, k.due = k.setting.With(setting.Controls...), true
		}
		k.stored = stored
	}
	mayHaveMoved := !k.card.Locked || k.card.Fault != ""
	if !k.due && (!mayHaveMoved || time.Since(k.answeredAt) < repeatEvery) {
		return nil, false
	}
	k.due, k.unanswered = false, true
	level := k.Fixed
	if k.trial != nil {
		level = k.trial
	}
	return k.card.Plan(k.setting, level), true
}

// Answered takes the card as the orders have left it.
func (k *Keeper) Answered(card mixer.Card) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if card.Fault != "" && card.Fault != k.card.Fault {
		k.Logger.Warn("the capture level cannot be set", "error", card.Fault)
	}
	k.card, k.unanswered, k.answeredAt = &card, false, time.Now()
	k.changed.Fire()
}

// Closed says that the card is gone, if there was one.
func (k *Keeper) Closed() {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.card, k.trial = nil, nil
	k.changed.Fire()
}

// Report adds the fault of a card that does not obey.
func (k *Keeper) Report(s *health.Source) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if fault := k.fault(); fault != "" {
		s.AddFault(FaultLevel, "%s", fault)
	}
}

func (k *Keeper) fault() string {
	if k.card == nil || k.card.Fault == "" {
		return ""
	}
	return "the capture level cannot be set: " + k.card.Fault + `; plug the card in again, or set level = "untouched" in the config`
}

// State is what the pages show of a card; static/setup/types.js has its counterpart.
type State struct {
	Card     string    `json:"card"`
	Volume   *Control  `json:"volume,omitempty"` // the level; some cards have none
	Controls []Control `json:"controls,omitempty"`
	Fixed    bool      `json:"fixed,omitempty"` // the config sets the level
	Finding  bool      `json:"finding,omitempty"`
	Fault    string    `json:"-"`
}

// A Control is one that a person may set.
type Control struct {
	mixer.Value
	Steps   int      `json:"steps"`
	Choices []string `json:"choices,omitempty"`
}

// State is nil unless a card with a mixer is open.
func (k *Keeper) State() *State {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.card == nil {
		return nil
	}
	state := &State{Card: k.card.Name, Fixed: k.Fixed != nil, Finding: k.finding, Fault: k.fault()}
	volume, _ := k.card.Volume()
	for _, control := range k.card.Adjustable() {
		shown := Control{control.Value(), control.Top, control.Choices}
		shown.Percent = shown.Percent[:min(len(shown.Percent), sliders(control, k.card.Channels))]
		if control.Name == volume.Name {
			state.Volume = &shown
		} else {
			state.Controls = append(state.Controls, shown)
		}
	}
	return state
}

// sliders returns how many levels a volume has: one for each recorded channel if it can set them apart, or else one for all.
func sliders(volume mixer.Control, channels int) int {
	if len(volume.Steps) == channels {
		return channels
	}
	return 1
}
