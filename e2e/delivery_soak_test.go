package e2e

import (
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"fmsd/internal/event"
	"fmsd/internal/lab/testkit"
)

// A ledger notes when each alarm first got somewhere, and when the way there came back.
type ledger struct {
	mu         sync.Mutex
	first      map[string]time.Time
	again      int
	recoveries []time.Time
}

func (l *ledger) note(line string) {
	e, err := event.Parse([]byte(line))
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.first == nil {
		l.first = map[string]time.Time{}
	}
	if _, known := l.first[e.UID]; known {
		l.again++
	} else if err == nil && e.Type == event.Alarm {
		l.first[e.UID] = time.Now()
	}
}

func (l *ledger) Write(lines []byte) (int, error) {
	for line := range strings.Lines(string(lines)) {
		l.note(line)
	}
	return len(lines), nil
}

func (l *ledger) count() int {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.first)
}

func (l *ledger) recover() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.recoveries = append(l.recoveries, time.Now())
}

// report gives the longest that an alarm took, from when it was heard or from the last recovery before it arrived.
func (l *ledger) report(b *testing.B, name string, heard *ledger) {
	l.mu.Lock()
	defer l.mu.Unlock()
	var worst time.Duration
	lost := 0
	for uid, from := range heard.first {
		arrived, ok := l.first[uid]
		if !ok {
			lost++
			continue
		}
		for _, at := range l.recoveries {
			if at.After(from) && at.Before(arrived) {
				from = at
			}
		}
		worst = max(worst, arrived.Sub(from))
	}
	b.ReportMetric(worst.Seconds(), name+"-worst-s")
	b.ReportMetric(float64(l.again), name+"-twice")
	if b.ReportMetric(float64(lost), name+"-lost"); lost > 0 {
		b.Errorf("%s: %d alarms never arrived", name, lost)
	}
}

// soakClient subscribes, and tries again at this interval whenever it is not connected and not away.
func soakClient(b *testing.B, broker *testkit.Broker, l *ledger, clean bool, every time.Duration, away *atomic.Bool) {
	client := paho.NewClient(paho.NewClientOptions().AddBroker(broker.URL).SetClientID(fmt.Sprint("clean-", clean)).SetCleanSession(clean).
		SetAutoReconnect(false).SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) { l.note(string(m.Payload())) }))
	connect := func() {
		if login := client.Connect(); login.Wait() && login.Error() == nil {
			client.Subscribe("fmsd/+/event/#", 1, nil).WaitTimeout(time.Second)
		}
	}
	connect()
	go func() {
		for ; b.Context().Err() == nil; time.Sleep(20 * time.Millisecond) {
			if open := client.IsConnectionOpen(); open && away.Load() {
				client.Disconnect(100)
			} else if !open && !away.Load() {
				time.Sleep(every)
				connect()
			}
		}
	}()
}

