package audio

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"
)

// input is the bytes of a file or pipe. Its reads end with the context.
type input struct {
	ctx  context.Context
	file *os.File
	pipe *pipe // nil where reads never wait
	live bool
	size int64 // 0 if not known
	done atomic.Int64
}

func openInput(ctx context.Context, path string, idle func(time.Duration) bool) (*input, error) {
	file, fd, err := openFile(path)
	if err != nil {
		return nil, explainFileError(err)
	}
	in := &input{ctx: ctx, file: file}
	info, err := file.Stat()
	switch {
	case err != nil:
		err = explainFileError(err)
	case info.IsDir():
		err = errors.New("is a directory; name the recordings in it")
	case info.Mode().IsRegular():
		in.size = info.Size()
	default:
		in.live = true
		in.pipe, err = newPipe(ctx, fd, func(silence time.Duration) (bool, error) { return idle(silence), nil })
		if errors.Is(err, unix.EPERM) {
			err = nil
		}
	}
	if err != nil {
		in.close()
		return nil, err
	}
	return in, nil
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

func explainFileError(err error) error {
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

func (in *input) Read(p []byte) (n int, err error) {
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
		err = explainFileError(err)
	}
	return n, err
}

func (in *input) close() {
	if in.pipe != nil {
		in.pipe.close()
	}
	if in.file != os.Stdin {
		_ = in.file.Close() // it was only read
	}
}
