package audio

import (
	"errors"
	"io"
	"os"
	"testing"
	"time"

	"fmsd/internal/lab/testkit"
)

// reads returns how many reads it takes to get what is written in small pieces, and how long.
func reads(t *testing.T, hurry bool, pieces int, every time.Duration) (count int, took time.Duration) {
	t.Helper()
	const pieceBytes = 882 // 20 ms
	ours, theirs, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer ours.Close()
	p, err := newPipe(t.Context(), int(ours.Fd()), func(time.Duration) (bool, error) { return hurry, nil })
	if err != nil {
		t.Fatal(err)
	}
	defer p.close()
	p.bytesPerSecond = 50 * pieceBytes
	go func() {
		defer theirs.Close()
		for range pieces {
			_, _ = theirs.Write(make([]byte, pieceBytes))
			time.Sleep(every)
		}
	}()
	began, total := time.Now(), 0
	for buffer := make([]byte, readAhead); err == nil; count++ {
		var n int
		n, err = p.Read(buffer)
		total += n
	}
	if !errors.Is(err, io.EOF) || total != pieces*pieceBytes {
		t.Fatalf("read %d of %d bytes: %v", total, pieces*pieceBytes, err)
	}
	return count, time.Since(began)
}

func TestSmallWritesGatherUnlessThereIsAHurry(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	if count, took := reads(t, false, 100, 20*time.Millisecond); count > 4+2*int(took/restLength) {
		t.Errorf("%d reads in %v", count, took)
	}
	if count, _ := reads(t, true, 100, 20*time.Millisecond); count < 30 {
		t.Errorf("in a hurry, 100 writes came in %d reads", count)
	}
}
