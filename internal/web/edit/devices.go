package edit

import (
	"net/http"
	"os/exec"

	"fmsd/internal/input/audio"
	"fmsd/internal/rtlsdr"
)

type device struct {
	Name   string `json:"name"`
	Choice string `json:"choice"`
	Stick  bool   `json:"stick,omitempty"`
}

// ListDevices gives the sound cards and sticks.
func ListDevices(r *http.Request) (any, error) {
	all := []device{}
	cards, _ := audio.AllDevices(r.Context()) // without a sound system there may still be sticks
	for _, card := range cards {
		all = append(all, device{Name: card.Name, Choice: card.Choice})
	}
	for _, stick := range rtlsdr.Find(r.Context()) {
		all = append(all, device{stick.Name, stick.Choice, true})
	}
	_, missing := exec.LookPath(rtlsdr.Server)
	return map[string]any{"devices": all, "has_rtl_sdr": missing == nil}, nil
}
