// Package usb plugs simulated sticks into the real programs of Debian's rtl-sdr, such as rtl_tcp and rtl_fm.
// It builds a stand-in for librtlsdr with gcc, and serves it the IQ of package air.
//
//	bus := usb.New(t)
//	stick := bus.Plug(usb.Stick{PPM: 60})
//	cmd.Env = append(cmd.Env, bus.Env())
//	...
//	stick.Send(air.MustSend("62654519 status 3").On(86.435e6, 20))
package usb

import (
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"fmsd/internal/lab/testkit"
)

const libraryName = "librtlsdr.so.0"

//go:embed testdata/librtlsdr.c
var source []byte

var library = sync.OnceValues(func() ([]byte, error) {
	dir, err := os.MkdirTemp("", "librtlsdr")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, libraryName)
	gcc := exec.Command("gcc", "-shared", "-fPIC", "-pthread", "-o", path, "-x", "c", "-", "-ldl")
	gcc.Stdin = bytes.NewReader(source)
	if out, err := gcc.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("building the stand-in for librtlsdr with gcc: %w\n%s", err, out)
	}
	return os.ReadFile(path)
})

// Bus is the sticks of one machine.
type Bus struct {
	dir      string
	listener net.Listener
	closed   chan struct{}
	serving  sync.WaitGroup

	mu      sync.Mutex
	devices []*Device
	claims  []*claim // a program's handle is a place in this list
}

// New returns a bus that lasts as long as the test. Under "go test -short" it skips the test.
func New(t testing.TB) *Bus {
	t.Helper()
	testkit.Need(t, "rtl-sdr")
	b, err := Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Close)
	return b
}

// Open returns a bus without a stick.
func Open() (*Bus, error) {
	code, err := library()
	if err != nil {
		return nil, err
	}
	// A test's own directory may have too long a name for a socket.
	dir, err := os.MkdirTemp("", "usb")
	if err != nil {
		return nil, err
	}
	b := &Bus{dir: dir, closed: make(chan struct{})}
	err = os.WriteFile(filepath.Join(dir, libraryName), code, 0o600)
	if err == nil {
		b.listener, err = net.Listen("unix", filepath.Join(dir, "bus"))
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(dir))
	}
	b.serving.Go(b.accept)
	return b, nil
}

// Close unplugs all sticks, and removes the library.
func (b *Bus) Close() {
	close(b.closed)
	_ = b.listener.Close()
	b.serving.Wait()
	_ = os.RemoveAll(b.dir)
}

// Env returns the variable that gives a program, and those that it starts, this bus.
func (b *Bus) Env() string { return "LD_LIBRARY_PATH=" + b.dir }

// Command prepares a program that sees this bus.
func (b *Bus) Command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(name, args...)
	cmd.Env = append(os.Environ(), b.Env())
	return cmd
}

// Plug adds a stick. It gets the next index.
func (b *Bus) Plug(stick Stick) *Device {
	d := newDevice(stick)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.devices = append(b.devices, d)
	return d
}
