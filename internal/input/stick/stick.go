package stick

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"os"
	"slices"
	"syscall"
	"time"

	"fmsd/config"
	"fmsd/internal/input/arrival"
	"fmsd/internal/input/audio"
	"fmsd/internal/radio"
	"fmsd/internal/radio/band"
	"fmsd/internal/remote"
	"fmsd/internal/rtlsdr"
)

const (
	// tick is the step in which a wait for samples is counted. It is longer than a burst, so that it seldom wakes anyone.
	tick       = time.Second
	stallLimit = 4 * tick
	// Samples that are this far behind the clock are given up, with the connection, before the server starts to drop some.
	maxLag = 4 * time.Second
	// Samples may stay this late for a while without any being lost.
	localJitter, networkJitter = 100 * time.Millisecond, 300 * time.Millisecond
	// A crystal may be this much slower than the clock.
	slowCrystal = 0.001

	// From a network, samples come a packet at a time. After a read of less than gatherBytes, more are left to gather.
	gatherBytes = 64 << 10
	gatherFor   = 40 * time.Millisecond
	// A remote stick takes this long, and one burst, to come to its new frequency.
	retuning = 100 * time.Millisecond
)

// These follow the stick's name.
var (
	errStalled = errors.New("delivers no samples: check the stick's plug and the power supply")
	errClosed  = errors.New("has stopped: check the stick's plug and the power supply")
	errTooSlow = errors.New("is not read fast enough: stop other programs, and give a remote stick a network cable")
)

// Options describes a stick and what is wanted of it.
type Options struct {
	Address     rtlsdr.Address
	OtherSticks []string // those that other sources name, which it must leave alone
	ChannelsHz  []int64
	Gain, PPM   config.Auto
	// Memory keeps the crystal's error and the gain from one run to the next. It may be nil.
	Memory *Memory
	// IsOwn reports whether a vehicle is one of the user's own. It may be nil.
	IsOwn  func(id string) bool
	Logger *slog.Logger
}

// Stick is an RTL-SDR as an input, on this machine or behind an rtl_tcp.
type Stick struct {
	*tuner
	Options
	band  band.Band
	retry *audio.Retry

	identity string      // of the stick that the radio knows
	finder   *radio.Gain // nil if the gain is set
	stuck    *server
	trial    trial
	known    knowledge // as last given to Memory
}

// New opens nothing yet.
func New(options Options) *Stick {
	s := &Stick{tuner: newTuner(options.ChannelsHz, options.PPM), Options: options}
	s.live, s.gain = true, options.Gain
	s.crystal.isOwn = options.IsOwn
	return s
}

// Feed listens until ctx ends. A stick that fails is no error: it is tried again.
func (s *Stick) Feed(ctx context.Context, sinks []audio.Sink) (err error) {
	if s.band, err = band.Plan(s.ChannelsHz); err != nil {
		return err
	}
	s.sinks, s.retry, s.bytesPerSecond = sinks, audio.NewRetry(s.Logger, sinks...), 2*s.band.RateHz
	s.arrivals.Limits = s.limits()
	s.retry.Run(ctx, s.try)
	return nil
}

// limits follow from the bursts: the longer they are, the fewer arrivals tell a gap from a busy machine.
func (s *Stick) limits() arrival.Limits {
	burst, jitter := s.length(burstBytes), localJitter
	if s.Address.Server != "" {
		jitter = networkJitter
	}
	return arrival.Limits{GapFrom: max(jitter, burst/2), CatchUp: time.Second + 3*burst}
}

// try runs one connection to its end.
func (s *Stick) try(ctx context.Context) {
	if s.Address.Server != "" {
		s.retry.Lost(ctx, fmt.Errorf("%v %w", s.Address, s.tryRemote(ctx)))
		return
	}
	server, identity, err := s.startLocal(ctx)
	if err != nil {
		s.retry.Lost(ctx, err)
		return
	}
	conn, err := waitFor(s.retry, func() (net.Conn, error) { return server.dial(ctx) })
	if err == nil {
		err = s.listen(ctx, conn, identity, server.stderr.Untuned)
		if cure := server.stderr.Trouble().Cure; cure != "" {
			err = fmt.Errorf("has failed: %s", cure)
		}
	}
	s.retry.Lost(ctx, fmt.Errorf("%v %w", s.Address, err))
	if !server.stop() {
		s.stuck = server
	}
}

func (s *Stick) startLocal(ctx context.Context) (_ *server, identity string, err error) {
	if s.stuck != nil && !s.stuck.hasExited() {
		return nil, "", fmt.Errorf("%v hangs in its driver: plug it in again or restart the machine", s.Address)
	}
	all, err := waitFor(s.retry, func() ([]rtlsdr.Listed, error) { return rtlsdr.List(ctx) })
	if err != nil {
		return nil, "", err
	}
	place, err := rtlsdr.Choose(all, s.Address.Serial, s.OtherSticks)
	if err != nil {
		return nil, "", err
	}
	identity = all[place].Name + " " + all[place].Serial
	if slices.Contains(all[:place], all[place]) {
		identity += fmt.Sprint(" #", place)
	}
	server, err := startServer(place, s.band, s.Logger)
	return server, identity, err
}

