package audio

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"
	"strings"
	"sync/atomic"
	"time"
	"unicode"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// Bytes is the content of a file or pipe. Its reads end with the context.
type Bytes struct {
	name string
	ctx  context.Context
	file *os.File
	pipe *pipe // nil where reads never wait
	live bool
	size int64 // 0 if not known
	done atomic.Int64
}

// OpenBytes opens a file, or standard input for "-". idle is that of OpenWatched. An error begins with the name.
func OpenBytes(ctx context.Context, path string, idle func(time.Duration) bool) (*Bytes, error) {
	in := &Bytes{name: DisplayName(path), ctx: ctx}
	file, fd, err := openFile(path)
	if err != nil {
		return nil, in.Named(ExplainFileError(err))
	}
	in.file = file
	info, err := file.Stat()
	switch {
	case err != nil:
		err = ExplainFileError(err)
	case info.IsDir():
		err = errors.New("is a directory; name the recordings in it")
	case info.Mode().IsRegular():
		in.size = info.Size()
	case file == os.Stdin && term.IsTerminal(fd):
		err = errors.New("is a terminal; pipe audio into it, or name a recording")
	default:
		in.live = true
		in.pipe, err = newPipe(ctx, fd, func(silence time.Duration) (bool, error) { return idle(silence), nil })
		if errors.Is(err, unix.EPERM) {
			err = nil
		}
	}
	if err != nil {
		in.Close()
		return nil, in.Named(err)
	}
	return in, nil
}

// DisplayName returns what an input is called in a message.
func DisplayName(path string) string {
	switch {
	case path == "-":
		return "standard input"
	case path == "" || strings.ContainsFunc(path, unicode.IsControl):
		return strconv.Quote(path)
	}
	return path
}

// Named puts the input's name before an error.
func (in *Bytes) Named(err error) error { return fmt.Errorf("%s: %w", in.name, err) }

// Live reports whether the input is a pipe or device and not a file.
func (in *Bytes) Live() bool { return in.live }

// Progress gives the bytes read and the size of the file, which is 0 where progress is not known.
func (in *Bytes) Progress() (done, total int64) { return in.done.Load(), in.size }

// Expect says how fast a pipe is written, so that small writes can be left to gather.
func (in *Bytes) Expect(bytesPerSecond int) {
	if in.pipe != nil {
		in.pipe.bytesPerSecond = bytesPerSecond
	}
}

// WAV is what Identify calls a WAV file.
const WAV = "WAV"

// Identify says what a stream holds, without consuming any of it: WAV, the words for something
// else that has a signature, or "" for what may be raw samples.
func Identify(in *bufio.Reader) (kind string, err error) {
	head, err := in.Peek(sniffBytes)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return "", err
	case len(head) == 0:
		return "", errors.New("is empty; copy or record it again")
	case isWAV(head):
		return WAV, nil
	}
	if kind := match(compressedSignatures, head); kind != "" {
		return kind + " audio", nil
	}
	return foreignKind(head), nil
}

// openFile does not wait for a named pipe's writer, and keeps the file out of the runtime's poller.
func openFile(path string) (file *os.File, fd int, err error) {
	if path == "-" {
		return os.Stdin, int(os.Stdin.Fd()), nil
	}
	if fd, err = unix.Open(path, unix.O_RDONLY|unix.O_NONBLOCK|unix.O_CLOEXEC|unix.O_LARGEFILE, 0); err != nil {
		return nil, 0, err
	}
	// NewFile goes by the flag.
	_ = unix.SetNonblock(fd, false)
	file = os.NewFile(uintptr(fd), path)
	_ = unix.SetNonblock(fd, true)
	return file, fd, nil
}

// ExplainFileError gives the cause and cure of an error, without the path.
func ExplainFileError(err error) error {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return errors.New("no such file; check the name")
	case errors.Is(err, fs.ErrPermission):
		return errors.New("permission denied; make it readable for this user")
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

func (in *Bytes) Read(p []byte) (n int, err error) {
	if err := in.ctx.Err(); err != nil {
		return 0, err
	}
	if in.pipe != nil {
		n, err = in.pipe.Read(p)
	} else {
		n, err = in.file.Read(p)
	}
	in.done.Add(int64(n))
	if err != nil && !errors.Is(err, io.EOF) {
		err = ExplainFileError(err)
	}
	return n, err
}

// Close releases the input.
func (in *Bytes) Close() {
	if in.pipe != nil {
		in.pipe.close()
	}
	if in.file != os.Stdin {
		_ = in.file.Close() // it was only read
	}
}
