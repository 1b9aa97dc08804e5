package phonekit

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"
)

// FE2 imitates the Alarmeingang "Externe Schnittstelle". It shows "alarm", "update" and "status".
type FE2 struct {
	Imitation
	Off bool

	alarms []string
}

type fe2Request struct {
	Type, Sender, Authorization string
	Timestamp                   time.Time
	Data                        struct {
		ExternalID, Keyword, Status, Address string
		Message                              []string
		Units                                []struct{ Address string }
		Location                             struct {
			Street, House, City string
			Coordinate          []float64 // east, then north
		}
	}
}

// NewFE2 returns one that is switched on.
func NewFE2() *FE2 {
	f := &FE2{}
	f.serve = func(w http.ResponseWriter, r *http.Request) {
		code, refusal := f.answer(r)
		w.WriteHeader(code)
		fmt.Fprintf(w, `{"status":%q,"error":%q}`, map[bool]string{true: "OK", false: "NOT_OK"}[refusal == ""], refusal)
	}
	return f
}

func (f *FE2) answer(r *http.Request) (code int, refusal string) {
	var m fe2Request
	err := json.NewDecoder(r.Body).Decode(&m)
	switch {
	case f.Off:
		return http.StatusNotAcceptable, "the input is disabled"
	case err != nil || m.Sender == "" || m.Timestamp.IsZero() || r.URL.Path != "/rest/external/http/"+strings.ToLower(m.Type)+"/v2":
		return http.StatusBadRequest, "the request is faulty"
	case m.Authorization != Secret:
		return http.StatusOK, "the sender is not valid"
	case m.Type == "STATUS":
		f.show("status %s %s", m.Data.Address, m.Data.Status)
		return http.StatusOK, ""
	case m.Type != "ALARM" || len(m.Data.Message) == 0:
		return http.StatusBadRequest, "the request is faulty"
	}
	what := map[bool]string{false: "alarm", true: "update"}[slices.Contains(f.alarms, m.Data.ExternalID)]
	f.alarms = append(f.alarms, m.Data.ExternalID)
	at := m.Data.Location
	f.show("%s for %v: %s %s %v", what, m.Data.Units, m.Data.Keyword, strings.Fields(at.Street+" "+at.House+" "+at.City), at.Coordinate)
	return http.StatusOK, ""
}
