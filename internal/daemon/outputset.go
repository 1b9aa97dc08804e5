package daemon

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"fmsd/internal/output"
)

// An outputPlan is a checked section of the config. Equal keys mean that nothing has changed.
type outputPlan struct {
	key  any
	open func() ([]output.Outlet, error)
}

type openOutput struct {
	key     any
	outlets []output.Outlet
	stop    func() // nil until it runs
}

// An outputSet runs outputs that can be exchanged meanwhile. Its zero value is empty.
type outputSet struct {
	outlets atomic.Pointer[[]output.Outlet] // health must not wait for an exchange

	mu   sync.Mutex
	ctx  context.Context // nil until run
	open []*openOutput
}

func (s *outputSet) all() []output.Outlet {
	if outlets := s.outlets.Load(); outlets != nil {
		return *outlets
	}
	return nil
}

func (s *outputSet) isRunning() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.ctx != nil
}

func (s *outputSet) run(ctx context.Context) {
	s.mu.Lock()
	s.ctx = ctx
	for _, o := range s.open {
		o.start(ctx)
	}
	s.mu.Unlock()
	<-ctx.Done()
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, o := range s.open {
		o.stop()
	}
}

// match ends what is not planned before it opens what is, since a successor takes the same place in the log.
func (s *outputSet) match(plans []outputPlan) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	kept := map[any]*openOutput{}
	for _, o := range s.open {
		if slices.ContainsFunc(plans, func(p outputPlan) bool { return p.key == o.key }) {
			kept[o.key] = o
			continue
		}
		ended, end := context.WithCancel(context.Background())
		end()
		o.start(ended) // even one that never ran has a place to free
		o.stop()
	}
	s.open = nil
	var all []output.Outlet
	for _, p := range plans {
		o := kept[p.key]
		if o == nil {
			outlets, openErr := p.open()
			if err = cmp.Or(err, openErr); openErr != nil {
				continue
			}
			o = &openOutput{key: p.key, outlets: outlets}
		}
		s.open, all = append(s.open, o), append(all, o.outlets...)
		if s.ctx != nil {
			o.start(s.ctx)
		}
	}
	s.outlets.Store(&all)
	return err
}

func (o *openOutput) start(ctx context.Context) {
	if o.stop != nil {
		return
	}
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	for _, outlet := range o.outlets {
		running.Go(func() { outlet.Run(ctx) })
	}
	o.stop = func() {
		cancel()
		running.Wait()
	}
}
