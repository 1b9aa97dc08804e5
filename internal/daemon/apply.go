package daemon

import (
	"context"
	"errors"
	"log/slog"
	"reflect"
	"sync"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"

	"fmsd/config"
	"fmsd/internal/health"
)

// apply puts a change from the browser into force. Each part takes it up while it runs; only another source interrupts the audio.
func (d *daemon) apply(old, now config.Config) error {
	var errs []error
	differ := func(a, b any) bool { return !reflect.DeepEqual(a, b) }
	if differ(old.Resolve, now.Resolve) {
		errs = append(errs, d.Names.Reload(now.Resolve))
	}
	if differ(old.Decode, now.Decode) {
		d.decode.Store(&now.Decode)
	}
	if differ(old.Station, now.Station) {
		d.SetGroups(now.Station.Groups)
	}
	d.SetLayouts(now.AlarmTexts.Reader())
	if old.Log != now.Log {
		d.Log.SetRetention(now.Log)
	}
	if old.Log != now.Log || old.Announcement != now.Announcement {
		d.Clips.SetConfig(now)
	}
	if differ(old.Audio, now.Audio) || differ(old.Sources, now.Sources) {
		errs = append(errs, d.source.reopen(now))
	}
	if d.pages != nil {
		d.pages.SetTitle(now.Web.Title)
	}
	outputs := d.setOutputs(now)
	d.applied.set(outputs)
	d.Logger.Info("settings were changed in the browser")
	return errors.Join(append(errs, outputs)...)
}

// exchangeable is a Source that another can take the place of while the daemon runs.
type exchangeable struct {
	core    Core
	logger  *slog.Logger
	open    func(Core) (Source, error)
	metrics renewable
	next    chan Source
	current atomic.Pointer[Source]
}

func newExchangeable(core Core, open func(Core) (Source, error)) (*exchangeable, error) {
	e := &exchangeable{open: open, logger: core.Logger, next: make(chan Source, 1)}
	core.Metrics.MustRegister(&e.metrics)
	e.core, e.core.Metrics = core, &e.metrics
	first, err := open(e.core)
	e.current.Store(&first)
	return e, err
}

// reopen is called from one goroutine at a time.
func (e *exchangeable) reopen(cfg config.Config) error {
	e.metrics.clear()
	e.core.Config = cfg
	source, err := e.open(e.core)
	if err == nil {
		select {
		case <-e.next: // it never ran
		default:
		}
		e.next <- source
	}
	return err
}

func (e *exchangeable) Run(ctx context.Context) error {
	for {
		running, stop := context.WithCancel(ctx)
		ended := make(chan error, 1)
		source := *e.current.Load()
		go func() { ended <- source.Run(running) }()
		select {
		case err := <-ended:
			stop()
			return err
		case next := <-e.next:
			stop()
			if err := <-ended; err != nil { // it has let go of its card, and given up what its decoders held
				e.logger.Warn("the previous source failed", "error", err)
			}
			e.current.Store(&next)
		}
	}
}

func (e *exchangeable) Report(r *health.Report)        { (*e.current.Load()).Report(r) }
func (e *exchangeable) Alive(ctx context.Context) bool { return (*e.current.Load()).Alive(ctx) }

// renewable holds a source's metrics, so that its successor can register the same.
type renewable struct {
	mu  sync.Mutex
	own []prometheus.Collector
}

func (r *renewable) MustRegister(collectors ...prometheus.Collector) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.own = append(r.own, collectors...)
}

func (r *renewable) Register(c prometheus.Collector) error {
	r.MustRegister(c)
	return nil
}

func (*renewable) Unregister(prometheus.Collector) bool { return false }
func (*renewable) Describe(chan<- *prometheus.Desc)     {}

func (r *renewable) Collect(metrics chan<- prometheus.Metric) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, c := range r.own {
		c.Collect(metrics)
	}
}

func (r *renewable) clear() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.own = nil
}
