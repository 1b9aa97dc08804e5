package daemon

import (
	"context"
	"sync/atomic"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"fmsd/config"
	"fmsd/internal/health"
	"fmsd/internal/lab/testkit"
)

// card stands for a device that only one source can have open.
type card struct {
	t     *testing.T
	name  string
	users *atomic.Int32
}

func (c card) Run(ctx context.Context) error {
	if c.users.Add(1) > 1 {
		c.t.Errorf("%s was opened before its predecessor had let go", c.name)
	}
	defer c.users.Add(-1)
	<-ctx.Done()
	return nil
}

func (c card) Report(r *health.Report)  { r.Device = c.name }
func (card) Alive(context.Context) bool { return true }

func TestSourcesAreExchangedOneAfterTheOther(t *testing.T) {
	var users atomic.Int32
	registry := prometheus.NewRegistry()
	source, err := newExchangeable(Core{Metrics: registry}, func(core Core) (Source, error) {
		core.Metrics.MustRegister(prometheus.NewCounter(prometheus.CounterOpts{Name: "samples_total"}))
		return card{t, core.Config.Audio.Device, &users}, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- source.Run(ctx) }()
	for _, name := range []string{"a", "b", "c", "last"} {
		if err := source.reopen(config.Config{Audio: config.Audio{Device: name}}); err != nil {
			t.Fatal(err)
		}
	}
	testkit.Eventually(t, "the last card", func() bool {
		var r health.Report
		source.Report(&r)
		return r.Device == "last" && users.Load() == 1
	})
	if metrics, err := registry.Gather(); err != nil || len(metrics) != 1 {
		t.Errorf("metrics %v, %v", metrics, err)
	}
	if stop(); <-ended != nil || users.Load() != 0 {
		t.Error("the last source did not end cleanly")
	}
}
