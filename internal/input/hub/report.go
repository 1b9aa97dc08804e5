package hub

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

type metrics struct {
	copies, dropped *prometheus.CounterVec
	sessionsLost    prometheus.Counter
}

func newMetrics(registry prometheus.Registerer) metrics {
	with := promauto.With(registry)
	m := metrics{
		copies: with.NewCounterVec(prometheus.CounterOpts{
			Name: "fmsd_hub_copies_total", Help: "Events received from receivers, by what became of them.",
		}, []string{"outcome"}),
		dropped: with.NewCounterVec(prometheus.CounterOpts{
			Name: "fmsd_hub_dropped_total", Help: "Messages from the broker that were refused.",
		}, []string{"reason"}),
		sessionsLost: with.NewCounter(prometheus.CounterOpts{
			Name: "fmsd_hub_sessions_lost_total", Help: "Times that the broker had forgotten the hub's session.",
		}),
	}
	for _, outcome := range []string{created, joined, duplicate} {
		m.copies.WithLabelValues(outcome)
	}
	for _, reason := range dropReasons {
		m.dropped.WithLabelValues(reason)
	}
	return m
}
