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
	core      Core
	recorders []*announce.Recorder
	storing   sync.WaitGroup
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
		Done:   func(clip announce.Clip) { a.storing.Go(func() { a.store(clip) }) },
	}
	a.recorders = append(a.recorders, r)
	return r
}

func (a *announcer) store(clip announce.Clip) {
	name := uuid.Must(uuid.NewV7()).String() + ".wav"
	if err := a.core.Clips.Put(name, audio.EncodeWAV(clip.Samples, announce.Format)); err != nil {
		a.core.Logger.Error(err.Error())
		return
	}
	first := clip.Alarms[0]
	for _, e := range clip.Alarms {
		e.UID, e.Type, e.Offset = uuid.Must(uuid.NewV7()).String(), event.Announcement, first.Offset+clip.After.Seconds()
		e.Time, e.Heard = first.Time.Add(clip.After), clock.Mark()
		e.AudioURL = baseURL(a.core.Config) + clips.Route + name
		e.AudioSeconds = math.Round(10*float64(len(clip.Samples))/float64(announce.Format.RateHz)) / 10
		a.core.Log.Append(e)
	}
}

// Run also stores what is still being recorded at the end.
func (a *announcer) Run(ctx context.Context) error {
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
