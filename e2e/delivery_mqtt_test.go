package e2e

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"

	"fmsd/internal/lab/testkit"
)

// watchedBroker returns a running broker, and a subscriber to all of its topics.
func watchedBroker(t *testing.T) (*testkit.Broker, *testkit.Subscriber) {
	t.Helper()
	broker := testkit.Mosquitto(t)
	return broker, broker.Subscribe("#")
}

// startOnceMissed starts a broker after the station has found it down, and subscribes to all of its topics.
func startOnceMissed(broker *testkit.Broker, s station) *testkit.Subscriber {
	s.t.Helper()
	s.waitForLog("connection refused")
	broker.Start()
	return broker.Subscribe("#")
}

// hearAlarmThatIsHeld knows that loop 51234 waits for subscribers when a later status overtakes it.
func hearAlarmThatIsHeld(s station, sub *testkit.Subscriber) {
	s.t.Helper()
	s.hear("51234 alarm", "67561043 status 3")
	if first := sub.Wait("alarm/data", 1)[0].Payload; !strings.Contains(first, "67561043") {
		s.t.Fatalf("it was not held: %s", first)
	}
}

func TestAnUnreadableListWithdrawsNothing(t *testing.T) {
	t.Parallel()
	broker, sub := watchedBroker(t)
	dir := t.TempDir()
	fleet, settings := filepath.Join(dir, "fleet.csv"), testkit.WriteFile(t, "fmsd.toml", "mqtt.home_assistant = true")
	replaceList := func(list string) {
		if err := os.Rename(testkit.WriteFile(t, "list", list), fleet); err != nil {
			t.Fatal(err)
		}
	}
	start := func(list, dataDir string) station {
		replaceList(list)
		if list == "" {
			_ = os.Remove(fleet)
		}
		return startStationWith(t, "wache1", settings, []string{"NOTIFY_SOCKET=" + dir + "/notify"}, "--mqtt", broker.URL, "--fleet", fleet, "--data-dir", dataDir)
	}
	withdrawn := func() (topics []string) {
		for _, m := range sub.Messages("") {
			if m.Payload == "" && !slices.Contains(topics, m.Topic) {
				topics = append(topics, m.Topic)
			}
		}
		return topics
	}
	s := start("fms,description\n67561043,A\n67561044,B\n", dir)
	s.hear("67561043 status 3")
	s.finish()
	start("fms,description\n67561043,A\n675610444,B\n", dir).finish() // a faulty row
	start("", dir).finish()
	s = start("", t.TempDir())
	s.hear("51234 alarm")
	sub.Wait("/trigger/", 1)
	if topics := withdrawn(); topics != nil {
		t.Fatalf("withdrawn: %v", topics)
	}

	replaceList("fms,description\n67561043,A\n07561046,C\n7561045,Its zero is put back\n")
	testkit.Eventually(t, "the removed row and the old log's vehicle to go", func() bool { return len(withdrawn()) == 2 })
}

// pickyBroker stands before a broker, and answers each subscription in its own way.
func pickyBroker(t *testing.T, broker string, answer func(daemon net.Conn, s *packets.SubscribePacket)) (url string, connections *atomic.Int64) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	connections = new(atomic.Int64)
	carry := func(daemon net.Conn) {
		defer daemon.Close()
		behind, err := net.Dial("tcp", broker)
		if err != nil {
			return
		}
		defer behind.Close()
		go func() { _, _ = io.Copy(daemon, behind) }()
		for packet, err := packets.ReadPacket(daemon); err == nil; packet, err = packets.ReadPacket(daemon) {
			if s, ok := packet.(*packets.SubscribePacket); ok {
				answer(daemon, s)
			} else {
				_ = packet.Write(behind)
			}
		}
	}
	go func() {
		for daemon, err := listener.Accept(); err == nil; daemon, err = listener.Accept() {
			connections.Add(1)
			go carry(daemon)
		}
	}()
	return "tcp://" + listener.Addr().String(), connections
}

