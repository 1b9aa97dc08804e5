package broker

import (
	"strings"
	"testing"

	"fmsd/config"
	"fmsd/internal/lab/testkit"
)

func TestAddresses(t *testing.T) {
	for raw, want := range map[string]string{
		"broker.example":                      "tcp://broker.example:1883  ",
		" broker.example:1884 ":               "tcp://broker.example:1884  ",
		"MQTT://broker.example/":              "mqtt://broker.example:1883  ",
		"mqtts://broker.example":              "mqtts://broker.example:8883  ",
		"ssl://[2001:db8::1]":                 "ssl://[2001:db8::1]:8883  ",
		"wss://broker.example/mqtt":           "wss://broker.example:443  ",
		"tcp://uwe:a%40b@broker.example":      "tcp://broker.example:1883 uwe a@b",
		"tcp://uwe:12/#?@:%x@broker.example:": "tcp://broker.example:1883 uwe 12/#?@:%x",
	} {
		b, err := New(config.MQTT{URL: raw})
		if err != nil {
			t.Errorf("%q: %v", raw, err)
		} else if got := b.String() + " " + b.config.User + " " + b.config.Password; got != want {
			t.Errorf("%q gives %q, want %q", raw, got, want)
		}
	}
}

func TestBadSettingsNameTheKeyAndNoSecret(t *testing.T) {
	notPEM := testkit.WriteFile(t, "ca.pem", "geheim\ngeheim\n")
	for want, settings := range map[string][]config.MQTT{
		"mqtt.url": {
			{URL: "http://uwe:geheim@h.example"}, {URL: "tcp://uwe:geheim@"}, {URL: "tcp://uwe:geheim"},
			{URL: "tcp://h.example:99999"}, {URL: "tcp://h.example?password=geheim"}, {URL: "tcp://h example"},
			{URL: "tcp://uwe:geheim@h.example", Password: "geheim"}, {URL: "tcp://h.example", CAFile: notPEM},
		},
		"mqtt.user": {{URL: "h.example", Password: "geheim"}},
		"mqtt.password_file": {
			{URL: "h.example", User: "u", PasswordFile: notPEM}, {URL: "h.example", User: "u", PasswordFile: notPEM + "x"},
			{URL: "h.example", User: "u", PasswordFile: notPEM, Password: "geheim"},
		},
		"mqtt.ca_file":   {{URL: "mqtts://h.example", CAFile: notPEM}},
		"mqtt.cert_file": {{URL: "mqtts://h.example", CertFile: notPEM}, {URL: "mqtts://h.example", CertFile: notPEM, KeyFile: notPEM}},
	} {
		for _, c := range settings {
			if _, err := New(c); err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), "geheim") {
				t.Errorf("%+v: %v; want an error about %s", c, err, want)
			}
		}
	}
}

func TestPasswordFileAsEditorsSaveIt(t *testing.T) {
	b, err := New(config.MQTT{URL: "uwe@h.example", PasswordFile: testkit.WriteFile(t, "p", "\uFEFFge heim \r\n\r\n")})
	if err != nil {
		t.Fatal(err)
	}
	if got, _ := b.password(); got != "ge heim " {
		t.Fatalf("got %q", got)
	}
}
