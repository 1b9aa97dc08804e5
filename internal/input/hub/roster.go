package hub

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"fmsd/internal/event"
	"fmsd/internal/health"
)

const (
	maxReceivers           = 500
	maxVehiclesPerReceiver = 2000
)

// A receiver is what the hub knows of one station.
type receiver struct {
	// shown is false for another hub, and for a name known only from the log, which may have been taken out of service.
	shown, isHub bool
	online       bool
	report       health.Report
	clockFault   string
	audit        audit
	contact      bool        // a message has come from it since the start
	last         event.Event // the newest; only its times are kept

	vehicles map[string]health.Reception
	sorted   []health.Reception // nil after a change
}

// A roster keeps the receivers. It is safe for concurrent use.
type roster struct {
	mu        sync.Mutex
	receivers map[string]*receiver
}

func newRoster(expected []string) *roster {
	r := &roster{receivers: map[string]*receiver{}}
	for _, name := range expected {
		_ = r.update(name, func(rx *receiver) { rx.shown = true })
	}
	return r
}

func (r *roster) update(name string, change func(*receiver)) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.receivers[name] == nil {
		if len(r.receivers) >= maxReceivers {
			return &rejection{tooManyReceivers, fmt.Sprintf("%d receivers are the limit; name yours in hub.receivers", maxReceivers)}
		}
		r.receivers[name] = &receiver{vehicles: map[string]health.Reception{}}
	}
	change(r.receivers[name])
	return nil
}

func (r *roster) anyHeard() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, rx := range r.receivers {
		if rx.contact && !rx.isHub {
			return true
		}
	}
	return false
}

func (r *roster) forget(name string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.receivers, name)
}

// hear counts e as heard this well. Only what a vehicle sends says anything about reception from it.
func (rx *receiver) hear(e event.Event, snrDB float64) {
	if e.Time.After(rx.last.Time) {
		rx.last = event.Event{Time: e.Time, Heard: e.Heard}
	}
	if e.Direction != event.FromVehicle {
		return
	}
	v, known := rx.vehicles[e.ID]
	if !known && len(rx.vehicles) >= maxVehiclesPerReceiver {
		oldest := slices.MinFunc(slices.Collect(maps.Values(rx.vehicles)), func(a, b health.Reception) int { return a.Last.Compare(b.Last) })
		delete(rx.vehicles, oldest.ID)
	}
	v.ID, v.Count = e.ID, v.Count+1
	if e.Time.After(v.Last) {
		v.Last, v.SNRdB = e.Time, snrDB
	}
	rx.vehicles[e.ID], rx.sorted = v, nil
}

// describe adds the receivers to a report. Without the broker nothing is known of them, and the fault is the broker's.
func (r *roster) describe(report *health.Report, connected bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, name := range slices.Sorted(maps.Keys(r.receivers)) {
		rx := r.receivers[name]
		if !rx.shown || rx.isHub {
			continue
		}
		view := rx.view(name, connected)
		report.Receivers = append(report.Receivers, view)
		if view.LastTelegram.After(report.LastTelegram) {
			report.LastTelegram, report.LastTelegramAge = view.LastTelegram, view.LastTelegramAge
		}
		switch {
		case connected && !rx.contact:
			report.AddFault(health.FaultReceiver, fmt.Errorf("receiver %s is offline; check its power and network, and the broker's access list", name))
		case connected && !view.Online:
			report.AddFault(health.FaultReceiver, fmt.Errorf("receiver %s is offline; check its power and network", name))
		case len(view.Faults) > 0:
			report.AddFault(health.FaultReceiver, fmt.Errorf("receiver %s: %s", name, view.Faults[0].Message))
		}
	}
}

func (rx *receiver) view(name string, connected bool) health.Receiver {
	if rx.sorted == nil {
		rx.sorted = slices.SortedFunc(maps.Values(rx.vehicles), func(a, b health.Reception) int { return cmp.Compare(a.ID, b.ID) })
	}
	view := health.Receiver{Name: name, Online: rx.online && connected, Vehicles: rx.sorted}
	if last := rx.last; !last.Time.IsZero() || !rx.report.LastTelegram.IsZero() {
		if rx.report.LastTelegram.Sub(last.Time) > time.Second { // repeats show only in its report
			last = event.Event{Time: rx.report.LastTelegram}
		}
		view.LastTelegram, view.LastTelegramAge = last.Time, last.Age()
	}
	if view.Online {
		view.Audio, view.LevelDBFS, view.Faults = rx.report.Audio, rx.report.LevelDBFS, slices.Clip(rx.report.Faults)
		if view.Audio == health.Lost && len(view.Faults) == 0 {
			view.Faults = []health.Fault{{Code: health.FaultAudioLost, Message: "its audio is lost; check its sound card"}}
		}
		if rx.audit.failed(time.Now()) {
			view.Faults = append(view.Faults, health.Fault{Code: health.FaultReceiver, Message: eventsMissing})
		}
		if rx.clockFault != "" {
			view.Faults = append(view.Faults, health.Fault{Code: health.FaultReceiver, Message: rx.clockFault})
		}
	}
	return view
}
