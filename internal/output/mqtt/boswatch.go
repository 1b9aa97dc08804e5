package mqtt

import (
	"cmp"
	"fmt"
	"strings"

	"fmsd/internal/event"
)

// boswatchPayload has BOSWatch 2's fields in its order. Test is ours, and old flows ignore it.
type boswatchPayload struct {
	ZVEI          string `json:"zvei,omitempty"`
	FMS           string `json:"fms,omitempty"`
	Status        string `json:"status,omitempty"`
	Direction     string `json:"direction,omitempty"`
	DirectionText string `json:"directionText,omitempty"`
	TSI           string `json:"tsi,omitempty"`
	Description   string `json:"description"`
	Timestamp     string `json:"timestamp"`
	Test          string `json:"test,omitempty"`
}

// boswatch returns what BOSWatch would have sent for the same transmission, or nil. That includes acknowledgements,
// talk keys and the weekly test, but no signal: a flow would take it for a second alarm.
func boswatch(e event.Event) []byte {
	if e.Late || e.Type == event.Signal || !e.IsKnown() {
		return nil
	}
	id := strings.ToLower(e.ID)
	p := boswatchPayload{Description: cmp.Or(e.Name, id), Timestamp: e.Time.Local().Format("02.01.2006 15:04:05")}
	if e.Test {
		p.Test = "true"
	}
	switch e.Kind {
	case event.ZVEI:
		p.ZVEI = id
	case event.FMS:
		// Of a text or data, BOSWatch saw the opening telegram, which has status A.
		p.FMS, p.Status, p.TSI = id, strings.ToLower(cmp.Or(e.Status, "A")), fmt.Sprintf("%-3s", e.TKI)
		p.Direction, p.DirectionText = "0", "FZG->LS"
		if e.Direction == event.ToVehicle {
			p.Direction, p.DirectionText = "1", "LST->FZ"
		}
	default:
		return nil
	}
	return encode(p)
}
