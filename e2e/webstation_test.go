package e2e

import (
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"fmsd/config"
	"fmsd/fms"
	"fmsd/internal/event"
	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/lab/traffic"
	"fmsd/internal/store"
	"fmsd/resolve"
)

const webRateHz = 11025

// webStation is the real daemon with its pages, on a radio that the test speaks into.
type webStation struct {
	t               testing.TB
	name, dir, addr string
	url             string
	env             []string
	process         *testkit.Process

	mu     sync.Mutex
	radio  io.Writer // nil while the cable is pulled
	random *sim.Rand
	hiss   float64
}

func newWebStation(t testing.TB, list, settings string) *webStation {
	s := &webStation{t: t, name: "wache1", dir: t.TempDir(), addr: testkit.FreePort(t), random: sim.NewRand(1), hiss: 0.05}
	s.url = "http://" + s.addr
	s.write("list.csv", "Kennung;Funkrufname;Gruppe;Typ\n"+list)
	s.write("fmsd.toml", settings)

	// Between transmissions a radio hisses. Without that the daemon would report the audio lost.
	var hissing sync.WaitGroup
	hissing.Go(func() {
		const step = 100 * time.Millisecond
		for ; t.Context().Err() == nil; time.Sleep(step) {
			s.mu.Lock()
			s.play(sim.Noise(s.random, sim.Samples(step.Seconds(), webRateHz), s.hiss))
			s.mu.Unlock()
		}
	})
	t.Cleanup(hissing.Wait)
	return s
}

func (s *webStation) path(name string) string { return filepath.Join(s.dir, name) }

func (s *webStation) write(name, content string) {
	if err := os.WriteFile(s.path(name), []byte(content), 0o600); err != nil {
		s.t.Fatal(err)
	}
}

func (s *webStation) start() *webStation {
	s.t.Helper()
	cmd := testkit.Command(s.t, "run", "--config", s.path("fmsd.toml"), "--fleet", s.path("list.csv"), "--data-dir", s.path("data"),
		"--receiver", s.name, "--listen", s.addr, "--input", "-", "--rate", strconv.Itoa(webRateHz))
	cmd.Env = append(cmd.Env, s.env...)
	s.process = testkit.StartCommand(s.t, cmd)
	s.plug(true)
	waitForPort(s.t, s.addr)
	return s
}

func waitForPort(t testing.TB, addr string) {
	t.Helper()
	testkit.Eventually(t, "the web server", func() bool {
		conn, err := net.Dial("tcp", addr)
		return err == nil && conn.Close() == nil
	})
}

func (s *webStation) plug(in bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.radio = nil; in {
		s.radio = s.process.Stdin
	}
}

func (s *webStation) setHiss(rms float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.hiss = rms
}

func (s *webStation) play(samples []float32) {
	if s.radio == nil {
		return
	}
	var raw []byte
	for _, x := range samples {
		raw = binary.LittleEndian.AppendUint16(raw, uint16(int16(32767*min(max(x, -1), 1))))
	}
	_, _ = s.radio.Write(raw) // a test may have stopped the daemon
}

// send transmits descriptions such as "62654519 3", faster than real time.
func (s *webStation) send(descriptions ...string) {
	s.t.Helper()
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, description := range descriptions {
		part, err := traffic.Sender{RateHz: webRateHz, Amplitude: 0.3}.Send(description)
		if err != nil {
			s.t.Fatal(err)
		}
		samples := append(sim.Silence(0.1+part.Pause.Seconds(), webRateHz), part.Samples...)
		samples = append(samples, sim.Silence(0.3, webRateHz)...)
		sim.AddNoise(s.random, samples, 0.04)
		s.play(samples)
	}
}

// remember puts a past into the log before the start. A line is how long ago, an identifier,
// and a status, "alarm", "test", "signal NAME" or "text WORDS"; oldest first.
func (s *webStation) remember(lines ...string) {
	s.t.Helper()
	names, err := resolve.New(resolve.Options{Lists: []string{s.path("list.csv")}})
	if err != nil {
		s.t.Fatal(err)
	}
	log, err := store.Open(store.Options{Dir: s.path("data"), Config: config.Default().Log})
	if err != nil {
		s.t.Fatal(err)
	}
	now := time.Now()
	for i, line := range lines {
		f := append(strings.SplitN(line, " ", 4), "")
		ago, err := time.ParseDuration(f[0])
		if err != nil {
			s.t.Fatal(err)
		}
		log.Append(pastEvent(names, fmt.Sprint("past-", i), now.Add(-ago), f[1], f[2], f[3]))
	}
	if err := log.Close(); err != nil {
		s.t.Fatal(err)
	}
}

func pastEvent(names *resolve.Resolver, uid string, at time.Time, id, what, detail string) event.Event {
	e := event.Event{UID: uid, Time: at, Receiver: "wache1", ID: id, Kind: event.FMS, SNRdB: 18}
	name := names.Vehicle(id)
	switch what {
	case "alarm", "test", "signal":
		name, e.Kind, e.Type, e.Test = names.Loop(id), event.ZVEI, event.Alarm, what == "test"
		if what == "signal" {
			e.Type, e.Signal = event.Signal, detail
		}
	case "text":
		e.Type, e.Direction, e.Text = event.Text, event.ToVehicle, detail
	case "ack":
		e.Type, e.Direction, e.Status = event.Ack, event.ToVehicle, "F"
	default:
		status, _ := strconv.ParseUint(what, 16, 4)
		e.Type, e.Direction, e.Status, e.StatusText = event.Status, event.FromVehicle, what, fms.StatusText(fms.FromVehicle, uint8(status))
	}
	e.Name, e.NameSource, e.VehicleType = name.Name, name.Source, name.VehicleType
	return e
}
