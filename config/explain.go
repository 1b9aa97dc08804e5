package config

import (
	"errors"
	"fmt"

	"github.com/pelletier/go-toml/v2"
)

// explain turns the TOML library's error into one line with cause and cure.
func explain(path string, err error) error {
	if bad, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := bad.Position()
		return fmt.Errorf("%s:%d: %v: %w", path, line, bad.Key(), err)
	}
	return fmt.Errorf("%s: %w", path, err)
}
