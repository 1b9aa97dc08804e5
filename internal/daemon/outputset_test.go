package daemon

import (
	"context"
	"sync/atomic"
	"testing"

	"fmsd/internal/health"
	"fmsd/internal/output"
)

type countedOutlet struct{ open *atomic.Int64 }

func (o countedOutlet) Run(ctx context.Context) { <-ctx.Done(); o.open.Add(-1) }
func (countedOutlet) Drain(context.Context)     {}
func (countedOutlet) Status() health.Output     { return health.Output{} }

func TestOnlyChangedOutputsAreExchangedAndNeverOverlap(t *testing.T) {
	var set outputSet
	var open, opened atomic.Int64
	match := func(keys ...string) {
		var plans []outputPlan
		for _, key := range keys {
			plans = append(plans, outputPlan{key, func() ([]output.Outlet, error) {
				if opened.Add(1); open.Add(1) > 2 {
					t.Errorf("%s is opened before its predecessor has ended", key)
				}
				return []output.Outlet{countedOutlet{&open}}, nil
			}})
		}
		if err := set.match(plans); err != nil || len(set.all()) != len(keys) {
			t.Fatal(err, set.all())
		}
	}
	match("mqtt", "hook 1")
	match("mqtt", "hook 2")
	ctx, stop := context.WithCancel(t.Context())
	go func() {
		match("mqtt", "hook 3")
		stop()
	}()
	if set.run(ctx); opened.Load() != 4 || open.Load() != 0 {
		t.Errorf("%d were opened, %d still are", opened.Load(), open.Load())
	}
}
