package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"fmsd/internal/lab/district"
	"fmsd/internal/lab/phonekit"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/store"
)

// BenchmarkPhonesDelay times the real daemon, whose log holds a district's last two weeks. A delay runs from the moment
// that a transmission's audio is handed over, all at once, to the request: so it includes the decoding.
func BenchmarkPhonesDelay(b *testing.B) {
	kurztext, _ := district.LeitstelleNamed("kurztext")
	d := district.New(district.Options{Seed: district.HeldOutSeeds, Leitstelle: kurztext, Days: 14})
	requests := make(chan time.Time, 100)
	service := newFlakyService(b, func(http.ResponseWriter, *http.Request, string) bool { requests <- time.Now(); return true }).start()
	s := editable(b, "", service.hook("types = ['incident']"))
	s.write("list.csv", d.CSV())
	log, err := store.Open(store.Options{Dir: s.path("data")})
	logCheck(b, err)
	for _, h := range d.Heard {
		h.Time, h.Seq = h.Time.Add(time.Since(d.End)-time.Hour), 0
		log.Append(h.Event)
	}
	logCheck(b, log.Close())
	s.start()

	delay := func(description string) float64 {
		s.send("pause 15s")
		time.Sleep(time.Second)
		began := time.Now()
		s.send(description)
		select {
		case at := <-requests:
			return at.Sub(began).Seconds()
		case <-time.After(testkit.Patience):
			b.Fatalf("%s brought no request", description)
			return 0
		}
	}
	var rings, updates []float64
	for i, station := range d.Stations[:30] {
		rings = append(rings, delay(station.Loops[0].ID))
		updates = append(updates, delay(fmt.Sprintf(`%s text B2 Brand\nProbeweg %d`, station.Vehicles[0].ID, i+1)))
	}
	for name, seconds := range map[string][]float64{"ring": rings, "update": updates} {
		slices.Sort(seconds)
		b.ReportMetric(seconds[len(seconds)/2], name+"-median-s")
		b.ReportMetric(seconds[len(seconds)-1], name+"-worst-s")
	}
}

var houseNumber = regexp.MustCompile(`Musterweg (\d+)`)

// tally counts how often each alarm is among some messages, by its house number.
func tally(messages []string) map[int]int {
	counts := map[int]int{}
	for _, m := range messages {
		if found := houseNumber.FindStringSubmatch(m); found != nil && !strings.HasPrefix(m, "~") {
			n, _ := strconv.Atoi(found[1])
			counts[n]++
		}
	}
	return counts
}

// BenchmarkPhonesSoak plays 1000 pager alarms, each for another address, about five a second. Meanwhile, by a fixed seed,
// the daemon is killed, the broker restarts, a webhook's server goes away, and further services are added and deleted.
func BenchmarkPhonesSoak(b *testing.B) {
	const alarms, seed = 1000, 21
	random := rand.New(rand.NewPCG(seed, seed))
	broker := testkit.Mosquitto(b, "persistence true", "persistence_location "+b.TempDir()+"/")
	sub, ntfy := broker.Subscribe("#"), phonekit.StartNtfy(b, unlimited)
	flaky, isUp := newFlakyService(b, takeAll).start(), true
	s := phoneStation(b, fmt.Sprintf("mqtt = { url = %q, boswatch = true, home_assistant = true }", broker.URL)).start()
	configure := func(passing ...string) {
		lasting := fmt.Sprintf(`{"key": "n", "service": "ntfy", "address": "%s/wache", "secret": %q, "follow": "station"}`, ntfy.URL, phonekit.NtfyToken)
		logIn(b, s.url, editPassword).change("/ui/settings", `{"push": [`+strings.Join(append(passing, flaky.push("f"), lasting), ",")+`]}`)
	}
	configure()
	heard := func() map[int]int {
		_, history := fetchPage(s.addr, "/api/events?type=alarm&limit=2000")
		return tally(houseNumber.FindAllString(history, -1))
	}

	var passing *flakyService
	earlier := map[*flakyService]map[int]int{} // what was heard before each was added
	happened := map[string]float64{}
	for n := 1; n <= alarms || len(heard()) < alarms; n++ {
		s.send(fmt.Sprint("1100001 text B2 Brand Musterweg ", n))
		time.Sleep(time.Duration(random.IntN(400)) * time.Millisecond)
		switch chance := random.IntN(100); {
		case chance < 3:
			s.process.Kill()
			s.start()
			happened["kills"]++
		case chance < 4:
			broker.Stop()
			broker.Start()
			happened["broker-restarts"]++
		case chance < 7 && isUp:
			_ = flaky.server.Close()
			isUp = false
			happened["outages"]++
		case chance < 10 && !isUp:
			flaky.start()
			isUp = true
		case chance >= 96 && passing == nil:
			passing = newFlakyService(b, takeAll).start()
			earlier[passing] = heard()
			configure(passing.push("p"))
			happened["added"]++
		case chance >= 96:
			passing = nil
			configure()
		}
	}
	if !isUp {
		flaky.start()
	}
	time.Sleep(40 * time.Second) // longer than any pause between attempts, and any wait for subscribers

	var rung []string
	for _, m := range ntfy.Messages("wache") {
		if m.Priority == 5 {
			rung = append(rung, m.Message)
		}
	}
	all := heard()
	for name, got := range map[string]map[int]int{
		"ntfy": tally(rung), "webhook": tally(flaky.incidents()), "event": tally(payloads(sub.Messages("/event/"))),
		"boswatch": tally(payloads(sub.Messages("alarm/data"))), "trigger": tally(payloads(sub.Messages("/trigger/"))),
	} {
		for n := range all {
			happened[name+"-lost"] += float64(1 - min(got[n], 1))
			happened[name+"-twice"] += float64(max(got[n]-1, 0))
		}
	}
	for service, before := range earlier {
		for n := range tally(service.incidents()) {
			happened["earlier-to-new"] += float64(before[n])
		}
	}
	b.ReportMetric(float64(len(all)), "heard")
	for name, count := range happened {
		b.ReportMetric(count, name)
		if count > 0 && (strings.HasSuffix(name, "-lost") || name == "earlier-to-new") {
			b.Errorf("%s: %.0f of %d; all: %v", name, count, len(all), happened)
		}
	}
}
