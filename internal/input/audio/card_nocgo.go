//go:build !cgo

package audio

import (
	"errors"

	"fmsd/internal/mixer"
)

var errNoCapture = errors.New("this build has no sound card capture, as it was made without cgo; " +
	"install the package, build with CGO_ENABLED=1, or use a capture command such as arecord")

func listCards(*frameWriter) error { return errNoCapture }

func captureCard(job, <-chan []mixer.Control, *frameWriter) error { return errNoCapture }
