package config

import (
	"errors"
	"time"
)

// Board says how long a vehicle's call stays open when nobody answers it.
type Board struct {
	CallTimeout      Duration `toml:"call_timeout"`
	EmergencyTimeout Duration `toml:"emergency_timeout"`
}

func defaultBoard() Board {
	return Board{CallTimeout: Duration{5 * time.Minute}, EmergencyTimeout: Duration{30 * time.Minute}}
}

func (b Board) check() error {
	if b.CallTimeout.Duration <= 0 {
		return errors.New(`board.call_timeout: 0 would hide every Sprechwunsch: give a time such as "5m"`)
	}
	if b.EmergencyTimeout.Duration <= 0 {
		return errors.New(`board.emergency_timeout: 0 would hide every Notruf: give a time such as "30m"`)
	}
	return nil
}
