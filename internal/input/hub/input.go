package hub

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"fmsd/internal/broker"
	"fmsd/internal/event"
	"fmsd/internal/health"
)

const (
	maxEventBytes    = 16 << 10 // a real one has under 1 KiB
	maxHealthBytes   = 64 << 10
	maxKurztextRunes = 99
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

// spelled reports whether s is count characters of the alphabet.
func spelled(s string, count int, alphabet string) bool {
	return len(s) == count && strings.Trim(s, alphabet) == ""
}

// isName reports whether s is 1 to limit printable characters.
func isName(s string, limit int) bool {
	return s != "" && utf8.RuneCountInString(s) <= limit && !strings.ContainsFunc(s, func(r rune) bool { return !unicode.IsPrint(r) })
}

func oneOf(s string, allowed ...string) bool { return slices.Contains(allowed, s) }

// isWord reports whether s can be the kind, type, signal or id of a later release: it must be safe in a topic.
func isWord(s string) bool { return word.MatchString(s) }

var word = regexp.MustCompile(`^[0-9A-Za-z][0-9A-Za-z_.-]{0,63}$`)

func decode[T any](payload []byte, limit int, parse func([]byte) (T, error)) (parsed T, err error) {
	if len(payload) > limit {
		return parsed, &rejection{tooLarge, fmt.Sprintf("it is larger than %d KiB", limit>>10)}
	}
	if parsed, err = parse(payload); err != nil || !utf8.Valid(payload) {
		return parsed, &rejection{malformed, "it is not the JSON that fmsd sends"}
	}
	return parsed, nil
}

// parseEvent takes the part of the topic after "event/".
func parseEvent(receiver, kindAndID string, payload []byte) (event.Event, error) {
	e, err := decode(payload, maxEventBytes, event.Parse)
	if err != nil {
		return e, err
	}
	if e.FromHub() || e.HeardAs != nil || e.Completes != "" {
		return e, errFromHub
	}
	// A broker's access list vouches for the topic only, so the payload may not speak for another receiver.
	e.Receiver = cmp.Or(e.Receiver, receiver)
	if e.Receiver != receiver || kindAndID != e.Kind+"/"+e.ID {
		return e, &rejection{invalid, "its receiver, kind or id differs from its topic"}
	}
	if field := invalidField(e); field != "" {
		return e, &rejection{invalid, "its field " + field + " is missing or out of range"}
	}
	e.Candidates = e.Candidates[:min(len(e.Candidates), maxListEntries)]
	for i := range e.Candidates {
		e.Candidates[i] = cut(e.Candidates[i], maxLabelRunes)
	}
	for _, label := range []*string{&e.Name, &e.NameSource, &e.VehicleType, &e.StatusText, &e.ToneSet, &e.Source} {
		*label = cut(*label, maxLabelRunes)
	}
	return e, nil
}

// invalidField holds what this release knows to its form. What it does not know need only be well-formed.
func invalidField(e event.Event) string {
	kind, knownKind := event.KindNamed(e.Kind)
	free := !kind.Types.Has(e.Type)
	telegram, pager := e.IsVehicle(), kind.Paged
	// only is for a field that one sort of event must have, and no other may.
	only := func(belongs bool, value string, wellFormed bool) bool {
		if value == "" {
			return !belongs || free
		}
		return wellFormed && (belongs || free)
	}
	fitsKurztext := e.Type == event.Text && utf8.RuneCountInString(strings.TrimSuffix(e.Text, "\n")) <= maxKurztextRunes
	for _, field := range []struct {
		name  string
		valid bool
	}{
		{"uid", isName(e.UID, maxUIDRunes)},
		{"time", isDate(e.Time)},
		{"kind", isWord(e.Kind)},
		{"type", isWord(e.Type) && (!free || !knownKind || !event.Types.Has(e.Type))},
		{"id", kind.Fits(e.ID) || !knownKind && isWord(e.ID)},
		{"status", only(telegram, e.Status, spelled(e.Status, 1, event.HexDigits)) || e.Status == "" && e.HasBlocks()},
		{"direction", only(telegram, e.Direction, oneOf(e.Direction, event.FromVehicle, event.ToVehicle))},
		{"baustufe", e.Baustufe == nil || telegram && (*e.Baustufe == 0 || *e.Baustufe == 1)},
		{"tki", e.TKI == "" || telegram && oneOf(e.TKI, "I", "II", "III", "IV")},
		{"text", e.Text == "" || free || pager || fitsKurztext},
		{"data", e.Data == "" || (e.Type == event.Data || free) && spelled(e.Data, 2*min(len(e.Data)/2, maxDataBytes), event.HexDigits)},
		{"signal", isWord(e.Signal) && (e.Type == event.Signal || free) || e.Signal == "" && e.Type != event.Signal},
		{"tone_set", !telegram || e.ToneSet == ""},
		{"sub", kind.HasSub(e.Sub) || kind.Subs == "" && e.Sub == "" || free},
		{"baud", pager && slices.Contains([]int{512, 1200, 2400}, e.Baud) || e.Baud == 0 || free},
		{"encrypted", pager || !e.Encrypted || free},
		{"audio_url", e.AudioURL == "" || strings.HasPrefix(e.AudioURL, "http://") || strings.HasPrefix(e.AudioURL, "https://")},
		{"audio_s", e.AudioSeconds >= 0},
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

// isSound reports whether a stamp can be calculated with. One that cannot costs no event.
func isSound(s *event.Stamp) bool {
	const century = 100 * 365 * 24 * 3600
	if s == nil {
		return false
	}
	isSpan := func(seconds float64) bool { return seconds >= 0 && seconds < century }
	return isName(s.Boot, maxUIDRunes) && isDate(s.Time) && isSpan(s.Uptime) && isSpan(s.Age)
}

func isDate(t time.Time) bool { return t.Year() >= 1970 && t.Year() <= 2200 }

func parseHealth(payload []byte) (_ health.Report, trailer broker.Trailer, _ error) {
	r, err := decode(payload, maxHealthBytes, func(data []byte) (r health.Report, err error) {
		_ = json.Unmarshal(data, &trailer) // the first release has none
		err = json.Unmarshal(data, &r)
		return r, err
	})
	if err != nil {
		return r, trailer, err
	}
	if slices.ContainsFunc(r.Outputs, func(o health.Output) bool { return o.Name == outputName }) {
		return r, trailer, errFromHub
	}
	if !oneOf(r.Audio, "", health.OK, health.Silent, health.Clipping, health.Lost) || r.LevelDBFS < -1000 || r.LevelDBFS > 1000 {
		return r, trailer, &rejection{invalid, "its audio or level is out of range"}
	}
	kept := health.Report{Audio: r.Audio, LevelDBFS: r.LevelDBFS, LastTelegram: r.LastTelegram.Local()}
	for _, f := range r.Faults[:min(len(r.Faults), maxListEntries)] {
		kept.Faults = append(kept.Faults, health.Fault{Code: cut(f.Code, maxLabelRunes), Message: cut(f.Message, maxMessageRunes)})
	}
	if !isDate(kept.LastTelegram) {
		kept.LastTelegram = time.Time{}
	}
	return kept, trailer, nil
}

func cut(s string, limit int) string {
	runes := []rune(event.Printable(s))
	return string(runes[:min(len(runes), limit)])
}
