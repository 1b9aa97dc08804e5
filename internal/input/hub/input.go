package hub

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"fmsd/internal/daemon/health"
	"fmsd/internal/event"
)

const (
	maxEventBytes    = 16 << 10 // a real one has under 1 KiB
	maxHealthBytes   = 64 << 10
	maxTextRunes     = 99
	maxDataBytes     = 100
	maxUIDRunes      = 128
	maxReceiverRunes = 64
	// Labels are cut rather than refused: a long name in someone's list must not cost an alarm.
	maxLabelRunes   = 200
	maxMessageRunes = 400
	maxListEntries  = 20
)

// The reasons for which a message is dropped, as they appear on /metrics.
const (
	tooLarge         = "too_large"
	malformed        = "malformed"
	invalid          = "invalid"
	unlisted         = "unlisted_receiver"
	tooManyReceivers = "too_many_receivers"
)

var dropReasons = []string{tooLarge, malformed, invalid, unlisted, tooManyReceivers}

// A rejection says why a message is dropped. It quotes nothing of the message.
type rejection struct{ reason, detail string }

func (r *rejection) Error() string { return r.detail }

// errFromHub marks what another hub has published. Taking that in would send events round in a circle.
var errFromHub = errors.New("published by a hub")

const (
	digits    = "0123456789"
	hexDigits = digits + "ABCDEF"
)

// spelled reports whether s is count characters of the alphabet.
func spelled(s string, count int, alphabet string) bool {
	return len(s) == count && strings.Trim(s, alphabet) == ""
}

// isName reports whether s is 1 to limit printable characters.
func isName(s string, limit int) bool {
	return s != "" && utf8.RuneCountInString(s) <= limit && !strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsPrint(r) })
}

func oneOf(s string, allowed ...string) bool { return slices.Contains(allowed, s) }

func decode(payload []byte, limit int, into any) error {
	if len(payload) > limit {
		return &rejection{tooLarge, fmt.Sprintf("it is larger than %d KiB", limit>>10)}
	}
	if !utf8.Valid(payload) || json.Unmarshal(payload, into) != nil {
		return &rejection{malformed, "it is not the JSON that fmsd sends"}
	}
	return nil
}

// parseEvent takes the part of the topic after "event/". Fields that this release does not know are left out.
func parseEvent(receiver, kindAndID string, payload []byte) (event.Event, error) {
	var e event.Event
	if err := decode(payload, maxEventBytes, &e); err != nil {
		return e, err
	}
	if len(e.HeardBy) > 0 {
		return e, errFromHub
	}
	// A broker's access list vouches for the topic only, so the payload may not speak for another receiver.
	if e.Receiver = cmp.Or(e.Receiver, receiver); e.Receiver != receiver || kindAndID != e.Kind+"/"+e.ID {
		return e, &rejection{invalid, "its receiver, kind or id differs from its topic"}
	}
	if field := invalidField(e); field != "" {
		return e, &rejection{invalid, "its field " + field + " is missing or out of range"}
	}
	e.Candidates = e.Candidates[:min(len(e.Candidates), maxListEntries)]
	for i := range e.Candidates {
		e.Candidates[i] = cut(e.Candidates[i], maxLabelRunes)
	}
	for _, label := range []*string{&e.Name, &e.NameSource, &e.VehicleType, &e.StatusText, &e.ToneSet} {
		*label = cut(*label, maxLabelRunes)
	}
	return e, nil
}

func invalidField(e event.Event) string {
	fms := e.Kind == event.FMS
	blocks := e.Type == event.Text || e.Type == event.Data
	either := func(ifFMS, ifZVEI bool) bool { return fms && ifFMS || !fms && ifZVEI }
	for _, field := range []struct {
		name  string
		valid bool
	}{
		{"uid", isName(e.UID, maxUIDRunes)},
		{"time", e.Time.Year() >= 1970 && e.Time.Year() <= 2200},
		{"kind", oneOf(e.Kind, event.FMS, event.ZVEI)},
		{"type", either(blocks || oneOf(e.Type, event.Status, event.Talk, event.Ack, event.Instruction), oneOf(e.Type, event.Alarm, event.Signal))},
		{"id", either(spelled(e.ID, 8, hexDigits), spelled(e.ID, 5, digits))},
		{"status", either(spelled(e.Status, 1, hexDigits) || blocks && e.Status == "", e.Status == "")},
		{"direction", either(oneOf(e.Direction, event.FromVehicle, event.ToVehicle), e.Direction == "")},
		{"baustufe", e.Baustufe == nil || fms && (*e.Baustufe == 0 || *e.Baustufe == 1)},
		{"tki", e.TKI == "" || fms && oneOf(e.TKI, "I", "II", "III", "IV")},
		{"text", e.Text == "" || e.Type == event.Text && utf8.RuneCountInString(strings.TrimSuffix(e.Text, "\n")) <= maxTextRunes},
		{"data", e.Data == "" || e.Type == event.Data && spelled(e.Data, 2*min(len(e.Data)/2, maxDataBytes), hexDigits)},
		{"signal", e.Type != event.Signal && e.Signal == "" ||
			e.Type == event.Signal && oneOf(e.Signal, "pager", "fire", "test", "civil_alarm", "warning", "all_clear")},
		{"tone_set", !fms || e.ToneSet == ""},
		{"channel", e.Channel >= 0 && e.Channel < 256},
		{"offset", e.Offset >= 0},
		{"snr_db", e.SNRdB > -200 && e.SNRdB < 200},
	} {
		if !field.valid {
			return field.name
		}
	}
	return ""
}

func parseHealth(payload []byte) (health.Report, error) {
	var r health.Report
	if err := decode(payload, maxHealthBytes, &r); err != nil {
		return r, err
	}
	if slices.ContainsFunc(r.Outputs, func(o health.Output) bool { return o.Name == outputName }) {
		return r, errFromHub
	}
	if !oneOf(r.Audio, "", health.OK, health.Silent, health.Clipping, health.Lost) || r.LevelDBFS < -1000 || r.LevelDBFS > 1000 {
		return r, &rejection{invalid, "its audio or level is out of range"}
	}
	kept := health.Report{Audio: r.Audio, LevelDBFS: r.LevelDBFS, LastTelegram: r.LastTelegram.Local()}
	for _, f := range r.Faults[:min(len(r.Faults), maxListEntries)] {
		kept.Faults = append(kept.Faults, health.Fault{Code: cut(f.Code, maxLabelRunes), Message: cut(f.Message, maxMessageRunes)})
	}
	if year := kept.LastTelegram.Year(); year < 1970 || year > 2200 {
		kept.LastTelegram = time.Time{}
	}
	return kept, nil
}

func cut(s string, limit int) string {
	runes := []rune(event.Printable(s))
	return string(runes[:min(len(runes), limit)])
}
