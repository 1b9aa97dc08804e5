package webhook

import (
	"errors"
	"reflect"
	"testing"

	"fmsd/internal/event"
)

func TestReadyHooksAreSoundAndReadBack(t *testing.T) {
	for url, s := range map[string]Service{
		"https://ntfy.sh/musterdorf":                           {Name: Ntfy, Address: " musterdorf "},
		"https://ntfy.sh/wache":                                {Name: Ntfy, Address: "ntfy.sh/wache/", Secret: "tk_a", Faults: true},
		"http://pi:2586/push/wache":                            {Name: Ntfy, Address: "http://pi:2586/push/wache"},
		"https://api.telegram.org/bot1:a-b/sendMessage":        {Name: Telegram, Address: "-100", Secret: "bot1:a-b\n"},
		"https://www.divera247.com/api/alarm?accesskey=a_b-12": {Name: DIVERA, Secret: "a_b-12"},
	} {
		s.IDs = []string{"51234", "1234560b"}
		c, err := Ready(s)
		if err != nil {
			t.Fatal(err)
		}
		p, err := newEndpoint(c, "")
		if err != nil {
			t.Fatal(err)
		}
		call := event.Event{Kind: event.POCSAG, Type: event.Alarm, ID: "1234560", Sub: "b"}
		if r, err := p.form.request(t.Context(), call); err != nil || r.URL.String() != url || !p.filter.passes(call) {
			t.Errorf("%s: %v, %v", url, r, err)
		}
		if call.Sub = "a"; p.filter.passes(call) {
			t.Errorf("%s takes another sub-address", url)
		}
		back, ok := ServiceOf(c)
		if again, _ := Ready(back); !ok || !reflect.DeepEqual(again, c) {
			t.Errorf("%s reads back as %+v", url, back)
		}
	}
}

func TestReadyNamesTheWrongField(t *testing.T) {
	for _, c := range []struct {
		field string
		s     Service
	}{
		{"address", Service{Name: Ntfy, Address: "{{.text}}"}},
		{"address", Service{Name: Ntfy, Address: "https://ntfy.sh"}},
		{"address", Service{Name: Telegram, Address: `1", "x": "`, Secret: "1:a"}},
		{"secret", Service{Name: Telegram, Address: "1", Secret: "geheim"}},
		{"secret", Service{Name: DIVERA, Secret: "a&ric=1"}},
		{"ids", Service{Name: DIVERA, Secret: "a", IDs: []string{"512"}}},
	} {
		_, err := Ready(c.s)
		if wrong, ok := errors.AsType[*FieldError](err); !ok || wrong.Field != c.field {
			t.Errorf("%+v: %v", c.s, err)
		}
	}
}
