package audio

import (
	"context"
	"errors"
	"io"
	"os"
	"sync"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	// Waking up costs more than decoding, so an idle channel is read only this often. An alarm lasts longer, and is
	// noticed before it ends. It is no multiple of a usual writer's period, so some reads fall just after a write, and time it.
	restLength = 190 * time.Millisecond
	// tick is the step in which a wait for samples is counted.
	tick = 250 * time.Millisecond
	// A writer that is this far ahead of the clock plays a recording, and is read as fast as it writes.
	farAhead = 500 * time.Millisecond
)

// An idleFunc is called whenever a stream is empty: at once, with 0, and then each tick. Silence is counted in ticks
// and not by the clock, so that a pause of this process is not blamed on the writer. In a hurry, the next samples
// are passed on as soon as they are written. An error ends the stream.
type idleFunc func(silence time.Duration) (hurry bool, err error)

// A pipe reads a live stream with as few wake-ups as can be. It sleeps until a
// write comes; but if the writes are small, and nobody is in a hurry, it lets some gather first.
//
// Its system calls never block, and are raw: the usual ones wake the runtime's
// monitor thread. It waits in an epoll instance of its own, with the stream and
// a kernel timer in it, since a Go timer wakes that thread too, and a stream in
// the runtime's poller wakes the process at every write.
type pipe struct {
	idle idleFunc

	ctx                  context.Context
	stream, epoll, timer int
	poller               *os.File // epoll, for the runtime to wait on
	conn                 syscall.RawConn
	woken                func(uintptr) bool
	forget               func() bool

	mu             sync.Mutex // held during a Read
	err            error
	readable, full bool // full: the last read may have left some

	bytesPerSecond int // 0 until the format is known
	taken          int // since the last wait
	lastWait       time.Time
	ahead          time.Duration
	resting        bool
}

// newPipe watches a descriptor, which stays the caller's. The end of ctx ends a Read.
// The error is EPERM for a device that never makes its reader wait.
func newPipe(ctx context.Context, stream int, idle idleFunc) (_ *pipe, err error) {
	p := &pipe{ctx: ctx, stream: stream, idle: idle}
	if p.epoll, err = unix.EpollCreate1(unix.EPOLL_CLOEXEC); err != nil {
		return nil, err
	}
	_ = unix.SetNonblock(p.epoll, true) // which hands it to the runtime's poller
	p.poller, p.woken = os.NewFile(uintptr(p.epoll), "epoll"), p.takeEvents
	p.forget = context.AfterFunc(ctx, p.interrupt)
	p.timer, err = unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_CLOEXEC|unix.TFD_NONBLOCK)
	if err == nil {
		err = unix.EpollCtl(p.epoll, unix.EPOLL_CTL_ADD, p.timer, &unix.EpollEvent{Events: unix.EPOLLIN, Fd: int32(p.timer)})
	}
	if err == nil {
		err = unix.EpollCtl(p.epoll, unix.EPOLL_CTL_ADD, stream, p.streamEvent())
	}
	if err == nil {
		p.conn, err = p.poller.SyscallConn()
	}
	if err != nil {
		p.close()
		return nil, err
	}
	// Room for 5 s of 48 kHz stereo, so that a pause in this process loses no audio. The default size works too.
	_, _ = unix.FcntlInt(uintptr(stream), unix.F_SETPIPE_SZ, 1<<20)
	return p, nil
}

func (p *pipe) streamEvent() *unix.EpollEvent {
	return &unix.EpollEvent{Events: unix.EPOLLIN | unix.EPOLLONESHOT, Fd: int32(p.stream)}
}

func (p *pipe) Read(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.err == nil {
		if !p.full || !p.poll() {
			p.err = p.await()
			if p.err != nil {
				break
			}
		}
		n, _, errno := unix.RawSyscall(unix.SYS_READ, uintptr(p.stream), uintptr(unsafe.Pointer(unsafe.SliceData(b))), uintptr(len(b)))
		switch p.full = int(n) == len(b); {
		case errno == unix.EAGAIN, errno == unix.EINTR:
		case errno != 0:
			p.err = errno
		case n == 0:
			p.err = io.EOF
		default:
			p.taken += int(n)
			return int(n), nil
		}
	}
	return 0, p.err
}

// await returns when the stream can be read.
func (p *pipe) await() error {
	hurry, err := p.idle(0)
	if err != nil {
		return err
	}
	if p.shouldRest() && !hurry {
		if err := p.sleep(restLength); err != nil || p.poll() {
			return err
		}
		p.resting = false
	}
	for silence := tick; ; silence += tick {
		if err := unix.EpollCtl(p.epoll, unix.EPOLL_CTL_MOD, p.stream, p.streamEvent()); err != nil {
			return err
		}
		if err := p.sleep(tick); err != nil || p.readable {
			return err
		}
		if _, err := p.idle(silence); err != nil {
			return err
		}
	}
}

// shouldRest judges the writer by what the last wait has brought.
func (p *pipe) shouldRest() bool {
	if p.bytesPerSecond == 0 {
		return false
	}
	const slack = 3 // its true rate may be a good deal higher than the one that it is taken to have
	now, brought := time.Now(), time.Duration(p.taken)*time.Second/time.Duration(p.bytesPerSecond)
	p.ahead = min(max(p.ahead+brought-slack*min(now.Sub(p.lastWait), time.Minute), 0), 2*farAhead)
	p.resting = p.ahead < farAhead && p.taken > 0 && (p.resting || brought < restLength*3/4)
	p.taken, p.lastWait = 0, now
	return p.resting
}

// sleep ends after the limit, or sooner if the stream is armed and can be read.
func (p *pipe) sleep(limit time.Duration) error {
	p.readable = false
	if err := unix.TimerfdSettime(p.timer, 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(int64(limit))}, nil); err != nil {
		return err
	}
	err := p.conn.Read(p.woken)
	if errors.Is(err, os.ErrDeadlineExceeded) && p.ctx.Err() != nil {
		return p.ctx.Err()
	}
	return err
}

func (p *pipe) takeEvents(epoll uintptr) bool {
	var events [2]unix.EpollEvent
	n, _, errno := unix.RawSyscall6(unix.SYS_EPOLL_PWAIT, epoll, uintptr(unsafe.Pointer(&events)), uintptr(len(events)), 0, 0, 0)
	if errno != 0 {
		return true // as if the time were up
	}
	for _, e := range events[:n] {
		p.readable = p.readable || int(e.Fd) == p.stream
	}
	return n > 0
}

// poll reports whether the stream has bytes, or has ended.
func (p *pipe) poll() bool {
	request, noWait := unix.PollFd{Fd: int32(p.stream), Events: unix.POLLIN}, unix.Timespec{}
	n, _, errno := unix.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&request)), 1, uintptr(unsafe.Pointer(&noWait)), 0, 0, 0)
	return errno == 0 && n > 0
}

func (p *pipe) interrupt() { _ = p.poller.SetReadDeadline(time.Unix(1, 0)) }

// close ends a Read on another goroutine, and waits for it.
func (p *pipe) close() {
	p.forget()
	p.interrupt()
	p.mu.Lock()
	defer p.mu.Unlock()
	if !errors.Is(p.err, os.ErrClosed) {
		p.err = os.ErrClosed
		_ = p.poller.Close()
		_ = unix.Close(p.timer)
	}
}
