package service_test

import (
	"context"
	"errors"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/form"
	"fmsd/internal/lab/phonekit"
	"fmsd/internal/output/phone"
	"fmsd/internal/output/service"
	"fmsd/internal/remote"
)

const (
	fire = "#K01;N5111111E0611111; *40001*B2 Zimmerbrand*Musterdorf*Lindenweg*12*"
	oil  = "#K01;N5122222E0622222; *40002*H1 Ölspur*Musterdorf*An der langen Ringstraße*3*"
)

// connect starts a service whose every request goes to the network given, and so never to the real one.
func connect(t *testing.T, s *phonekit.Station, c config.Webhook, network http.RoundTripper) phone.Service {
	t.Helper()
	opened, err := service.New(c, &remote.Web{Client: &http.Client{Transport: network}})
	if err != nil {
		t.Fatal(err)
	}
	s.Start(phone.Rules{Speech: c.Announcement, Statuses: c.VehicleStatus, WholeRow: service.NeedsWholeRow(c)}, opened)
	return opened
}

// expect compares the start of each line, and the count of requests.
func expect(t *testing.T, at *phonekit.Imitation, wantRequests int, want ...string) {
	t.Helper()
	if got, requests := at.Shown(); !slices.EqualFunc(got, want, strings.HasPrefix) || requests != wantRequests {
		t.Errorf("%d requests have shown\n%q\nwant %d and\n%q", requests, got, wantRequests, want)
	}
}

func expectFault(t *testing.T, s *phonekit.Station, cause string) {
	t.Helper()
	if status := s.Outlet.Status(); status.Cause != cause || status.OK != (cause == "") || strings.Contains(status.Error, "invented") {
		t.Errorf("status %+v, want the cause %q", status, cause)
	}
}

func tellFault(ctx context.Context, s phone.Service) error {
	return s.Send(ctx, phone.About(phone.Fault, event.Event{UID: "f", Receiver: "wache1", Status: phone.FaultBegan, Text: "no audio"}))
}

var telegram = config.Webhook{Service: service.Telegram, Secret: phonekit.Secret, Chat: phonekit.Chat, Announcement: true}

func TestTelegramEditsItsMessageAndAnswersWithTheSpeech(t *testing.T) {
	t.Setenv("PATH", "") // without ffmpeg
	phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
		bot := phonekit.NewTelegram()
		connect(t, s, telegram, bot)
		s.Play("51201 | 2s | 51203 | restart | 20s | 51201 speech | 51203 speech | 67990146 text B2 <b>*Brand*\nLindenweg 12")
		bot.Change(func() { bot.Messages = nil })
		s.Play("1m | 67990146 text Zufahrt über Feldweg")
		expect(t, &bot.Imitation, 6, "ring Alarm: Vollalarm", "edit 1 Alarm: Vollalarm, Kleinalarm", "quiet document answering 1 Durchsage", "edit 1 ", "quiet ")
		if got, _ := bot.Shown(); len(got) < 4 || !strings.Contains(got[3], "<b>*Brand*") {
			t.Errorf("the text was changed: %q", got)
		}
	})
}

func TestTelegramFollowsAGroupThatMoves(t *testing.T) {
	phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
		bot := phonekit.NewTelegram()
		connect(t, s, telegram, bot)
		s.Play("1100001")
		bot.Change(func() { bot.MovedTo, bot.Messages = -1004001, []string{"somebody else's"} })
		s.Play("2s | 1100001 text " + fire + " | 20m | 51201")
		expect(t, &bot.Imitation, 4, "ring Alarm", "quiet B2 Zimmerbrand", "ring Alarm: Vollalarm")
		expectFault(t, s, "")
	})
}

func TestTelegramsRefusalsLoseNoAlarm(t *testing.T) {
	phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
		bot := phonekit.NewTelegram()
		bot.Kicked = true
		connect(t, s, telegram, bot)
		s.Play("51201 | 1m")
		expectFault(t, s, service.CauseRecipient)
		bot.Change(func() { bot.Kicked = false })
		s.Play("2m")
		expect(t, &bot.Imitation, 5, "ring Verspätet")

		for i := range 25 {
			s.Play("1100001 alarm H1 Baum Waldweg " + strings.Repeat("1", i%5+1) + string(rune('a'+i/5)) + " | 1s")
		}
		expectFault(t, s, service.CauseLimit)
		s.Play("3m")
		if got, requests := bot.Shown(); len(got) != 26 || requests > 5+25+5 {
			t.Errorf("%d messages after %d requests", len(got), requests)
		}
	})
}

