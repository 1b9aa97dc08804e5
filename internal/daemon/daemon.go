// Package daemon wires the parts together, starts them, and stops them in the
// order that loses nothing:
//
//	source -> log -> station -> stdout, MQTT, webhooks and pages, each at its own pace
package daemon

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"

	"fmsd/config"
	"fmsd/internal/daemon/metrics"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/input/level"
	"fmsd/internal/naming/names"
	"fmsd/internal/output"
	"fmsd/internal/settings"
	"fmsd/internal/station"
	"fmsd/internal/store"
	"fmsd/internal/store/clips"
	"fmsd/internal/web"
)

// faultListRows is the health code for rows of a list that name nothing.
const faultListRows = "list_rows"

// Options says what a daemon does. Only Config and Logger are needed.
type Options struct {
	Config config.Config // an empty DataDir keeps the log in memory
	Logger *slog.Logger
	// Keys are those that the file and the flags set. The browser's settings, from the data directory, fill in the others.
	Keys []string
	// ConfigFile goes into the nightly backup.
	ConfigFile string

	// Source makes what feeds the log, such as Gather. Nil is Listen.
	Source func(Core) (Source, error)
	// Demo marks all events as tests, and shows them as if they were real. Past is put into the log first, and not published.
	Demo bool
	Past []event.Event
	// Sandbox is a throwaway directory for the settings. With one, the forms need no password, and start no source or output.
	Sandbox string

	// Print is given every event but repeats.
	Print func(event.Event) error
	// Reload reads the config again, on SIGHUP.
	Reload func() (settings.Base, error)
	// Serving is told the address of the pages.
	Serving func(url string)
}

// Core is what a Source works with.
type Core struct {
	*station.Station
	Config config.Config
	// Decode returns the [decode] section in force: the same pointer until it is changed.
	Decode func() *config.Decode
	Demo   bool
	// Patient says that a source is waited for whatever is wrong with it, since nobody would see fmsd end.
	Patient bool
	// Cards has the sound cards' levels. It is nil in a demo, which leaves their mixers alone.
	Cards   level.Memory
	Clips   *clips.Folder
	Health  *health.Monitor
	Metrics prometheus.Registerer
	Logger  *slog.Logger
	// Pace holds a recording back, for as long as mayWait says, until the outputs have caught up.
	Pace func(ctx context.Context, mayWait func() bool)
}

type daemon struct {
	Core
	options   Options
	metrics   *metrics.Metrics
	settings  *settings.Store
	source    *exchangeable
	pages     *web.Server
	outputs   outputSet
	printer   *output.Printer
	decode    atomic.Pointer[config.Decode]
	latest    atomic.Pointer[event.Event]
	strengths atomic.Pointer[health.Strengths]
	reloaded  lastError
	serving   lastError
	applied   lastError
	restored  lastError
	restart   func()
}

func (d *daemon) run(ctx context.Context) (err error) {
	if err := d.open(ctx); err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, d.Log.Close()) }()

	// The other parts outlive ctx, to deliver what the source has left behind.
	partsCtx, stopParts := context.WithCancel(context.WithoutCancel(ctx))
	var parts sync.WaitGroup
	defer parts.Wait()
	defer stopParts()
	start := func(part func(context.Context)) { parts.Go(func() { part(partsCtx) }) }

	if err := d.openSource(); err != nil {
		return err
	}
	if err := d.openOutputs(); err != nil {
		return err
	}
	if err := d.serve(start, d.startBackups(partsCtx)); err != nil {
		return err
	}
	start(d.runOutputs)
	start(d.Health.Run)
	start(d.keepWatch(ctx))
	start(d.Clips.Run)
	start(d.Names.Watch)
	start(d.reloader())
	if d.options.Print != nil {
		d.printer = output.NewPrinter(d.Log, d.options.Print)
		d.Health.Add(func(r *health.Report) { r.AddFault(health.FaultOutput, d.printer.Fault()) })
		go d.printer.Run(partsCtx) // not waited for: a write to a stalled pipe cannot be interrupted
	}

	notify(stateReady)
	start(d.logFaults)
	start(d.watchdog)
	err = d.source.Run(ctx)
	if ctx.Err() != nil && !errors.Is(context.Cause(ctx), errRestore) {
		notify(stateStopping)
	}
	return cmp.Or(err, d.deliver(ctx, err != nil))
}

