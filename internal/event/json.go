package event

import (
	"bytes"
	"encoding/json"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
)

// Fields gives the Go type of each JSON field.
var Fields = func() map[string]reflect.Type {
	fields := map[string]reflect.Type{}
	for field := range reflect.TypeFor[Event]().Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "-" {
			fields[name] = field.Type
		}
	}
	return fields
}()

// Parse reads an event, and keeps the fields of a later release in Extra.
func Parse(data []byte) (e Event, err error) {
	strict := json.NewDecoder(bytes.NewReader(data))
	strict.DisallowUnknownFields()
	if strict.Decode(&e) == nil && strict.InputOffset() == int64(len(data)) {
		return e, nil
	}
	var fields map[string]json.RawMessage
	if err = json.Unmarshal(data, &e); err == nil {
		err = json.Unmarshal(data, &fields)
	}
	known := slices.Collect(maps.Keys(Fields))
	maps.DeleteFunc(fields, func(name string, _ json.RawMessage) bool {
		return slices.ContainsFunc(known, func(k string) bool { return strings.EqualFold(k, name) })
	})
	if len(fields) > 0 {
		e.Extra = string(encode(fields))
	}
	return e, err
}

// JSON returns the event on one line, with the time in milliseconds and the measured values rounded.
func (e Event) JSON() []byte {
	type plain Event
	e.Offset, e.SNRdB = round(e.Offset, 1000), round(e.SNRdB, 10)
	line := encode(struct {
		UID  string `json:"uid"`
		Time string `json:"time"`
		plain
	}{e.UID, e.Time.Format(TimeLayout), plain(e)})
	if e.Extra != "" {
		line = append(append(line[:len(line)-1], ','), e.Extra[1:]...)
	}
	return line
}

// MarshalJSON is JSON.
func (e Event) MarshalJSON() ([]byte, error) { return e.JSON(), nil }

func encode(v any) []byte {
	var line bytes.Buffer
	enc := json.NewEncoder(&line)
	enc.SetEscapeHTML(false)
	_ = enc.Encode(v) // fails only on numbers that round has ruled out
	return bytes.TrimSuffix(line.Bytes(), []byte("\n"))
}

func round(x, steps float64) float64 {
	x = math.Round(x*steps) / steps
	if x == 0 || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0 // not -0 either
	}
	return x
}
