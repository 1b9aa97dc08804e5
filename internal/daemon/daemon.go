// Package daemon wires the parts together, starts them, and stops them in the
// order that loses nothing:
//
//	source -> log -> board
//	           `--> stdout, MQTT, webhooks, pages, each at its own pace
package daemon

import (
	"cmp"
	"context"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"

	"fmsd/config"
	"fmsd/internal/daemon/health"
	"fmsd/internal/daemon/metrics"
	"fmsd/internal/event"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/input/receiver"
	"fmsd/internal/station/board"
	"fmsd/internal/station/names"
	"fmsd/internal/store"
)

// Options says what a daemon does. Only Config and Logger are needed.
type Options struct {
	Config config.Config // an empty DataDir keeps the log in memory
	Logger *slog.Logger

	// Source appends events to the log until its input or ctx ends. Nil listens to Config.Audio.
	Source func(ctx context.Context, core Core) error
	// Hub says that events arrive out of order. Its watchdog follows the log rather than the audio.
	Hub bool
	// Demo marks all events as tests, and shows them as if they were real. Past is put into the log first, and not published.
	Demo bool
	Past []event.Event

	// Print is given every event but repeats.
	Print func(event.Event) error
	// Reload reads the config again, on SIGHUP.
	Reload func() (config.Config, error)
	// Serving is told the address of the pages.
	Serving func(url string)
}

// Core is what a Source works with.
type Core struct {
	Config  config.Config
	Log     *store.Log
	Board   *board.Board
	Names   *names.Book
	Health  *health.Monitor
	Metrics prometheus.Registerer
	Logger  *slog.Logger
	// Receiver turns samples into events in the log. A hub has none.
	Receiver *receiver.Receiver
}

type daemon struct {
	Core
	options  Options
	metrics  *metrics.Metrics
	outputs  []output
	printer  *printer
	latest   atomic.Pointer[event.Event]
	progress atomic.Bool // since the watchdog last looked
	reloaded lastError
	serving  lastError
}

// Run returns when the source has ended or ctx has, after delivering what is pending.
func Run(ctx context.Context, options Options) (err error) {
	d := &daemon{options: options}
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

	if err := d.openOutputs(); err != nil {
		return err
	}
	if err := d.serve(start); err != nil {
		return err
	}
	for _, o := range d.outputs {
		start(o.Run)
	}
	start(d.Health.Run)
	start(d.Names.Watch)
	start(d.reloader())
	if options.Print != nil {
		d.printer = newPrinter(d.Log, options.Print)
		d.Health.Add(d.printer.report)
		go d.printer.run(partsCtx) // not waited for: a write to a stalled pipe cannot be interrupted
	}

	notify(stateReady)
	start(d.logFaults)
	start(d.watchdog)
	if options.Source != nil {
		err = options.Source(ctx, d.Core)
	} else {
		err = d.Receiver.Run(ctx)
	}
	if ctx.Err() != nil {
		notify(stateStopping)
	}
	return cmp.Or(err, d.deliver(ctx, err != nil))
}

// open reads names and log, and brings the board back.
func (d *daemon) open(ctx context.Context) (err error) {
	cfg := d.options.Config
	boardOptions := board.Options{Config: cfg.Board, ByTime: d.options.Hub, Demo: d.options.Demo}
	d.Core = Core{
		Config: cfg, Logger: d.options.Logger, Health: &health.Monitor{},
		Board: board.New(boardOptions),
	}
	d.metrics = metrics.New(d.Health)
	d.Metrics = d.metrics
	if d.Names, err = d.openNames(); err != nil {
		return err
	}
	var counted int64
	d.Log, err = store.Open(store.Options{Dir: cfg.DataDir, Config: cfg.Log, Board: boardOptions, Logger: d.Logger, OnRecord: func(e event.Event) {
		if e.Seq > counted { // a hub's amended text comes again
			counted = e.Seq
			d.metrics.Count(e)
		}
		d.apply(e)
	}})
	if err != nil {
		return err
	}
	before, err := d.Log.Latest(ctx)
	if err != nil {
		d.Logger.Warn("the board starts empty", "cause", err) // no reason not to listen
	}
	for _, e := range before {
		d.apply(e)
	}
	if len(d.options.Past) > 0 {
		for _, e := range d.options.Past {
			d.Log.Append(e)
		}
		_ = d.Log.Sync(ctx) // a fault shows in health
	}
	if !d.options.Hub {
		d.openReceiver(ctx)
	}
	d.Health.Add(d.report)
	return nil
}

// openNames refuses a broken list where somebody is there to see it. A service
// may be coming up after a power cut, and alarms with raw names beat none.
func (d *daemon) openNames() (*names.Book, error) {
	book, err := names.Open(d.Config.Resolve, d.Logger)
	if err == nil || !isService() {
		return book, err
	}
	if book, err = names.Open(config.Resolve{}, d.Logger); err == nil {
		_ = book.Reload(d.Config.Resolve) // shows the fault, and waits for the file to be mended
	}
	return book, err
}

func (d *daemon) openReceiver(ctx context.Context) {
	d.Receiver = receiver.New(receiver.Options{
		Audio:    d.Config.Audio,
		Pipeline: pipeline.Options{Receiver: d.Config.Receiver, Decode: d.Config.Decode, Names: d.Names.Current, Test: d.options.Demo},
		Emit:     d.Log.Append,
		Pace:     func(mayWait func() bool) { d.pace(ctx, mayWait) },
		Patient:  isService(),
		Alive:    d.alive,
		Logger:   d.Logger,
	})
	d.Health.Add(d.Receiver.Report)
	d.Health.SetScope(d.Receiver.Scope)
	d.Metrics.MustRegister(metrics.Decoders(d.Receiver.Counts))
}

// alive lets the watchdog vouch for the daemon once more.
func (d *daemon) alive() { d.progress.Store(true) }

func (d *daemon) apply(e event.Event) {
	d.Board.Apply(e)
	if latest := d.latest.Load(); latest == nil || !d.options.Hub || e.Time.After(latest.Time) {
		d.latest.Store(&e)
	}
}

func (d *daemon) report(r *health.Report) {
	if e := d.latest.Load(); e != nil {
		r.LastTelegram, r.LastTelegramAge = e.Time, e.Age()
	}
	r.AddFault(health.FaultLog, d.Log.Fault())
	r.AddFault(health.FaultLists, d.Names.Fault())
	r.AddFault(health.FaultConfig, d.reloaded.get())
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
