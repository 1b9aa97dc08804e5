package remote

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"syscall"
	"time"

	"fmsd/internal/credential"
)

const (
	// SeeAnswer ends the text of a failure that the server's answer would explain.
	SeeAnswer = ` ("fmsd check --send-test" shows the answer)`
	// UnclearTries bounds how often phones ring when the service takes an alarm, and its answer is merely not the expected one.
	UnclearTries = 3
)

func explainStatus(answer *http.Response) *Failure {
	code := answer.StatusCode
	f, cure := &Failure{Cause: Refused}, "check the service"
	switch {
	case code/100 == 2:
		return nil
	case code/100 == 3:
		cure, f.Tries = "redirects are not followed, so set url to the final address", 1
	case code == http.StatusUnauthorized:
		cure, f.Cause, f.Scope = "check the token or password", Login, Busy
	case code == http.StatusForbidden:
		cure, f.Cause = "check the token or password", Login
	case code == http.StatusNotFound: // also what a proxy says while the service behind it restarts
		cure = "check the url"
	case code == http.StatusTooManyRequests:
		cure, f.Scope = "narrow the filter if this goes on", Busy
	case code == http.StatusRequestTimeout || code >= http.StatusBadGateway && code <= http.StatusGatewayTimeout:
		f.Scope = Busy
	case code/100 != 5:
		cure, f.Tries = "check method, body and content_type"+SeeAnswer, 1
	}
	f.Firm = f.Cause == Login
	f.Passing = code/100 == 5 || code == http.StatusRequestTimeout || code == http.StatusTooManyRequests
	f.Text = fmt.Sprintf("the server answers %d %s; %s", code, http.StatusText(code), cure)
	if seconds, err := strconv.ParseUint(answer.Header.Get("Retry-After"), 10, 31); err == nil {
		f.RetryAfter, f.Scope = time.Duration(seconds)*time.Second, Busy
	}
	return f
}

func explainTransport(err error) *Failure {
	f := &Failure{Text: "the connection failed; check the url and the network", Cause: Unreachable, Passing: true}
	if op, ok := errors.AsType[*net.OpError](err); ok && (op.Op == "dial" || op.Op == "proxyconnect") {
		f.Scope = Away
	}
	_, unknownName := errors.AsType[*net.DNSError](err)
	switch why := credential.Explain(err, "ca_file"); {
	case why != "":
		f.Text, f.Cause, f.Scope, f.Passing = why, Certificate, Away, false
	case unknownName:
		f.Text, f.Cause = "the server's name cannot be resolved; check the url and the network", UnknownName
	case isTimeout(err):
		f.Text = fmt.Sprintf("no answer within %s; check the service and the network", requestTimeout)
	case errors.Is(err, syscall.ECONNREFUSED):
		f.Text = "connection refused; check the url, and that the service runs"
	case errors.Is(err, http.ErrSchemeMismatch):
		f.Text, f.Scope, f.Passing = "the server does not speak TLS on this port; check the url", Away, false
	}
	return f
}

func isTimeout(err error) bool {
	timeout, isNet := errors.AsType[net.Error](err)
	return isNet && timeout.Timeout()
}
