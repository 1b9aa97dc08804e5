package daemon_test

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/internal/daemon"
	"fmsd/internal/event"
	"fmsd/internal/input/audio"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/lab/traffic"
	"fmsd/internal/settings"
)

// This runs all parts in one process, so that the race detector sees them meet.
func TestAServiceGetsItsPortLateAndWorksUnderLoad(t *testing.T) {
	const rounds = 20
	t.Setenv("NOTIFY_SOCKET", filepath.Join(t.TempDir(), "notify"))
	broker, cfg := testkit.Mosquitto(t), config.Default()
	client := broker.Subscribe("#")
	cfg.MQTT.URL, cfg.DataDir, cfg.Web.Listen, cfg.Audio.Input = broker.URL, t.TempDir(), testkit.FreePort(t), filepath.Join(t.TempDir(), "pipe")
	squatter, err := net.Listen("tcp", cfg.Web.Listen)
	if err = errors.Join(err, syscall.Mkfifo(cfg.Audio.Input, 0o600)); err != nil {
		t.Fatal(err)
	}

	var printed, reloads atomic.Int64
	ended := make(chan error, 1)
	go func() {
		ended <- daemon.Run(t.Context(), daemon.Options{
			Config: cfg, Logger: slog.New(slog.DiscardHandler),
			Print:  func(event.Event) error { printed.Add(1); return nil },
			Reload: func() (settings.Base, error) { reloads.Add(1); return settings.Base{Config: cfg}, nil },
		})
	}()
	client.WaitLatest("/health", "cannot serve the pages")
	_ = squatter.Close()
	get := func(path string) string {
		response, err := http.Get("http://" + cfg.Web.Listen + path)
		if err != nil {
			return ""
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		return string(body)
	}
	testkit.Eventually(t, "the pages", func() bool { return strings.Contains(get("/metrics"), "fmsd_faults") })

	polling, stopPolling := context.WithCancel(t.Context())
	var pollers sync.WaitGroup
	for _, path := range []string{"/healthz", "/metrics", "/api/vehicles", "/api/events"} {
		pollers.Go(func() {
			for ; polling.Err() == nil; time.Sleep(10 * time.Millisecond) {
				get(path)
			}
		})
	}
	pipe, err := os.OpenFile(cfg.Audio.Input, os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	wav := audio.NewWAVWriter(pipe, audio.Format{RateHz: 8000, Channels: 1})
	for i := range rounds {
		part, err := traffic.Sender{RateHz: 8000}.Send("62654519 " + "34"[i%2:][:1])
		if err = errors.Join(err, wav.Write(append(part.Samples, sim.Silence(0.5, 8000)...))); err != nil {
			t.Fatal(err)
		}
		if i == rounds/2 {
			_ = syscall.Kill(os.Getpid(), syscall.SIGHUP)
		}
		client.Wait("/event/", i+1)
	}
	testkit.Eventually(t, "the reload", func() bool { return reloads.Load() == 1 })
	stopPolling()
	pollers.Wait()
	_ = pipe.Close()
	if err := <-ended; err != nil || printed.Load() != rounds {
		t.Fatalf("%d of %d were printed: %v", printed.Load(), rounds, err)
	}
}