func TestDIVERAsFreePlanGetsOneRequestForAnAlarm(t *testing.T) {
	for _, plan := range []string{service.FreePlan, ""} {
		for _, refusal := range []int{http.StatusTooManyRequests, http.StatusOK} {
			phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
				unit := phonekit.NewDIVERA()
				unit.Free, unit.Refusal = true, refusal
				connect(t, s, config.Webhook{Service: service.DIVERA, Secret: phonekit.AccessKey, Plan: plan}, unit)
				s.Play("51201 | 8s | 51203 | 20s | 67990146 text B2 Brand\nLindenweg 12 | 20m")
				expect(t, &unit.Imitation, 1, "alarm Vollalarm")

				s.Play("1100001 alarm " + fire + " | 2m | 1100001 alarm " + oil + " | 1m")
				expectFault(t, s, service.CauseLimit)
				s.Play("20m")
				expect(t, &unit.Imitation, 4, "alarm Vollalarm", "alarm B2 Lindenweg 12, Musterdorf", "alarm (00:22): H1 Ölspur")
				expectFault(t, s, "")
			})
		}
	}
}

// answerLost passes requests on, and loses the first answer.
type answerLost struct {
	http.RoundTripper
	done bool
}

func (n *answerLost) RoundTrip(r *http.Request) (*http.Response, error) {
	answer, err := n.RoundTripper.RoundTrip(r)
	if !n.done {
		n.done = true
		return nil, errors.Join(os.ErrClosed, answer.Body.Close())
	}
	return answer, err
}

func TestALostAnswerDoesNotAlarmAgainInFiveMinutes(t *testing.T) {
	phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
		unit := phonekit.NewDIVERA()
		unit.Free = true
		connect(t, s, config.Webhook{Service: service.DIVERA, Secret: phonekit.AccessKey, Plan: service.FreePlan}, &answerLost{RoundTripper: unit})
		s.Play("51201 | 20m")
		expect(t, &unit.Imitation, 2, "alarm Vollalarm")
	})
}

func TestDIVERAsPaidPlans(t *testing.T) {
	const air = "1100001 | 1s | 1100002 | 2s | 1100001 text " + fire + " | 3m | 67990146 status 3 | 67990243 status 3 | 1100001 alarm " + fire + " | 5s"
	const place = "B2 Zimmerbrand [Lindenweg 12, Musterdorf 51.111110 6.111110]"
	named := map[string]string{"1100001": "Zug-01", "1100002": "Zug-02", "67990146": "HLF"}
	for name, c := range map[string]struct {
		hook config.Webhook
		want []string
	}{
		"everybody once": {config.Webhook{Plan: service.PaidPlan}, []string{"alarm for all: Alarm: Melder 1", "alarm for all: " + place}},
		"each group once": {
			config.Webhook{Plan: service.PaidPlan, Names: named, VehicleStatus: true},
			[]string{"alarm for Zug-01:", "alarm for Zug-02:", "status 3", "alarm for Zug-01: " + place},
		},
		"joined": {
			config.Webhook{Plan: service.PaidPlan, Names: named, Updates: true},
			[]string{"alarm for Zug-01:", "joined for Zug-01,Zug-02:", "joined for Zug-01,Zug-02: " + place, "alarm for Zug-01: " + place},
		},
		"as an earlier release saved it": {config.Webhook{}, []string{"alarm for 1100001,1100002: B2 Lindenweg 12", "alarm for 1100001:"}},
	} {
		t.Run(name, func(t *testing.T) {
			phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
				unit := phonekit.NewDIVERA()
				unit.Joins = c.hook.Updates
				c.hook.Service, c.hook.Secret = service.DIVERA, phonekit.AccessKey
				connect(t, s, c.hook, unit)
				s.Play(air)
				expect(t, &unit.Imitation, len(c.want), c.want...)
			})
		})
	}
}

func TestDIVERAsUnknownVehicleIsAFaultThatHoldsUpNoAlarm(t *testing.T) {
	phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
		unit := phonekit.NewDIVERA()
		divera := connect(t, s, config.Webhook{Service: service.DIVERA, Secret: phonekit.AccessKey, Plan: service.PaidPlan, VehicleStatus: true}, unit)
		s.Play("67990130 status 2")
		expectFault(t, s, service.CauseRecipient)
		s.Play("51201")
		if err := tellFault(t.Context(), divera); err != nil {
			t.Error(err)
		}
		expect(t, &unit.Imitation, 3, "alarm for all", "news Störung: wache1")
	})
}

