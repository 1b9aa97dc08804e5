package stick

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os/exec"
	"runtime"
	"strconv"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"fmsd/internal/input/audio"
	"fmsd/internal/radio/band"
	"fmsd/internal/rtlsdr"
)

const (
	loopback = "127.0.0.1"
	// A stick opens in about a second, but slowly on a Pi that is still booting.
	startLimit = 15 * time.Second
	dialEvery  = 50 * time.Millisecond
	// rtl_tcp drops samples unannounced when its queue is full. With this much, maxLag ends the connection first.
	queueLength = maxLag + 2*time.Second
)

// A server is an rtl_tcp that fmsd has started for a stick of this machine. It has no login, and so listens on loopback only.
type server struct {
	cmd    *exec.Cmd
	stderr *audio.LastLine
	exited chan struct{}
	socket int // keeps the port
	port   int
}

// reservePort binds a free port without listening, which lets rtl_tcp have it and nobody else be given it.
// If rtl_tcp cannot bind its port, it listens on all addresses.
func reservePort() (socket, port int, err error) {
	if socket, err = unix.Socket(unix.AF_INET, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0); err != nil {
		return 0, 0, err
	}
	var bound unix.Sockaddr
	if err = unix.SetsockoptInt(socket, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1); err == nil {
		err = unix.Bind(socket, &unix.SockaddrInet4{Addr: [4]byte{127, 0, 0, 1}})
	}
	if err == nil {
		bound, err = unix.Getsockname(socket)
	}
	if err != nil {
		_ = unix.Close(socket)
		return 0, 0, err
	}
	return socket, bound.(*unix.SockaddrInet4).Port, nil
}

// startServer starts rtl_tcp on the stick at this place in the list. It ends with fmsd, even one that is killed.
func startServer(place int, b band.Band, logger *slog.Logger) (s *server, err error) {
	s = &server{stderr: audio.NewLastLine(logger, true), exited: make(chan struct{})}
	if s.socket, s.port, err = reservePort(); err != nil {
		return nil, fmt.Errorf("there is no port for %s on %s: %w", rtlsdr.Server, loopback, err)
	}
	queuedBursts := int(queueLength.Seconds())*2*b.RateHz/burstBytes + 1
	s.cmd = exec.Command(rtlsdr.Server, "-a", loopback, "-p", strconv.Itoa(s.port), "-d", strconv.Itoa(place),
		"-f", strconv.FormatInt(b.CenterHz, 10), "-s", strconv.Itoa(b.RateHz), "-n", strconv.Itoa(queuedBursts))
	s.cmd.Stderr, s.cmd.WaitDelay = s.stderr, time.Second
	s.cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	started := make(chan error)
	go func() {
		runtime.LockOSThread() // Pdeathsig goes by the thread
		defer close(s.exited)
		err := s.cmd.Start()
		if started <- err; err == nil {
			_ = s.cmd.Wait() // stderr tells why
		}
	}()
	if err := <-started; err != nil {
		_ = unix.Close(s.socket)
		return nil, fmt.Errorf("%s cannot be started: %w", rtlsdr.Server, err)
	}
	return s, nil
}

// dial waits until the server has opened the stick.
func (s *server) dial(ctx context.Context) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, startLimit)
	defer cancel()
	for {
		if conn, err := new(net.Dialer).DialContext(ctx, "tcp", net.JoinHostPort(loopback, strconv.Itoa(s.port))); err == nil {
			return conn, nil
		}
		select {
		case <-s.exited:
			return nil, fmt.Errorf("does not open: %s", s.stderr.Explanation())
		case <-ctx.Done():
			return nil, errors.New("hangs as it is opened: plug it in again")
		case <-time.After(dialEvery):
		}
	}
}

// stop kills the server, which takes a gentler signal only for the end of a connection.
// It reports false for one that is stuck in the kernel.
func (s *server) stop() bool {
	_ = unix.Close(s.socket)
	if !s.hasExited() {
		_ = syscall.Kill(-s.cmd.Process.Pid, syscall.SIGKILL)
	}
	select {
	case <-s.exited:
		return true
	case <-time.After(2 * time.Second):
		return false
	}
}

func (s *server) hasExited() bool {
	select {
	case <-s.exited:
		return true
	default:
		return false
	}
}
