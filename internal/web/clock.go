package web

import (
	"net/http"

	"fmsd/internal/clock"
)

// showClock tells the pages whether to say that the time is uncertain.
func showClock(http.ResponseWriter, *http.Request) (any, error) {
	return map[string]bool{"trusted": clock.Trusted()}, nil
}
