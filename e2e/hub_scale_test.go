package e2e

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"fmsd/internal/lab/testkit"
)

// Half of the receivers hear traffic of their own, and the others share theirs in groups of five.
func BenchmarkScaleHub(b *testing.B) {
	const receivers, perSecond, each = 100, 5, 150
	const transmissions = (receivers/2 + receivers/2/5) * each
	broker := testkit.Mosquitto(b, brokerNagle, "max_queued_messages 100000")
	hub := startHub(b, broker, b.TempDir(), "")
	peakMB := watchMemory(b, hub.Process)
	var clients []*testkit.Subscriber
	for range receivers {
		clients = append(clients, broker.Subscribe("none"))
	}
	began := time.Now()
	var all sync.WaitGroup
	for r, client := range clients {
		name, group := fmt.Sprintf("wache%d", r), r
		if r >= receivers/2 {
			group = r - r%5
		}
		all.Go(func() {
			client.Client.Publish("fmsd/"+name+"/status", 1, true, "online").Wait()
			for n := range each {
				at := began.Add(time.Duration(n*receivers+r) * time.Second / perSecond / receivers)
				time.Sleep(time.Until(at))
				e := backlogStatus(name, n, group*25+n%25, at)
				client.Client.Publish("fmsd/"+name+"/event/fms/"+e.ID, 1, false, e.JSON())
			}
		})
	}
	all.Wait()
	sent := time.Now()
	hub.waitFor("/metrics", fmt.Sprintf(`{outcome="new"} %d`, transmissions), fmt.Sprintf(`{outcome="merged"} %d`, receivers*each-transmissions))
	b.ReportMetric(time.Since(sent).Seconds(), "s-behind")
	reportCost(b, hub.Process, peakMB())

	events, copies := hub.history(), 0
	for _, e := range events {
		copies += len(e.HeardBy)
	}
	if len(events) != transmissions || copies != receivers*each {
		b.Fatalf("the log has %d events from %d copies, want %d from %d", len(events), copies, transmissions, receivers*each)
	}
	b.ReportMetric(float64(copies)/sent.Sub(began).Seconds(), "copies/s")
	b.ReportMetric(float64(receivers*each-copies), "lost")
}
