package settings

import (
	"fmsd/config"
	"fmsd/internal/problem"
)

// RICs are as in the config file.
type RICs []string

func (rs RICs) check() error {
	for _, written := range rs {
		if new(config.RIC).UnmarshalText([]byte(written)) != nil || written == "" {
			return problem.Newf("„%.20s“ ist keine RIC. Möglich sind bis zu sieben Ziffern, oder 1234567b für eine Unteradresse.",
				`%.20q is not a RIC: give up to seven digits, or "1234567b" for one sub-address`, written)
		}
	}
	return nil
}