func TestABrokerThatTakesNoSubscriptionCostsNoAlarm(t *testing.T) {
	t.Parallel()
	for name, answer := range map[string]func(net.Conn, *packets.SubscribePacket){
		"hangs up": func(daemon net.Conn, _ *packets.SubscribePacket) { _ = daemon.Close() },
		"ignores":  func(net.Conn, *packets.SubscribePacket) {},
		"refuses": func(daemon net.Conn, s *packets.SubscribePacket) {
			refusal := packets.NewControlPacket(packets.Suback).(*packets.SubackPacket)
			refusal.MessageID, refusal.ReturnCodes = s.MessageID, []byte{0x80}
			_ = refusal.Write(daemon)
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			broker, sub := watchedBroker(t)
			url, connections := pickyBroker(t, broker.Addr, answer)
			s := startStation(t, "wache1", "[mqtt]\nboswatch = true\nhome_assistant = true", "--mqtt", url)
			s.hear("51234 alarm")
			heard := time.Now()
			sub.Wait("/trigger/", 1)
			expectPrompt(t, heard)
			s.finish()
			sub.WaitLatest("/status", "offline")
			if n := len(sub.Messages("alarm/data")); n != 1 || connections.Load() > 4 {
				t.Errorf("%d alarms over %d connections", n, connections.Load())
			}
		})
	}
}

func TestABrokerThatGoesDownDuringASubscriptionIsAskedAgain(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	first := broker.Process
	var asked atomic.Int64
	url, connections := pickyBroker(t, broker.Addr, func(daemon net.Conn, s *packets.SubscribePacket) {
		if strings.Contains(s.Topics[0], "vehicle") && asked.Add(1) == 1 {
			first.Kill()
			_ = daemon.Close()
		}
	})
	startStation(t, "wache1", "", "--mqtt", url)
	testkit.Eventually(t, "a failed attempt", func() bool { return connections.Load() > 2 })
	broker.Start()
	testkit.Eventually(t, "a second subscription", func() bool { return asked.Load() == 2 })
}

func TestCheckHearsItsOwnMessageWhereItMay(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		acl, want string
		code      int
	}{
		"as documented": {recipeBlocks(t, "mqtt.md", "acl")[0], "and came back", 0},
		"write only":    {"user wache1\ntopic write #", "did not come back", 0},
		"read only":     {"user wache1\ntopic read #", "it lets us read, but the test did not come back", 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			broker, url := guardedBroker(t, c.acl)
			broker.Subscribe("none").Client.Publish("fmsd/wache1/status", 1, true, "offline").Wait()
			stdout, _, code := testkit.Run(t, "check", "--mqtt", url, "--receiver", "wache1", "--no-audio", "--send-test")
			if code != c.code || !strings.Contains(stdout, c.want) {
				t.Errorf("exit status %d, want %q in\n%s", code, c.want, stdout)
			}
		})
	}
}

// firstReleaseACL is the access list that the first release's manual gave. It does not let fmsd read the broker's uptime.
const firstReleaseACL = "user wache1\ntopic write fmsd/wache1/#\ntopic write alarm/data\ntopic readwrite homeassistant/#"

const everyAudience = "[mqtt]\nboswatch = true\nhome_assistant = true\nsubscriber_wait = '45s'"

func TestALostConnectionToABrokerThatStayedUpHoldsNothing(t *testing.T) {
	t.Parallel()
	for name, acl := range map[string]string{"first release": firstReleaseACL, "as documented": recipeBlocks(t, "mqtt.md", "acl")[0]} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			broker, url := guardedBroker(t, acl)
			login, address, _ := strings.Cut(url, "@")
			sub, proxy := broker.Subscribe("#"), newBrokerProxy(t, address)
			s := startStation(t, "wache1", everyAudience, "--mqtt", strings.Replace(proxy.url, "tcp://", login+"@", 1))
			sub.WaitLatest("wache1/status", "online")
			proxy.failAfter.Store(1)
			s.hear("67561043 status 3")
			sub.Wait("wache1/status", 3)
			s.hear("51234 alarm")
			defer expectPrompt(t, time.Now())
			sub.WaitLatest("alarm/data", "51234")
			sub.Wait("/trigger/51234", 1)
		})
	}
}

func TestWhatWaitsForSubscribersOutlivesACrash(t *testing.T) {
	t.Parallel()
	broker, url := guardedBroker(t, firstReleaseACL)
	args := []string{"--mqtt", url, "--data-dir", t.TempDir()}
	s := startStation(t, "wache1", everyAudience, args...)
	s.waitForLog("connected to MQTT")
	broker.Stop()
	sub := startOnceMissed(broker, s)
	hearAlarmThatIsHeld(s, sub)
	s.Kill()
	startStation(t, "wache1", strings.Replace(everyAudience, "45s", "1s", 1), args...)
	testkit.Eventually(t, "the alarm", func() bool { return strings.Contains(fmt.Sprint(sub.Messages("alarm/data")), "51234") })
	sub.Wait("/trigger/51234", 1)
}

