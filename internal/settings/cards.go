package settings

import (
	"slices"

	"fmsd/internal/form"
	"fmsd/internal/mixer"
)

// Card is the capture level of one sound card, with its other capture controls.
type Card struct {
	Item
	mixer.Setting
}

func (c Card) check() error {
	for _, value := range c.Controls {
		if err := value.Check(); err != nil {
			return form.At("controls", err)
		}
	}
	return nil
}

// Mixers returns the cards' settings.
func (s Settings) Mixers() []mixer.Setting {
	var all []mixer.Setting
	for _, card := range s.Cards {
		all = append(all, card.Setting)
	}
	return all
}

func (s Settings) cardIndex(name, socket string) int {
	return slices.IndexFunc(s.Cards, func(c Card) bool { return c.Name == name && c.Socket == socket })
}

// PutCard stores a card's setting. With too many cards, the oldest goes.
func (s *Settings) PutCard(setting mixer.Setting) {
	if i := s.cardIndex(setting.Name, setting.Socket); i >= 0 {
		s.Cards[i].Setting = setting
		return
	}
	declared, _ := fieldNamed("cards")
	s.Cards = append(s.Cards[max(len(s.Cards)+1-declared.maxItems, 0):], Card{Setting: setting})
	s.giveKeys()
}

// keepCards takes over those cards that were first seen after these settings were made.
func (s *Settings) keepCards(later Settings) {
	for _, card := range later.Cards {
		if s.cardIndex(card.Name, card.Socket) < 0 {
			s.PutCard(card.Setting)
		}
	}
}

// Cards returns the cards' settings: the same pointer until the settings change. It never waits.
func (s *Store) Cards() *[]mixer.Setting { return s.cards.Load() }

// RememberCard stores a card that is new, or that has moved from another socket. Nobody has changed anything, so there is nothing to undo.
// Settings that are damaged or from a newer fmsd stay as they are.
func (s *Store) RememberCard(setting mixer.Setting, from string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	next := s.version
	if next.cardIndex(setting.Name, setting.Socket) >= 0 || next.Format > format || s.dir == "" {
		return nil
	}
	if _, damaged := Read(s.dir); damaged != nil {
		return damaged
	}
	next.Settings = next.clone()
	if i := next.cardIndex(setting.Name, from); i >= 0 {
		next.Cards[i].Socket = setting.Socket
	} else {
		next.PutCard(setting)
	}
	if err := s.write(FileName, next); err != nil {
		return err
	}
	s.version = next
	s.cards.Store(new(next.Mixers()))
	return nil
}
