package daemon

import (
	"cmp"
	"context"
	"math"
	"net"
	"os"
	"strings"
	"sync"

	"github.com/google/uuid"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/input/announce"
	"fmsd/internal/input/audio"
	"fmsd/internal/input/receiver"
	"fmsd/internal/store/clips"
	"fmsd/resolve"
)

const faultAnnouncement = "announcement"

// An announcer stores the clips of all sources, and tells of each through the log.
type announcer struct {
	Source
	core       Core
	recorders  []*announce.Recorder
	storing    sync.WaitGroup
	waiting    sync.Map // clips by name
	oneAtATime sync.Mutex
}

// announcing puts an announcer around a source, which calls tap once for each of its receivers.
func announcing(core Core, open func(tap func() receiver.Tap) (Source, error)) (_ Source, err error) {
	a := &announcer{core: core}
	a.Source, err = open(a.tap)
	return a, err
}

func (a *announcer) tap() receiver.Tap {
	r := &announce.Recorder{
		Wanted: a.core.Clips.Enabled,
		Name:   func(e event.Event) resolve.Name { return a.core.Names.Rule().Lookup(e) },
		Done:   a.keep,
		SoFar:  a.keep,
	}
	a.recorders = append(a.recorders, r)
	return r
}

// keep is called on the audio goroutine. A slow disk gets only the latest state of a clip.
func (a *announcer) keep(clip announce.Clip) {
	name := clip.Alarms[0].UID + ".wav"
	a.waiting.Store(name, clip)
	a.storing.Go(func() {
		a.oneAtATime.Lock()
		defer a.oneAtATime.Unlock()
		if latest, ok := a.waiting.LoadAndDelete(name); ok {
			a.store(name, latest.(announce.Clip))
		}
	})
}

func (a *announcer) store(name string, clip announce.Clip) {
	wav, events := audio.EncodeWAV(clip.Samples, announce.Format), a.events(name, clip)
	if clip.Incomplete {
		_ = a.core.Clips.PutUnfinished(name, wav, events) // the whole clip will say what fails
		return
	}
	if err := a.core.Clips.Put(name, wav); err != nil {
		a.core.Logger.Error(err.Error())
		a.core.Clips.Finish(name, a.core.Log.Append) // the part that did fit
		return
	}
	for _, e := range events {
		a.core.Log.Append(e)
	}
	a.core.Clips.Finish(name, nil)
}

func (a *announcer) events(name string, clip announce.Clip) (events []event.Event) {
	first := clip.Alarms[0]
	for _, e := range clip.Alarms {
		e.UID, e.Type, e.Offset = uuid.Must(uuid.NewV7()).String(), event.Announcement, first.Offset+clip.After.Seconds()
		e.Time, e.Heard, e.Incomplete = first.Time.Add(clip.After), clock.Mark(), clip.Incomplete
		e.AudioURL = baseURL(a.core.Config) + clips.Route + name
		e.AudioSeconds = math.Round(10*float64(len(clip.Samples))/float64(announce.Format.RateHz)) / 10
		events = append(events, e)
	}
	return events
}

// Run first tells of the clips that a crash has cut off, and at the end stores what is still being recorded.
func (a *announcer) Run(ctx context.Context) error {
	a.core.Clips.FinishAll(a.core.Log.Append)
	err := a.Source.Run(ctx)
	for _, r := range a.recorders {
		r.Close()
	}
	a.storing.Wait()
	return err
}

func (a *announcer) Report(r *health.Report) {
	a.Source.Report(r)
	r.AddFault(faultAnnouncement, a.core.Clips.Fault())
}

func baseURL(cfg config.Config) string {
	host, port, err := net.SplitHostPort(cfg.Web.Listen)
	if cfg.Announcement.BaseURL != "" || err != nil {
		return strings.TrimRight(cfg.Announcement.BaseURL, "/")
	}
	if net.ParseIP(cmp.Or(host, "::")).IsUnspecified() {
		host, _ = os.Hostname()
	}
	return "http://" + net.JoinHostPort(host, port)
}
