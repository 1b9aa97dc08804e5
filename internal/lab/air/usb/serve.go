package usb

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"time"
)

// The library opens a connection for each request, which is a line of a verb and up to two numbers.
// The answer is a line of a number and a text.
//
//	count                  the number of sticks
//	describe INDEX         1 for a Blog V4, and the serial number
//	open INDEX             a handle, and the file to replay; the stick is claimed until the connection ends
//	present HANDLE         0
//	SETTING HANDLE VALUE   for "centre", 1 if the PLL has locked; else 0
//	stream HANDLE BYTES    no line, but buffers: see stream.go
//
// A failure is one of libusb's numbers.
const (
	errDenied   = -3
	errNoDevice = -4
	errBusy     = -6
)

// claim is one program's hold on a stick.
type claim struct {
	device   *Device
	released chan struct{}
	dropping time.Duration // under the device's lock
}

func (b *Bus) accept() {
	for {
		conn, err := b.listener.Accept()
		if err != nil {
			return
		}
		b.serving.Go(func() { b.serve(conn) })
	}
}

func (b *Bus) serve(conn net.Conn) {
	done := make(chan struct{})
	defer close(done)
	b.serving.Go(func() {
		select {
		case <-done:
		case <-b.closed:
		}
		_ = conn.Close()
	})
	line, _ := bufio.NewReader(conn).ReadString('\n')
	var verb string
	var which, value int
	_, _ = fmt.Sscan(line, &verb, &which, &value) // most requests have fewer
	hungUp := make(chan struct{})
	b.serving.Go(func() {
		_, _ = io.Copy(io.Discard, conn)
		close(hungUp)
	})

	result, text := errNoDevice, ""
	switch verb {
	case "count":
		result = len(b.plugged())
	case "describe":
		result, text = b.describe(which)
	case "open":
		result, text = b.open(which, hungUp)
	case "stream":
		if c := b.claimOf(which); c != nil {
			c.stream(conn, value, hungUp)
		}
		return
	default:
		if c := b.claimOf(which); c != nil {
			result = c.set(verb, value)
		}
	}
	_, _ = fmt.Fprintf(conn, "%d %s\n", result, text)
	<-hungUp
}

func (b *Bus) plugged() (devices []*Device) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, d := range b.devices {
		d.locked(func() {
			if !d.unplugged {
				devices = append(devices, d)
			}
		})
	}
	return devices
}

// find returns the stick of that index, or why it cannot be had.
func (b *Bus) find(index int) (d *Device, failure int) {
	devices := b.plugged()
	switch {
	case index >= len(devices):
		return nil, errNoDevice
	case devices[index].stick.Forbidden:
		return nil, errDenied
	}
	return devices[index], 0
}

func (b *Bus) describe(index int) (result int, serial string) {
	d, failure := b.find(index)
	switch {
	case d == nil:
		return failure, ""
	case d.stick.BlogV4:
		return 1, d.stick.Serial
	}
	return 0, d.stick.Serial
}

func (b *Bus) open(index int, hungUp <-chan struct{}) (handle int, file string) {
	d, failure := b.find(index)
	if d == nil {
		return failure, ""
	}
	c := d.take()
	if c == nil {
		return errBusy, ""
	}
	b.serving.Go(func() {
		<-hungUp
		d.locked(func() { d.release(c) })
	})
	b.mu.Lock()
	defer b.mu.Unlock()
	b.claims = append(b.claims, c)
	return len(b.claims) - 1, d.stick.File
}

func (b *Bus) claimOf(handle int) *claim {
	b.mu.Lock()
	defer b.mu.Unlock()
	if handle >= len(b.claims) {
		return nil
	}
	return b.claims[handle]
}

// take claims the stick, unless it is busy.
func (d *Device) take() (c *claim) {
	var other *claim
	d.locked(func() { other = d.claim })
	if other != nil {
		// The news that its program has ended may still be on its way.
		select {
		case <-other.released:
		case <-time.After(300 * time.Millisecond):
		}
	}
	d.locked(func() {
		if d.claim == nil && !d.held {
			c = &claim{device: d, released: make(chan struct{})}
			d.claim = c
			d.settings.Opened++
			d.reset()
		}
	})
	return c
}

func (c *claim) set(name string, value int) int {
	d := c.device
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.claim != c {
		return errNoDevice
	}
	d.set(name, value)
	if name == "centre" && d.pllLocked() {
		return 1
	}
	return 0
}