func (d *daemon) open(ctx context.Context) error {
	d.settings = settings.Open(d.settingsDir(), settings.Base{Config: d.options.Config, Keys: d.options.Keys, Sandbox: d.options.Sandbox != ""})
	d.settings.OnChange(d.apply)
	if err := d.settings.Fault(); err != nil {
		d.options.Logger.Warn(err.Error())
	}
	d.Core = Core{Config: d.settings.Config(), Demo: d.options.Demo, Logger: d.options.Logger, Health: &health.Monitor{}, Pace: d.pace}
	d.Patient = isService() || settings.ReadPassword(d.settingsDir()) != ""
	if !d.Demo && !d.settings.Sandbox() {
		d.Cards = d.settings
	}
	if _, err := settings.ReadNetwork(d.settingsDir()); err != nil {
		d.Health.Add(func(r *health.Report) { r.AddFault(health.FaultConfig, err) })
	}
	d.decode.Store(new(d.Config.Decode))
	d.Decode = d.decode.Load
	d.Clips = clips.Open(d.Config)
	d.metrics = metrics.New(d.Health)
	d.Metrics = d.metrics
	book, err := d.openNames()
	if err != nil {
		return err
	}
	var counted int64
	d.strengths.Store(new(health.Strengths))
	d.Station, err = station.Open(ctx, station.Options{Config: d.Config, Names: book, Logger: d.Logger, Demo: d.Demo, OnRecord: func(e event.Event) {
		if e.Seq > counted { // a hub's amended text comes again
			counted = e.Seq
			d.metrics.Count(e)
			d.strengths.Store(new(d.strengths.Load().Add(e)))
		}
		d.noteLatest(e)
	}})
	if err != nil {
		return err
	}
	d.Log.Track(ctx, d.recallLatest)
	if len(d.options.Past) > 0 {
		for _, e := range d.options.Past {
			d.Log.Append(e)
		}
		_ = d.Log.Sync(ctx) // a fault shows in health
	}
	return nil
}

// settingsDir is never the station's for a demo, which shows no real names and changes none.
func (d *daemon) settingsDir() string {
	if d.options.Demo || d.options.Sandbox != "" {
		return d.options.Sandbox
	}
	return d.options.Config.DataDir
}

func (d *daemon) openSource() (err error) {
	open := d.options.Source
	if open == nil {
		open = Listen
	}
	if d.source, err = newExchangeable(d.Core, open); err == nil {
		d.Health.Add(d.source.Report)
		d.Health.Add(d.report)
	}
	return err
}

// openNames refuses a broken list where somebody is there to see it. A service
// may be coming up after a power cut, and alarms with raw names beat none.
func (d *daemon) openNames() (*names.Book, error) {
	book, err := names.Open(d.Config.Resolve, d.Logger)
	if err == nil || !isService() {
		return book, err
	}
	if book, err = names.Open(config.Resolve{Rows: d.Config.Resolve.Rows}, d.Logger); err == nil {
		_ = book.Reload(d.Config.Resolve) // shows the fault, and waits for the file to be mended
	}
	return book, err
}

// recallLatest takes the log's last event, unless a later one has come meanwhile.
func (d *daemon) recallLatest(ctx context.Context) {
	known := d.latest.Load()
	for e, err := range d.Log.Query(ctx, store.Filter{Repeats: true, Newest: true, Limit: 1, Heard: true}) {
		if err == nil && (known == nil || e.Seq >= known.Seq) {
			d.latest.CompareAndSwap(known, &e)
		}
	}
}

func (d *daemon) noteLatest(e event.Event) {
	if latest := d.latest.Load(); latest == nil || !e.FromHub() || e.Time.After(latest.Time) {
		d.latest.Store(&e)
	}
}

func (d *daemon) report(r *health.Report) {
	if e := d.latest.Load(); e != nil && e.Time.After(r.LastTelegram) {
		r.LastTelegram, r.LastTelegramAge = e.Time, e.Age()
	}
	r.Acks.Count, r.Acks.Heard = d.Board.Acknowledgements()
	if r.Acks.Count > 0 {
		r.Acks.Share = float64(r.Acks.Heard) / float64(r.Acks.Count)
	}
	r.Strengths = *d.strengths.Load()
	r.AddFault(health.FaultLog, d.Log.Fault())
	r.AddFault(health.FaultLists, d.Names.Fault())
	r.AddFault(faultListRows, d.Names.LostRows())
	r.AddFault(health.FaultConfig, cmp.Or(d.reloaded.get(), d.settings.Fault(), d.applied.get()))
	r.AddFault(health.FaultOutput, d.serving.get())
}

// lastError is the outcome of something that is tried again and again.
type lastError struct{ err atomic.Pointer[error] }

func (l *lastError) set(err error) { l.err.Store(&err) }

func (l *lastError) get() error {
	if err := l.err.Load(); err != nil {
		return *err
	}
	return nil
}
