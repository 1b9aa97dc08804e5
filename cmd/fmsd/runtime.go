package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// The heap may grow by headroom between two collections, and a large one by leastPercent. Go's default would double it,
// which a small Pi can ill afford. A fixed percentage would start a collection every few events while the heap is small.
const (
	headroom     = 3 << 20
	leastPercent = 15
	mostPercent  = 100
)

func tuneCollector() {
	if os.Getenv("GOGC") == "" {
		retuneAfterCollection(mostPercent)
	}
}

func retuneAfterCollection(percent int) {
	runtime.AddCleanup(new(*int), func(percent int) { // an object that nothing refers to goes with the next collection
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		next := gcPercentFor(live[0].Value.Uint64())
		if next != percent {
			debug.SetGCPercent(next)
		}
		retuneAfterCollection(next)
	}, percent)
}

// gcPercentFor goes in steps of five, since each change stops the program for a moment.
func gcPercentFor(liveBytes uint64) int {
	percent := 100 * headroom / max(liveBytes, 1) / 5 * 5
	return int(min(max(percent, leastPercent), mostPercent))
}
