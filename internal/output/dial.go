package output

import (
	"context"
	"net"
	"time"
)

// Dial connects within the timeout. The kernel repeats an unanswered attempt ever more rarely, which would hold an
// alarm after the network is back. So new attempts start meanwhile, and the first to end decides: a slow link
// still gets its time.
func Dial(ctx context.Context, address string, timeout time.Duration) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	type result struct {
		conn net.Conn
		err  error
	}
	ended, decided := make(chan result), make(chan struct{})
	defer close(decided)
	for {
		go func() {
			conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
			select {
			case ended <- result{conn, err}:
			case <-decided:
				if err == nil {
					_ = conn.Close()
				}
			}
		}()
		select {
		case r := <-ended:
			return r.conn, r.err
		case <-time.After(freshRetry):
		}
	}
}
