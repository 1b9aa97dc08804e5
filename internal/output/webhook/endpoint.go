package webhook

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"syscall"
	"time"

	"fmsd/config"
	"fmsd/internal/credential"
	"fmsd/internal/event"
	"fmsd/internal/output"
)

const (
	requestTimeout = 15 * time.Second
	defaultMaxAge  = 10 * time.Minute
)

// An endpoint is a checked [[webhook]] section.
type endpoint struct {
	name   string // safe to show
	form   *form
	filter filter
	maxAge time.Duration
	client *http.Client
}

// newEndpoint takes the section's number, from 1, to call it by if it has no name. 0 is for a section on its own.
func newEndpoint(c config.Webhook, number int) (_ *endpoint, err error) {
	p := &endpoint{name: "webhook", maxAge: cmp.Or(c.MaxAge.Duration, defaultMaxAge)}
	if c.Name != "" {
		p.name += " " + c.Name
	} else if number > 0 {
		p.name += " " + strconv.Itoa(number)
	}
	defer func() {
		if err != nil {
			err = fmt.Errorf("%s: %w", p.name, err)
		}
	}()
	if p.form, err = newForm(c); err != nil {
		return nil, err
	}
	if p.filter, err = newFilter(c); err != nil {
		return nil, err
	}
	roots, err := credential.Roots(c.CAFile)
	if err != nil {
		return nil, fmt.Errorf("ca_file: %w", err)
	}
	p.client = &http.Client{
		Timeout: requestTimeout,
		Transport: &http.Transport{
			Proxy:           http.ProxyFromEnvironment,
			TLSClientConfig: &tls.Config{MinVersion: tls.VersionTLS12, RootCAs: roots},
			// Short, since a router forgets an idle connection silently and the next alarm would wait on it.
			IdleConnTimeout: 5 * time.Second,
		},
		// Following would turn the POST into a GET without the event, or carry the token to another host.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	return p, nil
}

// deliver sends one request at a time, so that the order holds.
func (p *endpoint) deliver(ctx context.Context, events []event.Event) (int, error) {
	e := events[0]
	e.Late = e.IsLate()
	if f := p.post(ctx, e); f != nil {
		return 0, f
	}
	return 1, nil
}

// post's failures hold nothing of the URL, the headers or the answer's body.
func (p *endpoint) post(ctx context.Context, e event.Event) *output.Failure {
	request, err := p.form.request(ctx, e)
	if err != nil {
		return &output.Failure{Text: err.Error(), Final: true}
	}
	answer, err := p.client.Do(request)
	if err != nil {
		return &output.Failure{Text: explainTransport(err)}
	}
	_, _ = io.CopyN(io.Discard, answer.Body, 64<<10) // lets the connection be used again
	_ = answer.Body.Close()
	return explainAnswer(answer)
}

func explainAnswer(answer *http.Response) *output.Failure {
	code := answer.StatusCode
	f := &output.Failure{Text: fmt.Sprintf("the server answers %d %s; ", code, http.StatusText(code))}
	switch {
	case code/100 == 2:
		return nil
	case code/100 == 3:
		f.Text, f.Final = f.Text+"redirects are not followed, so set url to the final address", true
	case code == http.StatusUnauthorized || code == http.StatusForbidden:
		f.Text += "check the token or password"
	case code == http.StatusNotFound: // also what a proxy says while the service behind it restarts
		f.Text += "check the url"
	case code == http.StatusTooManyRequests:
		f.Text += "narrow the filter if this goes on"
	case code == http.StatusRequestTimeout || code/100 == 5:
		f.Text += "check the service"
	default:
		f.Text, f.Final = f.Text+"check method, body and content_type", true
	}
	if seconds, err := strconv.ParseUint(answer.Header.Get("Retry-After"), 10, 31); err == nil {
		f.RetryAfter = time.Duration(seconds) * time.Second
	}
	return f
}

func explainTransport(err error) string {
	if why := credential.Explain(err, "ca_file"); why != "" {
		return why
	}
	if _, ok := errors.AsType[*net.DNSError](err); ok {
		return "the server's name cannot be resolved; check the url and the network"
	}
	if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() {
		return fmt.Sprintf("no answer within %s; check the service and the network", requestTimeout)
	}
	switch {
	case errors.Is(err, syscall.ECONNREFUSED):
		return "connection refused; check the url, and that the service runs"
	case errors.Is(err, http.ErrSchemeMismatch):
		return "the server does not speak TLS on this port; check the url"
	}
	return "the connection failed; check the url and the network"
}

// Check reports the first mistake in the [[webhook]] sections. It sends nothing.
func Check(hooks []config.Webhook) error {
	_, err := newEndpoints(hooks)
	return err
}

func newEndpoints(hooks []config.Webhook) ([]*endpoint, error) {
	var endpoints []*endpoint
	taken := map[string]bool{}
	for i, c := range hooks {
		p, err := newEndpoint(c, i+1)
		if err != nil {
			return nil, err
		}
		if taken[p.name] {
			return nil, fmt.Errorf("%s: two webhooks have this name; give each its own", p.name)
		}
		taken[p.name] = true
		endpoints = append(endpoints, p)
	}
	return endpoints, nil
}

// SendTest makes one attempt to deliver e, marked as a test, whatever the hook's filter says.
func SendTest(ctx context.Context, c config.Webhook, e event.Event) error {
	p, err := newEndpoint(c, 0)
	if err != nil {
		return err
	}
	defer p.client.CloseIdleConnections()
	e.Test = true
	if f := p.post(ctx, e); f != nil {
		return fmt.Errorf("%s: %s", p.name, f.Text)
	}
	return nil
}
