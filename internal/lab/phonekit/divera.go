package phonekit

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// AccessKey is the imitated DIVERA's.
const AccessKey = "invented-access-key"

// DIVERA imitates its Web-Schnittstelle. It shows "alarm", "joined", "status" and "news".
type DIVERA struct {
	Imitation
	Free bool
	// Joins says that a request with a known number is joined to its alarm.
	Joins bool
	// Refusal is the status with which the free plan refuses. Its documentation names none.
	Refusal int

	last    time.Time
	numbers []string
}

// NewDIVERA returns a unit with one vehicle, whose RIC is HLF.
func NewDIVERA() *DIVERA {
	d := &DIVERA{}
	d.serve = func(w http.ResponseWriter, r *http.Request) {
		code, taken := d.answer(r)
		w.WriteHeader(code)
		fmt.Fprintf(w, `{"success":%t}`, taken)
	}
	return d
}

func (d *DIVERA) answer(r *http.Request) (code int, taken bool) {
	switch {
	case r.FormValue("accesskey") != AccessKey:
		return http.StatusForbidden, false
	case d.Free && time.Since(d.last) < 5*time.Minute:
		return cmp.Or(d.Refusal, http.StatusTooManyRequests), false
	case !isWithinLimits(r):
		return http.StatusBadRequest, false
	}
	d.last = time.Now()
	title, number := r.FormValue("title"), r.FormValue("number")
	switch {
	case r.URL.Path == "/api/fms" && r.FormValue("vehicle_ric") == "HLF":
		d.show("status %s", r.FormValue("status_id"))
	case r.URL.Path == "/api/news":
		d.show("news %s", title)
	case r.URL.Path != "/api/alarm":
		return http.StatusNotFound, false
	case d.Free:
		d.show("alarm %.30s", title)
	default:
		what := map[bool]string{false: "alarm", true: "joined"}[d.Joins && slices.Contains(d.numbers, number)]
		d.numbers = append(d.numbers, number)
		place := strings.Fields(r.FormValue("address") + " " + r.FormValue("lat") + " " + r.FormValue("lng"))
		d.show("%s for %s: %s %s", what, cmp.Or(r.FormValue("ric"), "all"), title, place)
	}
	return http.StatusOK, true
}

func isWithinLimits(r *http.Request) bool {
	for field, limit := range map[string]int{"title": 50, "text": 1000, "address": 200} {
		if utf8.RuneCountInString(r.FormValue(field)) > limit {
			return false
		}
	}
	_, err := strconv.ParseInt(cmp.Or(r.FormValue("number"), "0"), 10, 32)
	return err == nil
}
