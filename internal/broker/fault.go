package broker

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"syscall"

	"github.com/eclipse/paho.mqtt.golang/packets"

	"fmsd/internal/credential"
	"fmsd/internal/remote"
)

// Fault words a failure for users. The same cause gives the same text, so that it is logged once.
func (b *Broker) Fault(cause, format string, args ...any) *remote.Failure {
	return &remote.Failure{Text: fmt.Sprintf("MQTT broker %s: ", b) + fmt.Sprintf(format, args...), Cause: cause}
}

// isRefusal reports that waiting will not help: someone has to change a setting.
func isRefusal(f *remote.Failure) bool {
	return f != nil && f.Cause != remote.Unreachable && f.Cause != remote.UnknownName
}

// explainDial words a failure to connect.
func (b *Broker) explainDial(err error) *remote.Failure {
	if why := credential.Explain(err, "mqtt.ca_file"); why != "" {
		return b.Fault(remote.Certificate, "%s", why)
	}
	op, isOp := errors.AsType[*net.OpError](err)
	_, isDNS := errors.AsType[*net.DNSError](err)
	_, notTLS := errors.AsType[tls.RecordHeaderError](err)
	badLogin := errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword) || errors.Is(err, packets.ErrorRefusedNotAuthorised)
	switch {
	case badLogin && b.config.User == "":
		return b.Fault(remote.Login, "not authorised without a login; set mqtt.user and mqtt.password")
	case badLogin:
		return b.Fault(remote.Login, "login refused, wrong user or password; check mqtt.user and mqtt.password")
	case errors.Is(err, packets.ErrorRefusedIDRejected):
		return b.Fault(remote.Refused, "it refuses the client identifier; set mqtt.client_id to one that it allows")
	case isDNS:
		return b.Fault(remote.UnknownName, "the name cannot be resolved; check mqtt.url and the network")
	case errors.Is(err, syscall.ECONNREFUSED):
		return b.Fault(remote.Unreachable, "connection refused; check that the broker runs and listens on this address")
	case isTimeout(err), isOp && op.Op == "dial":
		return b.Fault(remote.Unreachable, "no answer; check mqtt.url, the network and any firewall")
	case notTLS:
		return b.Fault(remote.Refused, "it does not speak TLS on this port; use tcp:// or its TLS port, usually 8883")
	// Whether a broker's TLS alert or its reset arrives first is chance, so both get the same words.
	case b.transport.tls && (isHangUp(err) || isOp && op.Op == "remote error"):
		return b.Fault(remote.Unreachable, "it hangs up during the TLS login; check the port, and whether it wants "+
			"a client certificate that it trusts (mqtt.cert_file, mqtt.key_file)")
	case isHangUp(err):
		return b.Fault(remote.Unreachable, "it hangs up at the login; check the port, and use mqtts:// if it expects TLS")
	}
	return b.Fault(remote.Unreachable, "%v", err)
}

// ExplainLoss words the end of a connection that had worked.
func (b *Broker) ExplainLoss(err error) *remote.Failure {
	switch {
	case errors.Is(err, ErrSubscriptionRefused):
		return b.Fault(remote.Refused, "%v", err)
	case isTimeout(err):
		return b.Fault(remote.Unreachable, "it stopped answering; check the broker and the network")
	}
	return b.Fault(remote.Unreachable, "connection lost; check the broker and the network")
}

func isTimeout(err error) bool {
	return errors.Is(err, ErrNoAnswer) || errors.Is(err, context.DeadlineExceeded) || errors.Is(err, os.ErrDeadlineExceeded)
}

func isHangUp(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) ||
		errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE)
}
