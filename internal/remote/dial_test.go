package remote

import (
	"fmt"
	"net"
	"testing"
	"time"

	"fmsd/internal/lab/testkit"

	"golang.org/x/sys/unix"
)

// A listener with a full backlog drops attempts unanswered, as a dead link does. After 11 s, the kernel's next
// attempt is 4 to 8 s away.
func TestDialConnectsSoonAfterALinkIsBack(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	check := func(err error) {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
	}
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_STREAM, 0)
	check(err)
	defer unix.Close(fd)
	check(unix.Bind(fd, &unix.SockaddrInet4{Addr: [4]byte{127, 0, 0, 1}}))
	check(unix.Listen(fd, 0))
	name, err := unix.Getsockname(fd)
	check(err)
	address := fmt.Sprint("127.0.0.1:", name.(*unix.SockaddrInet4).Port)
	filler, err := net.Dial("tcp", address)
	check(err)
	defer filler.Close()

	time.AfterFunc(11500*time.Millisecond, func() { _ = unix.Listen(fd, 64) })
	conn, err := Dial(t.Context(), address, 14900*time.Millisecond)
	check(err)
	check(conn.Close())
}
