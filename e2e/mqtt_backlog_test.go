package e2e

import (
	"fmt"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/store"
)

// brokerNagle is Mosquitto's default, which users have, and is slower than the tests' usual setting.
const brokerNagle = "set_tcp_nodelay false"

func backlogStatus(receiver string, n, vehicle int, at time.Time) event.Event {
	return event.Event{
		UID: receiver + "-" + strconv.Itoa(n), Time: at, Receiver: receiver, Kind: event.FMS, Type: event.Status,
		ID: fmt.Sprintf("6756%04d", vehicle), Status: strconv.Itoa(1 + n%4), StatusText: "Einsatzbereit über Funk",
		Direction: event.FromVehicle, Baustufe: new(1), TKI: "I", SNRdB: 17.2, Name: "Florian Musterdorf 1/43", NameSource: "list",
	}
}

// backlogDir returns a log whose events are an hour old and more, and not yet published.
func backlogDir(t testing.TB, count int) string {
	dir := t.TempDir()
	log, err := store.Open(store.Options{Dir: dir})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := log.Follow("mqtt"); err != nil {
		t.Fatal(err)
	}
	first := clock.Now().Add(-time.Hour - time.Duration(count)*time.Second)
	for n := range count {
		log.Append(backlogStatus("wache1", n, n%301, first.Add(time.Duration(n)*time.Second)))
		if n%5000 == 0 {
			_ = log.Sync(t.Context()) // Close reports a failure
		}
	}
	if err := log.Close(); err != nil {
		t.Fatal(err)
	}
	return dir
}

// drainBacklog returns the daemon, still running, how long it took from its start, and its peak memory in MB.
func drainBacklog(t testing.TB, count int, settings string) (*testkit.Process, time.Duration, float64) {
	dir, broker := backlogDir(t, count), testkit.Mosquitto(t, brokerNagle)
	sub, counter := broker.Subscribe("fmsd/+/event/#"), broker.Subscribe("none")
	var arrived atomic.Int64
	counter.Client.Subscribe("fmsd/+/event/#", 0, func(paho.Client, paho.Message) { arrived.Add(1) }).Wait()
	cmd := testkit.Command(t, "run", "--config", testkit.WriteFile(t, "fmsd.toml", settings), "--receiver", "wache1",
		"--input", "-", "--listen", "", "--mqtt", broker.URL, "--data-dir", dir)
	began := time.Now()
	daemon := testkit.StartCommand(t, cmd)
	peakMB := watchMemory(t, daemon)
	for step := 1000; step <= count; step += 1000 { // each step has its own patience
		testkit.Eventually(t, "the backlog to shrink", func() bool { return arrived.Load() >= int64(step) })
	}
	took := time.Since(began)
	for n, m := range sub.Wait("", count) {
		if !strings.HasPrefix(m.Payload, fmt.Sprintf(`{"uid":"wache1-%d"`, n)) || !strings.Contains(m.Payload, `"late":true`) {
			t.Fatalf("message %d is %s", n, m.Payload)
		}
	}
	broker.Subscribe("fmsd/+/health").WaitLatest("", `"backlog":0,"faults"`)
	return daemon, took, peakMB()
}

// reportCost stops the process.
func reportCost(b *testing.B, p *testkit.Process, peakMB float64) {
	p.Stop()
	b.ReportMetric((p.Cmd.ProcessState.UserTime() + p.Cmd.ProcessState.SystemTime()).Seconds(), "cpu-s")
	b.ReportMetric(peakMB, "peak-MB")
	b.ReportMetric(0, "ns/op")
}

func TestMQTTBacklogDrainsInOrderMarkedLate(t *testing.T) {
	t.Parallel()
	drainBacklog(t, 3000, "")
}

func BenchmarkScaleMQTTBacklog(b *testing.B) {
	for name, settings := range map[string]string{"paced": "", "unlimited": "mqtt.backlog_rate = 0"} {
		b.Run(name, func(b *testing.B) {
			daemon, took, peakMB := drainBacklog(b, 100_000, settings)
			b.ReportMetric(took.Seconds(), "s/100k-events")
			reportCost(b, daemon, peakMB)
		})
	}
}
