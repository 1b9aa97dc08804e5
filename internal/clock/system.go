//go:build !clockstep

package clock

import "time"

func step() time.Duration { return 0 }

// Synchronised reports whether a time server vouches for Now.
func Synchronised() bool { return kernelSynchronised() }
