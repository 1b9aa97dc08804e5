package setup

import (
	"net/http"

	"fmsd/internal/input/level"
	"fmsd/internal/mixer"
	"fmsd/internal/settings"
)

// levels are the controls of sources that may be sound cards.
type levels interface {
	Level(source string) *level.Keeper
}

// keeperOf returns nil unless the source is a sound card whose level can be set and stored.
func (s *Routes) keeperOf(source string) *level.Keeper {
	if sources, hasLevels := s.Health.Controls().(levels); hasLevels && s.Settings != nil {
		return sources.Level(source)
	}
	return nil
}

func (s *Routes) mixerOf(source string) *level.State {
	if keeper := s.keeperOf(source); keeper != nil {
		return keeper.State()
	}
	return nil
}

func (s *Routes) saveCard(card mixer.Setting) error {
	return s.Settings.Change(settings.Request{}, func(draft *settings.Settings) error {
		draft.PutCard(card)
		return nil
	})
}

// LevelChange sets a source's capture level, or else another of its card's controls.
type LevelChange struct {
	Source  string       `json:"source"`
	Level   []float64    `json:"level"`
	Control *mixer.Value `json:"control"`
}

// SetLevel answers with the card when the change is stored and in force.
func (s *Routes) SetLevel(r *http.Request, c LevelChange) (any, error) {
	keeper := s.keeperOf(c.Source)
	if keeper == nil {
		return nil, level.ErrNoCard
	}
	value := mixer.Value{Percent: c.Level}
	if c.Control != nil {
		value = *c.Control
	}
	if err := keeper.Set(r.Context(), value, s.saveCard); err != nil {
		return nil, err
	}
	return map[string]any{"mixer": keeper.State()}, nil
}

// FindLevel answers with the card, and with the channels that were left alone since they have no receiver.
func (s *Routes) FindLevel(r *http.Request, c struct{ Source string }) (any, error) {
	keeper := s.keeperOf(c.Source)
	if keeper == nil {
		return nil, level.ErrNoCard
	}
	unused, err := keeper.Find(r.Context(), s.saveCard)
	if err != nil {
		return nil, err
	}
	return map[string]any{"mixer": keeper.State(), "unused_channels": append([]int{}, unused...)}, nil
}
