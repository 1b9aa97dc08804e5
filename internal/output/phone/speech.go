package phone

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"os/exec"
	"path"
	"strings"
	"time"

	"fmsd/internal/remote"
	"fmsd/internal/store/clips"
)

const (
	speechTimeout = 10 * time.Second
	// maxSpeechBytes is above the longest announcement.
	maxSpeechBytes = 8 << 20
)

// Speech returns an announcement as MP3, which every phone plays and Telegram shows as a voice message.
// Without ffmpeg it stays WAV.
func (l *live) Speech(ctx context.Context, url string) (Audio, error) {
	ctx, cancel := context.WithTimeout(ctx, speechTimeout)
	defer cancel()
	wav := l.clips.Read(path.Base(url))
	if wav == nil {
		wav = fetchSpeech(ctx, url)
	}
	if !bytes.HasPrefix(wav, []byte("RIFF")) {
		return Audio{}, &remote.Failure{Tries: 3, Passing: true, Cause: remote.Refused, Text: "an announcement could not be read; " +
			"on a hub, check that it reaches the receiver's pages without a token (web.open, web.base_url)"}
	}
	encode := exec.CommandContext(ctx, "ffmpeg", "-v", "error", "-f", "wav", "-i", "pipe:0", "-ar", "22050", "-b:a", "32k", "-f", "mp3", "pipe:1")
	encode.Stdin = bytes.NewReader(wav)
	if mp3, err := encode.Output(); err == nil {
		return Audio{"Durchsage.mp3", "audio/mpeg", mp3}, nil
	}
	return Audio{"Durchsage.wav", "audio/wav", wav}, nil
}

// fetchSpeech gets an announcement from one of a hub's receivers, or returns nil.
func fetchSpeech(ctx context.Context, url string) []byte {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, http.NoBody)
	if err != nil || !strings.HasSuffix(path.Dir(request.URL.Path)+"/", clips.Route) || request.URL.RawQuery != "" {
		return nil
	}
	client := http.Client{CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	answer, err := client.Do(request)
	if err != nil {
		return nil
	}
	defer answer.Body.Close()
	wav, err := io.ReadAll(io.LimitReader(answer.Body, maxSpeechBytes))
	if err != nil {
		return nil
	}
	return wav
}
