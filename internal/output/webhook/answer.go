package webhook

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"strings"
	"syscall"
	"time"

	"fmsd/internal/credential"
	"fmsd/internal/remote"
)

const (
	seeAnswer = ` ("fmsd check --send-test" shows the answer)`
	// unclearTries bounds how often phones ring when the service takes an alarm and expect is merely mistyped.
	unclearTries = 3
)

// An expectation is a text, without blanks, that a good answer holds.
type expectation string

func squeeze(s string) string { return strings.Join(strings.Fields(s), "") }

func (x expectation) judge(body string) *remote.Failure {
	if body = squeeze(body); strings.Contains(body, string(x)) {
		return nil
	}
	f := &remote.Failure{Text: "the answer lacks what expect names; check the service and the key" + seeAnswer, Cause: remote.Refused}
	if key, _, _ := strings.Cut(string(x), ":"); !strings.Contains(body, key+":false") {
		f.Tries = unclearTries
	}
	return f
}

func explainStatus(answer *http.Response) *remote.Failure {
	code := answer.StatusCode
	f, cure := &remote.Failure{Cause: remote.Refused}, "check the service"
	switch {
	case code/100 == 2:
		return nil
	case code/100 == 3:
		cure, f.Tries = "redirects are not followed, so set url to the final address", 1
	case code == http.StatusUnauthorized:
		cure, f.Cause, f.Scope = "check the token or password", remote.Login, remote.Busy
	case code == http.StatusForbidden:
		cure, f.Cause = "check the token or password", remote.Login
	case code == http.StatusNotFound: // also what a proxy says while the service behind it restarts
		cure = "check the url"
	case code == http.StatusTooManyRequests:
		cure, f.Scope = "narrow the filter if this goes on", remote.Busy
	case code == http.StatusRequestTimeout || code >= http.StatusBadGateway && code <= http.StatusGatewayTimeout:
		f.Scope = remote.Busy
	case code/100 != 5:
		cure, f.Tries = "check method, body and content_type"+seeAnswer, 1
	}
	f.Firm = f.Cause == remote.Login
	f.Passing = code/100 == 5 || code == http.StatusRequestTimeout || code == http.StatusTooManyRequests
	f.Text = fmt.Sprintf("the server answers %d %s; %s", code, http.StatusText(code), cure)
	if seconds, err := strconv.ParseUint(answer.Header.Get("Retry-After"), 10, 31); err == nil {
		f.RetryAfter, f.Scope = time.Duration(seconds)*time.Second, remote.Busy
	}
	return f
}

func explainTransport(err error) *remote.Failure {
	f := &remote.Failure{Text: "the connection failed; check the url and the network", Cause: remote.Unreachable, Passing: true}
	if op, ok := errors.AsType[*net.OpError](err); ok && (op.Op == "dial" || op.Op == "proxyconnect") {
		f.Scope = remote.Away
	}
	_, unknownName := errors.AsType[*net.DNSError](err)
	switch why := credential.Explain(err, "ca_file"); {
	case why != "":
		f.Text, f.Cause, f.Scope, f.Passing = why, remote.Certificate, remote.Away, false
	case unknownName:
		f.Text, f.Cause = "the server's name cannot be resolved; check the url and the network", remote.UnknownName
	case isTimeout(err):
		f.Text = fmt.Sprintf("no answer within %s; check the service and the network", requestTimeout)
	case errors.Is(err, syscall.ECONNREFUSED):
		f.Text = "connection refused; check the url, and that the service runs"
	case errors.Is(err, http.ErrSchemeMismatch):
		f.Text, f.Scope, f.Passing = "the server does not speak TLS on this port; check the url", remote.Away, false
	}
	return f
}

func isTimeout(err error) bool {
	timeout, isNet := errors.AsType[net.Error](err)
	return isNet && timeout.Timeout()
}
