package audio

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"sync"
	"time"
)

// demuxers are the containers that ffmpeg may find. Playlists, which would make it open other files, are not among them.
const demuxers = "mp3,flac,ogg,wav,w64,aiff,au,caf,mov,matroska,aac,asf,amr"

// ffmpegContext is the "[flac @ 0x55d0] " before its messages.
var ffmpegContext = regexp.MustCompile(`^(\[[^]]*\] *|pipe:0: |file:/dev/stdin: )+`)

// ffmpeg decodes compressed audio to WAV in a child process.
type ffmpeg struct {
	ctx    context.Context
	kind   string
	wav    *wavReader
	stderr LastLine
	wait   func() error
	end    error // after the last sample, unless ffmpeg complains
}

// startFFmpeg hands over the content and never the name, which could pass for an option or URL.
func startFFmpeg(ctx context.Context, kind string, content io.Reader, from *Bytes) (*ffmpeg, error) {
	f := &ffmpeg{ctx: ctx, kind: kind, end: io.EOF}
	if !from.live && endsEarly(kind, from.file, from.size) {
		f.end = fmt.Errorf("%w, and read up to there; copy it again for the rest", ErrCutOff)
	}
	protocol, url := "pipe", "pipe:0"
	if kind == "MP4" && !from.live { // its index is at the end, so ffmpeg has to seek
		protocol, url, content = "file", "file:/dev/stdin", from.file
		from.size = 0 // and how far it has come is not known
	}
	running, kill := context.WithCancel(ctx)
	cmd := exec.CommandContext(running, "ffmpeg", "-nostdin", "-v", "error",
		"-protocol_whitelist", protocol, "-format_whitelist", demuxers, "-analyzeduration", "100000", "-i", url,
		"-map", "0:a:0", "-map_metadata", "-1", "-c:a", "pcm_f32le", "-f", "wav", "pipe:1")
	cmd.Stdin, cmd.Stderr, cmd.WaitDelay = content, &f.stderr, time.Second
	f.wait = sync.OnceValue(func() error {
		defer kill()
		return cmd.Wait()
	})
	out, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		kill()
		if errors.Is(err, exec.ErrNotFound) {
			return nil, fmt.Errorf("is %s, which needs ffmpeg; install it (sudo apt install ffmpeg) or convert the file to WAV", kind)
		}
		return nil, fmt.Errorf("starting ffmpeg: %w", err)
	}
	if f.wav, err = newWAVReader(bufio.NewReaderSize(out, readAhead)); err == nil {
		return f, nil
	}
	if errors.Is(err, ErrCutOff) {
		return nil, f.fault("cannot be read", errNoSamples)
	}
	kill()
	_ = f.wait()
	return nil, err
}

func (f *ffmpeg) read(dst []float32) (int, error) {
	n, err := f.wav.read(dst)
	if errors.Is(err, io.EOF) {
		err = f.fault("is damaged or cut off, and was read as far as possible", f.end)
	}
	return n, err
}

// fault waits for ffmpeg and gives its complaint, if any. It exits with 0 even for a damaged file.
func (f *ffmpeg) fault(what string, otherwise error) error {
	err := f.wait()
	reason := ffmpegContext.ReplaceAllString(f.stderr.String(), "")
	switch {
	case f.ctx.Err() != nil:
		return f.ctx.Err()
	case reason == "" && (err == nil || errors.Is(err, exec.ErrWaitDelay)):
		return otherwise
	case reason == "":
		reason = err.Error()
	}
	return fmt.Errorf("this %s file %s (ffmpeg: %s); copy or export it again", f.kind, what, reason)
}
