// Package testkit gives tests the real parts: the binary, a Mosquitto, the off-air recordings.
package testkit

import (
	"flag"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"testing"
	"time"
)

// Patience is how long a test waits for what should take a moment. It is long for the sake of loaded machines.
const Patience = 60 * time.Second

// Root returns the checkout's directory.
func Root() string { return root }

// root is found before any test changes the directory. A source file's path would be lost under -trimpath.
var root = func() string {
	dir, _ := os.Getwd()
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return dir
}()

// Eventually waits until done reports true, and fails the test with what otherwise.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited %v in vain for %s", Patience, what)
		}
	}
}

var seeded sync.Once

// Seeded makes rapid's property tests repeatable, unless -rapid.seed is given.
func Seeded(testing.TB) {
	seeded.Do(func() {
		if seed := flag.Lookup("rapid.seed"); seed != nil && seed.Value.String() == "0" {
			_ = seed.Value.Set("1200")
			_ = flag.Set("rapid.nofailfile", "true")
		}
	})
}

var portsGiven sync.Map

// FreePort returns a loopback address, host:port, that nobody listens on.
func FreePort(t testing.TB) string {
	t.Helper()
	// Below the kernel's range for outgoing connections, which could take the
	// port while a server is stopped; and apart from other test processes.
	const first, count = 10000, 22000
	for i := range count {
		port := first + (os.Getpid()*499+i)%count
		if _, taken := portsGiven.LoadOrStore(port, true); taken {
			continue
		}
		addr := net.JoinHostPort("127.0.0.1", strconv.Itoa(port))
		if listener, err := net.Listen("tcp", addr); err == nil {
			_ = listener.Close()
			return addr
		}
	}
	t.Fatal("no free port on loopback")
	return ""
}

// WriteFile puts content into a new directory of the test's, and returns its path.
func WriteFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