// BenchmarkScaleDeliverySoak plays pager alarms in real time until 1000 are heard. Meanwhile the source, the broker, a
// subscriber and a webhook's server each work for 20 to 50 s and then fail for 1 to 20 s, by a fixed seed.
func BenchmarkScaleDeliverySoak(b *testing.B) {
	const alarms, seed = 1000, 1200
	var heard, hook, session, nodeRED, assistant ledger
	broker := testkit.Mosquitto(b, brokerNagle, "persistence true", "persistence_location "+b.TempDir()+"/")
	var subscriberAway, sourceAway atomic.Bool
	soakClient(b, broker, &session, false, 200*time.Millisecond, &subscriberAway)
	soakClient(b, broker, &nodeRED, true, 15*time.Second, new(atomic.Bool))
	home := startHomeAssistant(b, broker, assistant.note)

	const refuse, hang, unsuccessful = 1, 2, 3
	var trouble atomic.Int64
	service := newFlakyService(b, func(w http.ResponseWriter, _ *http.Request, body string) bool {
		switch how := int(trouble.Load()); {
		case how == hang:
			for trouble.Load() == hang {
				time.Sleep(20 * time.Millisecond)
			}
			panic(http.ErrAbortHandler)
		case how == unsuccessful:
			fmt.Fprint(w, `{"success":false}`)
		case how == http.StatusServiceUnavailable:
			w.Header().Set("Retry-After", "3600")
			w.WriteHeader(how)
		case how != 0 || strings.Contains(body, "Gift"):
			w.WriteHeader(http.StatusInternalServerError)
		default:
			hook.note(body)
			fmt.Fprint(w, `{"success":true}`)
		}
		return false
	}).start()

	antenna, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		b.Fatal(err)
	}
	defer antenna.Close()
	settings := fmt.Sprintf(`
audio = { command = ["bash", "-c", "exec cat </dev/tcp/%s"], rate = %d }
decode = { modes = ["fms", "pocsag1200"], pocsag = { text_rics = ["0001000"] } }
mqtt = { url = %q, home_assistant = true }
`, strings.Replace(antenna.Addr().String(), ":", "/", 1), daemonRate, broker.URL) + service.hook(`expect = '"success":true'`)
	cmd := testkit.Command(b, "run", "--config", testkit.WriteFile(b, "fmsd.toml", settings), "--data-dir", b.TempDir(), "--listen", "", "--format", "json")
	cmd.Stdout = &heard
	daemon := testkit.StartCommand(b, cmd)
	peakMB := watchMemory(b, daemon)
	testkit.Eventually(b, "Home Assistant", func() bool { births, _ := home.seen(); return births > 0 })

	enough := make(chan struct{})
	var failures atomic.Int64
	var parts sync.WaitGroup
	for i, fail := range []func(r *rand.Rand) (mend func()){
		func(*rand.Rand) func() { sourceAway.Store(true); return func() { sourceAway.Store(false) } },
		func(*rand.Rand) func() {
			subscriberAway.Store(true)
			return func() { session.recover(); subscriberAway.Store(false) }
		},
		func(*rand.Rand) func() {
			broker.Stop()
			return func() { broker.Start(); session.recover(); nodeRED.recover(); assistant.recover() }
		},
		func(r *rand.Rand) func() {
			how := []int64{refuse, hang, unsuccessful, http.StatusInternalServerError, http.StatusServiceUnavailable}[r.IntN(5)]
			if how == refuse {
				_ = service.server.Close()
				return func() { hook.recover(); service.start() }
			}
			trouble.Store(how)
			return func() { hook.recover(); trouble.Store(0) }
		},
	} {
		parts.Go(func() {
			for r := rand.New(rand.NewPCG(seed, uint64(i))); ; failures.Add(1) {
				select {
				case <-enough:
					return
				case <-time.After(time.Duration(20_000+r.IntN(30_000)) * time.Millisecond):
				}
				mend := fail(r)
				time.Sleep(time.Duration(1000+r.IntN(19_000)) * time.Millisecond)
				mend()
			}
		})
	}

	playToSource(b, antenna, &sourceAway, func(n int) (description string) {
		switch {
		case heard.count() >= alarms:
			return ""
		case n%40 == 20:
			return "67561043 text Gift" // the server never takes it
		}
		for i := range 8 {
			description += fmt.Sprintf("%07d,", 1_000_000+8*n+i)
		}
		return description + "0001000 text Brand"
	})
	close(enough)
	parts.Wait()
	time.Sleep(25 * time.Second) // longer than any wait for subscribers
	reportCost(b, daemon, peakMB())
	b.ReportMetric(float64(heard.count()), "heard")
	b.ReportMetric(float64(failures.Load()), "failures")
	for name, l := range map[string]*ledger{"webhook": &hook, "session": &session, "clean": &nodeRED, "assistant": &assistant} {
		l.report(b, name, &heard)
	}
}

// playToSource sends transmissions at their true pace to the source's command, and hangs up on it while it is away.
func playToSource(b *testing.B, antenna net.Listener, away *atomic.Bool, next func(n int) string) {
	const step = 100 * time.Millisecond
	commands := make(chan net.Conn, 100)
	go func() {
		for conn, err := antenna.Accept(); err == nil; conn, err = antenna.Accept() {
			commands <- conn
		}
	}()
	var command net.Conn
	due := time.Now()
	for n, description := 1, next(0); description != ""; n, description = n+1, next(n) {
		for chunk := range slices.Chunk(rawTraffic(b, daemonRate, description), 2*daemonRate/int(time.Second/step)) {
			due = due.Add(time.Duration(len(chunk)) * time.Second / (2 * daemonRate))
			time.Sleep(time.Until(due))
			for len(commands) > 0 {
				command = <-commands
			}
			if command != nil && away.Load() {
				_ = command.Close()
			} else if command != nil {
				_, _ = command.Write(chunk)
			}
		}
	}
}
