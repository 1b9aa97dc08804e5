package audio

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"sync/atomic"
)

// input is the bytes of a file or pipe. Its reads end with the context.
type input struct {
	ctx  context.Context
	file *os.File
	live bool
	size int64 // 0 if not known
	done atomic.Int64

	// A read from an inherited pipe cannot be interrupted, so a goroutine does it.
	requests chan int
	results  chan readResult
}

type readResult struct {
	data []byte
	err  error
}

func openInput(ctx context.Context, path string) (*input, error) {
	file, err := openFile(ctx, path)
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
		in.requests, in.results = make(chan int), make(chan readResult, 1)
		go in.serveReads()
	}
	if err != nil {
		in.close()
		return nil, err
	}
	return in, nil
}

// openFile gives up with the context: opening a named pipe waits for its writer.
func openFile(ctx context.Context, path string) (*os.File, error) {
	if path == "-" {
		return os.Stdin, nil
	}
	type result struct {
		file *os.File
		err  error
	}
	opened := make(chan result, 1)
	go func() {
		file, err := os.Open(path)
		opened <- result{file, err}
	}()
	select {
	case r := <-opened:
		return r.file, r.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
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

func (in *input) serveReads() {
	buf := make([]byte, readAhead)
	for {
		select {
		case size := <-in.requests:
			n, err := in.file.Read(buf[:min(size, len(buf))])
			in.results <- readResult{buf[:n], err}
		case <-in.ctx.Done():
			return
		}
	}
}

func (in *input) Read(p []byte) (n int, err error) {
	if err := in.ctx.Err(); err != nil {
		return 0, err
	}
	if in.live {
		n, err = in.readLive(p)
	} else {
		n, err = in.file.Read(p)
	}
	in.done.Add(int64(n))
	if err != nil && !errors.Is(err, io.EOF) {
		err = explainFileError(err)
	}
	return n, err
}

func (in *input) readLive(p []byte) (int, error) {
	select {
	case in.requests <- len(p):
	case <-in.ctx.Done():
		return 0, in.ctx.Err()
	}
	select {
	case r := <-in.results:
		return copy(p, r.data), r.err
	case <-in.ctx.Done():
		return 0, in.ctx.Err()
	}
}

func (in *input) close() {
	if in.file != os.Stdin {
		_ = in.file.Close() // it was only read
	}
}
