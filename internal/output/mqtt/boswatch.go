package mqtt

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"fmsd/internal/event"
	"fmsd/resolve"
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

// boswatchPager is the same for POCSAG. Update is ours too: the RIC's alarm has already gone out with less text.
type boswatchPager struct {
	RIC          string `json:"ric"`
	Function     string `json:"function"`
	FunctionText string `json:"functionText"`
	FunctionChar string `json:"functionChar"`
	Msg          string `json:"msg"`
	Bitrate      int    `json:"bitrate"`
	boswatchPayload
	Update string `json:"update,omitempty"`
}

// boswatch returns what BOSWatch would have sent for the same transmission, or nil. That includes acknowledgements,
// talk keys and the weekly test, but no signal or announcement: a flow would take it for a second alarm.
func boswatch(e event.Event, names *resolve.Resolver) []byte {
	isNewToBOSWatch := e.Type == event.Signal || e.Type == event.Announcement || e.Type == event.Beacon || !e.IsKnown()
	if e.Late || isNewToBOSWatch {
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
	case event.POCSAG:
		pager := boswatchPager{
			RIC: e.ID, Function: strconv.Itoa(strings.Index("abcd", e.Sub) + 1), FunctionText: subAddressName(e, names), FunctionChar: e.Sub,
			Msg: strings.TrimSpace(e.Text), Bitrate: e.Baud, boswatchPayload: p,
		}
		if e.Type == event.Text {
			pager.Update = "true"
		}
		return encode(pager)
	case event.FMS:
		if e.Completes != "" {
			return nil
		}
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

// subAddressName is what the lists call the sub-address, without its RIC's name in front. Else it is the letter.
func subAddressName(e event.Event, names *resolve.Resolver) string {
	if names == nil {
		return e.Sub
	}
	whole, part := names.RIC(e.ID, "").Name, names.RIC(e.ID, e.Sub).Name
	if part == whole {
		return e.Sub
	}
	return strings.TrimPrefix(part, whole+" ")
}
