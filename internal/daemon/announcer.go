package daemon

import "fmsd/internal/input/receiver"

func announcing(_ Core, open func(tap func() receiver.Tap) (Source, error)) (Source, error) {
	return open(func() receiver.Tap { return nil })
}