func TestFE2(t *testing.T) {
	const air = "1100001 | 1s | 1100002 | 2s | 1100001 text " + fire + " | 3m | 67990146 status 3"
	for name, c := range map[string]struct {
		hook config.Webhook
		want []string
	}{
		"once": {config.Webhook{}, []string{"alarm for []: Alarm: Melder 1"}},
		"with updates, names and statuses": {
			config.Webhook{Updates: true, VehicleStatus: true, Names: map[string]string{"1100002": "Zug2", "67990146": "HLF"}},
			[]string{"alarm for []:", "update for [{Zug2}]:", "update for [{Zug2}]: B2 Zimmerbrand [Lindenweg 12 Musterdorf] [6.11111 51.11111]", "status HLF 3"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
				server := phonekit.NewFE2()
				c.hook.Service, c.hook.URL, c.hook.Secret = service.FE2, "fe2.invalid", phonekit.Secret
				connect(t, s, c.hook, server)
				s.Play(air)
				expect(t, &server.Imitation, len(c.want), c.want...)
			})
		})
	}
}

func TestFE2GetsTheAlarmWhenItsInputIsOnAgain(t *testing.T) {
	phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
		server := phonekit.NewFE2()
		server.Off = true
		connect(t, s, config.Webhook{Service: service.FE2, URL: "fe2.invalid", Secret: phonekit.Secret}, server)
		s.Play("51201 | 20s")
		expectFault(t, s, remote.Refused)
		server.Change(func() { server.Off = false })
		s.Play("3s")
		if got, _ := server.Shown(); len(got) != 1 {
			t.Errorf("it shows %q", got)
		}
	})
}

func TestAWrongSecretIsAFaultAndIsNotTriedOften(t *testing.T) {
	for _, c := range []struct {
		hook  config.Webhook
		at    *phonekit.Imitation
		cause string
	}{
		{config.Webhook{Service: service.Telegram, Secret: "1:invented", Chat: phonekit.Chat}, &phonekit.NewTelegram().Imitation, remote.Login},
		{config.Webhook{Service: service.DIVERA, Secret: "invented", Plan: service.FreePlan}, &phonekit.NewDIVERA().Imitation, remote.Login},
		{config.Webhook{Service: service.FE2, Secret: "invented", URL: "fe2.invalid"}, &phonekit.NewFE2().Imitation, remote.Refused},
	} {
		phonekit.Simulate(t, func(t *testing.T, s *phonekit.Station) {
			connect(t, s, c.hook, c.at)
			s.Play("51201 | 1m")
			expect(t, c.at, 4)
			expectFault(t, s, c.cause)
		})
	}
}

func TestAMistakeIsNamedAtItsKey(t *testing.T) {
	for _, c := range []struct {
		key  string
		hook config.Webhook
	}{
		{"service", config.Webhook{Service: "pager"}},
		{"url", config.Webhook{Service: service.Ntfy, URL: "{{.text}}"}},
		{"url", config.Webhook{Service: service.Ntfy, URL: "https://ntfy.sh"}},
		{"vehicle_status", config.Webhook{Service: service.Ntfy, URL: "a", VehicleStatus: true}},
		{"chat", config.Webhook{Service: service.Telegram, Chat: `1", "x": "`, Secret: "1:a"}},
		{"secret", config.Webhook{Service: service.Telegram, Chat: "1", Secret: "geheim"}},
		{"secret", config.Webhook{Service: service.DIVERA, Secret: "a&ric=1"}},
		{"plan", config.Webhook{Service: service.DIVERA, Secret: "a", Plan: service.FreePlan, Updates: true}},
		{"announcement", config.Webhook{Service: service.DIVERA, Secret: "a", Announcement: true}},
		{"url", config.Webhook{Service: service.FE2, Secret: "a"}},
		{"names", config.Webhook{Service: service.FE2, URL: "pc", Secret: "a", Types: []string{"incident", "fault"}}},
	} {
		if _, err := service.New(c.hook, nil); form.FieldOf(err) != c.key {
			t.Errorf("%+v: %v", c.hook, err)
		}
	}
}
