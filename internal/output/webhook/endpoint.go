package webhook

import (
	"context"
	"strings"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/output"
	"fmsd/internal/remote"
)

// A slow service looks like one that hangs, and must not get an alarm twice. So only for hangsFor after a request
// has timed out is an unanswered alarm sent again each resendEvery, which keeps its wait under 5 s.
const hangsFor, resendEvery = time.Minute, 3500 * time.Millisecond

// An endpoint is a plain webhook: a URL whose requests are made from templates.
type endpoint struct {
	web  *remote.Web
	form *form
	// expect is a text, without blanks, that a good answer holds.
	expect string
}

func newEndpoint(c config.Webhook, web *remote.Web) (*endpoint, error) {
	f, err := newForm(c)
	return &endpoint{web, f, squeeze(c.Expect)}, err
}

func squeeze(s string) string { return strings.Join(strings.Fields(s), "") }

func (p *endpoint) deliver(ctx context.Context, events []event.Event) (int, error) {
	e := events[0]
	e.Late = e.IsLate()
	try := func(ctx context.Context) (int, error) {
		if err := p.post(ctx, e.UID, valuesOf(e)); err != nil {
			return 0, err
		}
		return 1, nil
	}
	if p.web.HungWithin(hangsFor) && output.IsAlarm(e) && !e.Late {
		return remote.Race(ctx, resendEvery, try, func(int) {})
	}
	return try(ctx)
}

// post makes one request. Its key is the same for a resend, and only then.
func (p *endpoint) post(ctx context.Context, key string, v values) error {
	request, err := p.form.request(ctx, key, v)
	if err != nil {
		return &remote.Failure{Text: err.Error(), Tries: 1}
	}
	answer, f := p.web.Do(request)
	if f != nil {
		return f
	}
	body := squeeze(string(answer.Body))
	if strings.Contains(body, p.expect) {
		return nil
	}
	f = &remote.Failure{Text: "the answer lacks what expect names; check the service and the key" + remote.SeeAnswer, Cause: remote.Refused}
	if key, _, _ := strings.Cut(p.expect, ":"); !strings.Contains(body, key+":false") {
		f.Tries = remote.UnclearTries
	}
	return f
}