func (s *Stick) tryRemote(ctx context.Context) error {
	conn, err := waitFor(s.retry, func() (net.Conn, error) { return remote.Dial(ctx, s.Address.Server, stallLimit) })
	switch _, isUnknown := errors.AsType[*net.DNSError](err); {
	case isUnknown:
		return errors.New("cannot be found: check the name, or give its IP address")
	case errors.Is(err, syscall.ECONNREFUSED):
		return errors.New(`refuses the connection: start it there, with "-a" and that machine's address`)
	case err != nil:
		return errors.New("cannot be reached: check that machine and the network")
	}
	return s.listen(ctx, conn, "tcp://"+s.Address.Server, func() string { return "" })
}

// waitFor keeps the watchdog fed during a slow step.
func waitFor[T any](retry *audio.Retry, step func() (T, error)) (result T, err error) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		result, err = step()
	}()
	for {
		select {
		case <-done:
			return result, err
		case <-time.After(tick):
			retry.Working()
		}
	}
}

// listen passes on samples until the connection fails, and says why it did.
func (s *Stick) listen(ctx context.Context, conn net.Conn, identity string, untuned func() string) error {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	c, err := waitFor(s.retry, func() (*connection, error) { return greet(conn) })
	if err == nil {
		err = s.recognise(identity)
	}
	if err != nil {
		return err
	}
	staleBytes, err := s.prepare(c)
	if err != nil {
		return err
	}
	defer s.remember(true)
	defer s.interrupt()
	announced, doubted := false, false
	return s.read(c, func(raw []byte) {
		stale := min(staleBytes, len(raw))
		staleBytes, raw = staleBytes-stale, raw[stale:]
		if len(raw) == 0 {
			return
		}
		if !announced {
			announced = true
			s.retry.Opened(audio.Opening{Name: identity, Format: channelFormat, Live: true})
		}
		if cure := untuned(); cure != "" && !doubted {
			doubted = true
			for _, sink := range s.sinks {
				sink.Doubt(cure)
			}
		}
		s.retry.Flowing()
		s.take(raw)
	})
}

// prepare sets the stick up, and returns how many of its first bytes were heard elsewhere.
func (s *Stick) prepare(c *connection) (staleBytes int, err error) {
	var commands []command
	if s.Address.Server != "" {
		commands = []command{{setRate, int64(s.band.RateHz)}, {setFrequency, s.band.CenterHz}, {setAGC, 0}}
		if s.PPM.IsSet {
			commands = append(commands, command{setPPM, 0}) // or it would be corrected twice
		}
		staleBytes = burstBytes + 2*int(retuning.Seconds()*float64(s.band.RateHz))
	}
	tenths := nearest(c.gainSteps, s.Gain.Value)
	if !s.Gain.IsSet {
		if s.finder == nil {
			s.finder = radio.NewGain(c.gainSteps, *cmp.Or(s.known.GainTenths, new(-1)))
		}
		tenths = s.finder.TenthsDB()
	}
	s.showGain(tenths, c)
	s.processed = func(raw []byte) {
		s.followGain(c)
		s.followCrystal(raw)
	}
	return staleBytes, c.send(append(commands, command{setGainMode, 1}, command{setGain, int64(tenths)})...)
}

func nearest(steps []int, gainDB float64) int {
	distance := func(tenths int) float64 { return math.Abs(float64(tenths)/10 - gainDB) }
	return slices.MinFunc(steps, func(a, b int) int { return cmp.Compare(distance(a), distance(b)) })
}

func (s *Stick) showGain(tenths int, c *connection) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.gain.Value, s.hasGain, s.gainIsLeast = float64(tenths)/10, true, tenths == c.gainSteps[0]
}

func (s *Stick) followGain(c *connection) {
	if s.finder == nil {
		return
	}
	s.mu.Lock()
	tenths, change := s.finder.Advise(s.radio)
	s.mu.Unlock()
	if change && c.send(command{setGain, int64(tenths)}) == nil { // else the next read fails too
		s.showGain(tenths, c)
	}
}

// read calls take with the whole samples that come. Silence is counted in ticks and not
// by the clock, so that a pause of this process is not blamed on the stick.
func (s *Stick) read(c *connection, take func(raw []byte)) error {
	buffer := make([]byte, burstBytes+gatherBytes)
	var silence, lag, last time.Duration
	halves := 0 // 1 if buffer begins with the I of the last read
	for {
		_ = c.SetReadDeadline(time.Now().Add(tick))
		n, err := c.Read(buffer[halves:])
		switch s.retry.Working(); {
		case errors.Is(err, os.ErrDeadlineExceeded):
			silence += tick
			if silence >= stallLimit {
				return errStalled
			}
			s.idle(silence)
			continue
		case err != nil:
			return errClosed
		}
		now := s.now()
		passed := now - cmp.Or(last, now)
		lag = max(lag+passed-time.Duration(slowCrystal*float64(passed))-s.length(n), 0)
		silence, last = 0, now
		if lag > maxLag {
			return errTooSlow
		}
		filled := halves + n
		halves = filled % 2
		take(buffer[:filled-halves])
		buffer[0] = buffer[filled-1]
		if filled < len(buffer) {
			s.idle(0)
		}
		if n < gatherBytes {
			time.Sleep(gatherFor)
		}
	}
}
