// Package pipeline turns samples into events. Files, the sound card, the demo
// and the benchmarks all go through it:
//
//	samples -> each channel: resample, decode -> merge channels -> time, repeat, name -> events
package pipeline

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"fmsd/config"
	"fmsd/internal/event"
	"fmsd/internal/health"
	"fmsd/internal/input/repeat"
	"fmsd/resolve"
)

const (
	// monoFrames bounds the work buffers, however many samples come at once.
	monoFrames = 4096
	// Several channels advance in step, this often a second, so that their copies of a transmission meet.
	mergesPerSecond = 50
)

// Options describes a stream and what to do with it.
type Options struct {
	RateHz, Channels int
	Receiver         string
	Decode           config.Decode            // start from config.Default().Decode
	Names            func() *resolve.Resolver // asked for each buffer, so a new list applies at once; nil gives no names
	Current          func() *config.Decode    // likewise, for changed modes, test windows and POCSAG settings; may be nil
	Verbatim         bool                     // every POCSAG call is an alarm as it was sent, whatever the network means by it
	Start            time.Time                // the time of the first sample; zero means now
	Live             bool                     // samples arrive as they are heard: follow the clock rather than Start
	Test             bool                     // mark every event as a test
	Refused          func(health.Refusal)     // is told, on the caller's goroutine, of clear signals that gave no event; may be nil
}

// Settings returns those in force.
func (o Options) Settings() config.Decode {
	if o.Current == nil {
		return o.Decode
	}
	return *cmp.Or(o.Current(), &o.Decode)
}

// Pipeline belongs to one goroutine.
type Pipeline struct {
	options Options
	names   *resolve.Resolver
	current *config.Decode

	channels []*channel
	base     time.Duration // where in the input the present format began
	frames   int64         // since base
	retired  map[Rejection]uint64

	merger   merger
	repeats  repeat.Memory
	paging   paging
	tested   map[string]bool // the loops whose last alarm was in a test window
	timeline timeline
	found    []transmission
	events   []event.Event
}

// Rejection says why a decoder dropped a candidate.
type Rejection struct{ Kind, Reason string }

// New returns a pipeline at the start of a stream.
func New(options Options) (*Pipeline, error) {
	p := &Pipeline{options: options, retired: map[Rejection]uint64{}, tested: map[string]bool{}, timeline: newTimeline(options.Start, options.Live)}
	return p, p.SetFormat(options.RateHz, options.Channels)
}

// SetFormat goes on in another format, as when a different card is plugged in. Call Gap first.
func (p *Pipeline) SetFormat(rateHz, channels int) error {
	if channels < 1 {
		return fmt.Errorf("audio with %d channels cannot be decoded: give at least one", channels)
	}
	if rateHz == p.options.RateHz && channels == len(p.channels) {
		return nil
	}
	options, fresh := p.options, make([]*channel, channels)
	options.RateHz = rateHz
	for i := range fresh {
		fresh[i] = &channel{index: i}
		if err := fresh[i].open(p.Position(), options); err != nil {
			return err
		}
	}
	for _, k := range decoders {
		p.retire(k.kind)
	}
	p.base, p.frames = p.Position(), 0
	p.options.RateHz, p.channels, p.names = rateHz, fresh, nil
	return nil
}

// Process takes whole frames of interleaved samples. The events, repeats
// included, are valid until the next call.
func (p *Pipeline) Process(samples []float32) []event.Event {
	p.events = p.events[:0]
	p.refreshSettings()
	p.refreshNames()
	width := len(p.channels)
	left := len(samples) / width
	p.timeline.arrived(p.Position(), p.base+duration(p.frames+int64(left), p.options.RateHz))
	for left > 0 {
		step := monoFrames
		if width > 1 {
			block := p.options.RateHz / mergesPerSecond
			step = block - int(p.frames%int64(block))
		}
		n := min(left, step)
		for _, c := range p.channels {
			p.found = c.decode(p.found, samples[:n*width], width)
		}
		samples, left, p.frames = samples[n*width:], left-n, p.frames+int64(n)
		if width == 1 || n == step {
			p.release(width == 1)
		}
	}
	return p.events
}

// Flush returns what the decoders still hold at the end of the input.
func (p *Pipeline) Flush() []event.Event {
	p.events = p.events[:0]
	for _, c := range p.channels {
		p.found = c.flush(p.found)
	}
	p.release(true)
	return p.events
}

// Gap is Flush for a stream that goes on after samples were lost.
func (p *Pipeline) Gap() []event.Event {
	events := p.Pause()
	p.paging.stopWaiting() // their text may have been in the gap
	return events
}

// Pause is Gap for a closed squelch, behind which nothing was sent.
func (p *Pipeline) Pause() []event.Event {
	events := p.Flush()
	p.timeline.interrupt()
	return events
}

// Position returns how much audio has been taken.
func (p *Pipeline) Position() time.Duration {
	return p.base + duration(p.frames, p.options.RateHz)
}

// Rejections counts the candidates that the decoders have dropped.
func (p *Pipeline) Rejections() map[Rejection]uint64 {
	counts := maps.Clone(p.retired)
	for _, k := range decoders {
		p.countRejections(counts, k.kind)
	}
	return counts
}

// Unlisted counts the calls that only_listed has dropped.
func (p *Pipeline) Unlisted() (calls uint64) {
	for _, k := range decoders {
		calls += p.retired[Rejection{k.kind, unlisted}]
	}
	return calls
}

// retire keeps the counts of decoders that are about to go.
func (p *Pipeline) retire(kind string) { p.countRejections(p.retired, kind) }

func (p *Pipeline) countRejections(counts map[Rejection]uint64, kind string) {
	for _, c := range p.channels {
		for _, d := range c.decoders {
			if d.kind != kind {
				continue
			}
			for reason, n := range d.Rejections() {
				counts[Rejection{kind, reason}] += n
			}
		}
	}
}

// release turns the transmissions that wait for no other channel into events.
func (p *Pipeline) release(all bool) {
	slices.SortStableFunc(p.found, func(a, b transmission) int { return cmp.Compare(a.end, b.end) })
	ready := p.found
	if len(p.channels) > 1 {
		ready = p.merger.merge(p.found, p.Position(), all, p.underWay)
	}
	for _, t := range ready {
		if t.IsPaged() {
			p.page(t)
			continue
		}
		at := p.timeline.withGaps(t.start)
		verdict, _ := p.repeats.Judge(t.Event, at, at+t.end-t.start, p.options.Decode)
		verdict.Mark(&t.Event)
		p.events = append(p.events, p.describe(t))
	}
	p.found = p.found[:0]
}

// underWay reports whether a channel is still receiving the transmission of which t is a copy.
func (p *Pipeline) underWay(t transmission) bool {
	return slices.ContainsFunc(p.channels, func(c *channel) bool {
		return slices.ContainsFunc(c.decoders, func(d openDecoder) bool {
			at, ok := d.pending()
			return ok && d.kind == t.Kind && (d.base+at-t.start).Abs() <= sameStart
		})
	})
}

// duration does not overflow, as frames * time.Second would within days.
func duration(frames int64, rateHz int) time.Duration {
	if frames == 0 {
		return 0
	}
	rate := int64(rateHz)
	return time.Duration(frames/rate)*time.Second + time.Duration(frames%rate*int64(time.Second)/rate)
}
