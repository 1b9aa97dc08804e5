package main

import (
	"os"
	"runtime/debug"
)

// Audio makes no garbage, so collecting early costs little and saves a Pi several megabytes.
const gcPercent = 30

// ballast counts as heap but is never touched, and so takes no memory. Without it the heap is so small
// that a busy channel would start a collection every few events.
var ballast []byte //nolint:unused // it only has to be there

func tuneCollector() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
		ballast = make([]byte, 6<<20)
	}
}
