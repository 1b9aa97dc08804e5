package e2e

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"fmsd/internal/lab/testkit"
	"fmsd/internal/store"
)

func TestAllCatchesUpWithALogThatOpensLate(t *testing.T) {
	t.Parallel()
	broker, phone := testkit.Mosquitto(t), newFlakyService(t, takeAll).start()
	topics := broker.Subscribe("fmsd/#")
	s := phoneStation(t, "").start()
	logIn(t, s.url, editPassword).change("/ui/settings", fmt.Sprintf(`{"broker": {"url": %q}, "push": [%s]}`, broker.URL, phone.push("a")))
	s.send("1100001 text Brand Lindenweg 1", "67990146 3", "67990130 3")
	phone.expectIncidents("Brand Lindenweg 1")
	topics.WaitLatest("/incident/", "67990130")
	before := topics.WaitLatest("/vehicle/67990146", `"status":"3"`)
	s.process.Stop()
	time.Sleep(2 * time.Second) // the audio was faster than it plays, so its events are dated ahead

	// A loop of links, which not even root can open. The broker is new, and has retained nothing.
	path := s.path("data/" + store.FileName)
	logCheck(t, os.Rename(path, path+".away"))
	logCheck(t, os.Symlink(store.FileName, path))
	broker.Stop()
	broker.Start()
	topics = broker.Subscribe("fmsd/#")
	s.start()
	s.send("67990130 4")
	topics.WaitLatest("/vehicle/67990130", `"status":"4"`)
	logCheck(t, os.Rename(path+".away", path))

	topics.WaitLatest(before.Topic, before.Payload)
	incident := topics.WaitLatest("/incident/", "Lindenweg 1").Payload
	if !strings.Contains(incident, "67990146") || !strings.Contains(incident, `"status_4"`) {
		t.Errorf("the incident lacks what was heard before or meanwhile: %s", incident)
	}
	topics.WaitLatest("/vehicle/67990130", `"status":"4"`)
	s.send("1100001 text Ölspur Ringstraße 2")
	phone.expectIncidents("Brand Lindenweg 1", "Ölspur Ringstraße 2")

	// The next start finds both vehicles.
	s.process.Kill()
	e := logIn(t, s.start().url, editPassword)
	e.waitFor("/api/vehicles?id=67990146", `"status":"3"`)
	e.waitFor("/api/vehicles?id=67990130", `"status":"4"`)
}
