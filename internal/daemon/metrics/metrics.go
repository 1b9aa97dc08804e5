// Package metrics shows the daemon's counts to Prometheus. No label holds an
// identifier, a name or a text: they would leak, and grow without bound.
package metrics

import (
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/input/pipeline"
)

// Metrics is the registry behind /metrics.
type Metrics struct {
	*prometheus.Registry
	events *prometheus.CounterVec
	aided  prometheus.Counter
	snr    *prometheus.HistogramVec
}

// New returns a registry that reads the monitor at each scrape.
func New(monitor *health.Monitor) *Metrics {
	started := time.Now()
	m := &Metrics{
		Registry: prometheus.NewRegistry(),
		events: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "fmsd_decodes_total", Help: "Transmissions decoded.",
		}, []string{"kind", "type", "repeat"}),
		aided: prometheus.NewCounter(prometheus.CounterOpts{
			Name: "fmsd_aided_decodes_total", Help: "Telegrams that were certain only thanks to knowing the fleet.",
		}),
		snr: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "fmsd_snr_db", Help: "Signal quality of the decoded transmissions, as in their snr_db.",
			Buckets: prometheus.LinearBuckets(-9, 3, 14),
		}, []string{"kind"}),
	}
	// A series that appears with its first count has no increase for that count.
	for _, kind := range event.Kinds {
		m.snr.WithLabelValues(kind.Name)
		for _, t := range kind.Types {
			m.events.WithLabelValues(kind.Name, t.Name, "false")
			m.events.WithLabelValues(kind.Name, t.Name, "true")
		}
	}
	m.MustRegister(m.events, m.aided, m.snr, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		collector(func(s scrape) { s.health(monitor.Report(), time.Since(started)) }))
	return m
}

// Handler serves the metrics.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m, promhttp.HandlerOpts{DisableCompression: true})
}

// Count notes an event.
func (m *Metrics) Count(e event.Event) {
	if kind, _ := event.KindNamed(e.Kind); !kind.Types.Has(e.Type) {
		e.Kind, e.Type = "other", "other" // a receiver must not be able to add series without end
	}
	m.events.WithLabelValues(e.Kind, e.Type, strconv.FormatBool(e.Repeat)).Inc()
	m.snr.WithLabelValues(e.Kind).Observe(e.SNRdB)
	if e.Aided {
		m.aided.Inc()
	}
}

// Decoders returns the collector for a receiver's counts.
func Decoders(counts func() (time.Duration, map[pipeline.Rejection]uint64)) prometheus.Collector {
	return collector(func(s scrape) {
		position, rejections := counts()
		s.counter("fmsd_audio_seconds_total", "Audio that went through the decoders.", position.Seconds(), nil)
		for r, n := range rejections {
			s.counter("fmsd_rejections_total", "Candidates that a decoder dropped.", float64(n), prometheus.Labels{"kind": r.Kind, "reason": r.Reason})
		}
	})
}

// collector reads its values at each scrape.
type collector func(scrape)

func (collector) Describe(chan<- *prometheus.Desc)       {}
func (c collector) Collect(out chan<- prometheus.Metric) { c(out) }

type scrape chan<- prometheus.Metric

func (s scrape) gauge(name, help string, value float64, labels prometheus.Labels) {
	s <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, labels), prometheus.GaugeValue, value)
}

func (s scrape) counter(name, help string, value float64, labels prometheus.Labels) {
	s <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, labels), prometheus.CounterValue, value)
}

func (s scrape) health(r health.Report, running time.Duration) {
	if r.Audio != "" {
		for _, state := range []string{health.OK, health.Silent, health.Clipping, health.Lost} {
			s.gauge("fmsd_audio_state", "1 for the state that the audio is in.", oneIf(r.Audio == state), prometheus.Labels{"state": state})
		}
		s.gauge("fmsd_audio_level_dbfs", "Level of the loudest channel.", r.LevelDBFS, nil)
		s.gauge("fmsd_audio_peak_dbfs", "Peak of the loudest channel.", r.PeakDBFS, nil)
		s.counter("fmsd_audio_overflows_total", "Times that samples were lost.", float64(r.Overflows), nil)
		s.gauge("fmsd_air_time_lost_ratio", "Share of the last ten minutes that the worst source has lost.", r.AirTimeLost, nil)
	}
	for _, source := range r.Sources {
		labels := prometheus.Labels{"source": source.Name}
		s.gauge("fmsd_source_up", "1 while a source delivers.", oneIf(source.Audio != health.Lost), labels)
		s.gauge("fmsd_source_level_dbfs", "Level of a source's loudest channel.", source.LevelDBFS, labels)
		s.gauge("fmsd_source_air_time_lost_ratio", "Share of the last ten minutes that a source has lost.", source.AirTimeLost, labels)
	}
	if r.Acks.Count > 0 {
		s.gauge("fmsd_acknowledgements_heard_ratio", "Share of the latest acknowledgements whose telegram was heard.", r.Acks.Share, nil)
	}
	if r.LastTelegram.IsZero() { // an alert on a series that is missing never fires
		r.LastTelegramAge = running
	}
	s.gauge("fmsd_last_telegram_age_seconds", "Time since anything was decoded; before the first time, since the start.", r.LastTelegramAge.Seconds(), nil)
	s.gauge("fmsd_faults", "Faults that a person should look at; /healthz names them.", float64(len(r.Faults)), nil)
	s.gauge("fmsd_backlog", "Events that the slowest output has yet to send.", float64(r.Backlog), nil)
	for _, o := range r.Outputs {
		labels := prometheus.Labels{"output": o.Name}
		s.gauge("fmsd_output_up", "1 while an output works.", oneIf(o.OK), labels)
		s.gauge("fmsd_output_backlog", "Events that an output has yet to send.", float64(o.Backlog), labels)
		s.counter("fmsd_output_dropped_total", "Events that an output gave up on.", float64(o.Dropped), labels)
	}
}

func oneIf(yes bool) float64 {
	if yes {
		return 1
	}
	return 0
}
