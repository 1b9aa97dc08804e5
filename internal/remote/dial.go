package remote

import (
	"context"
	"net"
	"time"
)

// redialAfter is how long an unanswered attempt to connect stays the only one.
const redialAfter = 2 * time.Second

// Dial connects within the timeout. The kernel repeats an unanswered attempt ever more rarely, which would hold an
// alarm after the network is back.
func Dial(ctx context.Context, address string, timeout time.Duration) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	return Race(ctx, redialAfter, func(ctx context.Context) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, "tcp", address)
	}, func(spare net.Conn) { _ = spare.Close() })
}

// Race starts a further attempt at each interval, and returns what the first to end gives. So a slow one still gets
// its time. The others are cancelled, and discard gets what they give all the same.
func Race[T any](ctx context.Context, every time.Duration, try func(context.Context) (T, error), discard func(T)) (T, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	type result struct {
		value T
		err   error
	}
	ended, decided := make(chan result), make(chan struct{})
	defer close(decided)
	for {
		go func() {
			value, err := try(ctx)
			select {
			case ended <- result{value, err}:
			case <-decided:
				if err == nil {
					discard(value)
				}
			}
		}()
		select {
		case r := <-ended:
			return r.value, r.err
		case <-time.After(every):
		}
	}
}
