package e2e

import (
	"net"
	"sync"
	"sync/atomic"
	"testing"
)

// A brokerProxy stands for the network between a daemon and its broker.
type brokerProxy struct {
	url string
	// Once the daemon has sent this many more bytes, the connection fails in the middle of whatever it carries.
	failAfter atomic.Int64
	freeze    atomic.Bool // the failure is silence rather than a reset
	failures  atomic.Int64
}

func newBrokerProxy(t *testing.T, broker string) *brokerProxy {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	p := &brokerProxy{url: "tcp://" + listener.Addr().String()}
	var all sync.WaitGroup
	t.Cleanup(func() {
		_ = listener.Close()
		all.Wait()
	})
	all.Go(func() {
		for {
			daemon, err := listener.Accept()
			if err != nil {
				return
			}
			all.Go(func() { p.carry(t, daemon, broker) })
		}
	})
	return p
}

func (p *brokerProxy) carry(t *testing.T, daemon net.Conn, address string) {
	defer daemon.Close()
	broker, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	defer broker.Close()
	var failed atomic.Bool
	ended := make(chan struct{}, 2)
	pump := func(from, to net.Conn, counted bool) {
		defer func() { ended <- struct{}{} }()
		for buf := make([]byte, 64); !failed.Load(); {
			n, err := from.Read(buf)
			if err != nil || failed.Load() {
				return
			}
			_, _ = to.Write(buf[:n])
			if counted && p.failAfter.Load() > 0 && p.failAfter.Add(-int64(n)) <= 0 {
				failed.Store(true)
				p.failures.Add(1)
			}
		}
	}
	go pump(daemon, broker, true)
	go pump(broker, daemon, false)
	select {
	case <-ended:
	case <-t.Context().Done():
	}
	if failed.Load() && p.freeze.Load() {
		<-t.Context().Done()
	}
}