func TestAnAlarmThatMeetsADyingBrokerGoesAgainForThoseWhoReturnLater(t *testing.T) {
	t.Parallel()
	broker := testkit.Mosquitto(t)
	s := startStation(t, "wache1", "mqtt.subscriber_wait = '5s'", "--mqtt", broker.URL)
	broker.Subscribe("#").WaitLatest("wache1/status", "online")
	broker.Process.Signal(syscall.SIGSTOP)
	s.hear("51234 alarm")
	broker.Process.Kill()
	sub := startOnceMissed(broker, s)
	first := time.Now()
	testkit.Eventually(t, "the alarm, once the subscribers are back", func() bool {
		all := sub.Messages("/event/zvei/51234")
		return len(all) > 0 && testkit.Events(t, all[len(all)-1].Payload+"\n")[0].Sent.Time.After(first.Add(2*time.Second))
	})
}

func TestABrokerThatIsSwitchedOnAgainGetsNoEarlierAlarm(t *testing.T) {
	t.Parallel()
	broker, sub := watchedBroker(t)
	dir := t.TempDir()
	for i, url := range []string{broker.URL, "", broker.URL} {
		s := startStation(t, "wache1", everyAudience, "--mqtt", url, "--data-dir", dir)
		s.hear(fmt.Sprintf("5123%d alarm", i))
		s.finish()
	}
	sub.WaitLatest("alarm/data", "51232")
	if got := fmt.Sprint(sub.Messages("/event/"), sub.Messages("alarm/data"), sub.Messages("/trigger/")); strings.Contains(got, "51231") {
		t.Errorf("it got what was heard while it was off: %s", got)
	}
}

func TestAStopSendsWhatWasHeld(t *testing.T) {
	t.Parallel()
	broker := testkit.NewBroker(t)
	s := startStation(t, "wache1", "[mqtt]\nboswatch = true\nsubscriber_wait = '45s'", "--mqtt", broker.URL)
	sub := startOnceMissed(broker, s)
	hearAlarmThatIsHeld(s, sub)
	s.Stop()
	sub.WaitLatest("alarm/data", "51234")
}

func TestAnExpressAlarmIsOneAlarmEverywhere(t *testing.T) {
	t.Parallel()
	broker, sub := watchedBroker(t)
	alarms, everything := newFlakyService(t, takeAll).start(), newFlakyService(t, takeAll).start()
	const body = "body = '{{.type}} {{.id}}{{.sub}} {{.text}}'"
	startHub(t, broker, t.TempDir(), "[mqtt]\nboswatch = true\nhome_assistant = true\n"+
		alarms.hook(body, "types = ['alarm']", "ids = ['1234560b', '1234570']")+everything.hook(body, "ids = ['1234560', '0174760']"))
	s := startStation(t, "nord", "[decode]\nmodes = ['pocsag1200']\n[decode.pocsag]\ntext_rics = ['0001000']\nnetwork_rics = ['0174760']", "--mqtt", broker.URL)
	s.hear("0174760", "1234560/b,1234568/a,0001000 text Brand", "1234570")
	alarms.expect("alarm 1234560b Brand", "alarm 1234570a ")
	everything.expect("alarm 1234560b ", "text 1234560b Brand")
	for topic, want := range map[string][]string{
		"alarm/data": {
			`{"ric":"1234560","function":"2","functionText":"b","functionChar":"b","msg":"Brand","bitrate":1200,"description":`,
			`"ric":"1234568","function":"1","functionText":"a","functionChar":"a","msg":"Brand"`, `"ric":"1234570"`,
		},
		"fmsd/hub/trigger/": {`"text":"Brand"`, `"text":"Brand"`, `"id":"1234570"`},
	} {
		sub.WaitLatest(topic, "1234570")
		if got := payloads(sub.Messages(topic)); !slices.EqualFunc(got, want, strings.Contains) {
			t.Errorf("%s has %q", topic, got)
		}
	}
	for _, m := range sub.Wait("fmsd/hub/event/pocsag/", 6) {
		if err := testkit.SchemaError(t, m.Payload); err != nil {
			t.Error(err)
		}
	}
}
