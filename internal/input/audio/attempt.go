package audio

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"fmsd/internal/mixer"
	"fmsd/internal/rtlsdr"
)

const (
	// stallLimit trades how soon a hanging source is replaced against restarting one on a busy machine.
	stallLimit = 4 * time.Second
	// A command that has to log in somewhere, or PortAudio on a slow machine, may need
	// longer than stallLimit for its first sample, so every few tries it gets that time.
	patientEvery = 4
	patientLimit = 20 * time.Second
	// Each pause of this length is worth a look for a squelch. On a busy machine, the first may come too soon.
	squelchLook = time.Second
	// A squelched command that has run this long has found its stick, and waits for a call.
	squelchSettled = 2 * time.Second
)

var errStalled = errors.New("stalled")

// An attempt is the life of one capture process.
type attempt struct {
	*supervisor
	process *process

	waited, limit time.Duration // for the next samples
	announced     Opening       // to the sink
	doubted       bool
}

// run passes on samples until the source fails, and says why it did.
func (a *attempt) run(ctx context.Context) (err error) {
	a.limit = stallLimit
	if a.fruitless%patientEvery == 0 && !a.cardWasQuick {
		a.limit = patientLimit
	}
	opened := func() {}
	if !a.isCommand() {
		opened = takeTurnAtCards(ctx)
		defer opened()
	}
	source := a.Source
	if source.Command, err = rtlsdr.OwnStick(ctx, a.Command, a.OtherSticks); err != nil {
		return err
	}
	if a.process, err = startProcess(ctx, job{Source: source, Mixer: a.Level != nil}, a.idle, a.Logger); err != nil {
		return err
	}
	if a.isCommand() {
		err = a.receiveCommand(ctx)
	} else {
		err = a.receiveCard(ctx, opened)
	}
	if errors.Is(err, errStalled) {
		return a.stallError()
	}
	return err
}

func (a *attempt) receiveCard(ctx context.Context, opened func()) error {
	if a.Level != nil {
		defer a.Level.Closed()
	}
	var card Opening
	for ctx.Err() == nil {
		switch kind, payload, err := a.process.next(); {
		case err != nil:
			return err
		case kind == frameOpened:
			if err := json.Unmarshal(payload, &card); err != nil {
				return err
			}
			opened()
			a.process.report.bytesPerSecond = card.Format.RateHz * card.Format.Channels * signed16.bytes
			a.cardWasQuick = a.cardWasQuick || a.waited < stallLimit
			a.waited, a.limit = min(a.waited, stallLimit/2), stallLimit
		case kind == frameMixer, kind == frameMixerSet:
			if err := a.receiveMixer(kind, payload); err != nil {
				return err
			}
		case kind == frameOverflow:
			if a.announced == card {
				a.sink.Overflow()
			}
			// A card that only ever overflows is as lost as a silent one.
			a.waited += tick
			if a.waited >= a.limit {
				return errStalled
			}
		case kind == frameSamples:
			samples := a.samples[:len(payload)/signed16.bytes]
			signed16.decode(samples, payload)
			a.deliver(card, samples)
			a.keepLevel(samples, card.Format)
		}
	}
	return ctx.Err()
}

func (a *attempt) receiveMixer(kind byte, payload []byte) error {
	var card mixer.Card
	if err := json.Unmarshal(payload, &card); err != nil {
		return err
	}
	if kind == frameMixer {
		a.process.order(a.Level.Opened(card))
	} else {
		a.Level.Answered(card)
	}
	return nil
}

func (a *attempt) keepLevel(samples []float32, format Format) {
	if a.Level == nil {
		return
	}
	a.Level.Samples(samples, format.RateHz)
	if orders, due := a.Level.Orders(); due {
		a.process.order(orders)
	}
}

func (a *attempt) receiveCommand(ctx context.Context) error {
	output, read, err := openOutput(bufio.NewReaderSize(a.process.samples, readAhead), a.Format)
	if err == nil {
		a.process.samples.bytesPerSecond = output.bytesPerSecond()
	}
	for name := a.commandName(); err == nil && ctx.Err() == nil; {
		var n int
		if n, err = read(a.samples); err == nil {
			a.deliver(Opening{Name: name, Format: output.format, Live: true}, a.samples[:n])
		}
	}
	if !errors.Is(err, io.EOF) && !errors.Is(err, ErrCutOff) {
		return fmt.Errorf("%s: %w", a.label(), cmp.Or(err, ctx.Err()))
	}
	_, state, err := a.process.next()
	if err != nil {
		return err
	}
	a.process.dismiss()
	a.process.awaitExit(2 * lastWords)
	if why := a.process.stderr.Explanation(); why != "" {
		return fmt.Errorf("%s ended (%s): %s", a.label(), state, why)
	}
	return fmt.Errorf("%s ended (%s); it has to keep writing audio to its standard output", a.label(), state)
}

func (a *attempt) commandName() string { return filepath.Base(a.Command[0]) }

// deliver announces the source only with its first samples, since a card may open and then hang.
func (a *attempt) deliver(from Opening, samples []float32) {
	a.waited, a.limit = 0, stallLimit
	a.announce(from)
	if cure := a.process.stderr.Untuned(); cure != "" && !a.doubted {
		a.doubted = true
		a.sink.Doubt(cure)
	}
	a.sink.Samples(samples)
	a.sink.Working()
}

func (a *attempt) announce(o Opening) {
	if o != a.announced {
		a.announced, a.fruitless = o, 0
		a.retry.Opened(o)
	}
	a.retry.Flowing()
}

func (a *attempt) idle(silence time.Duration) (hurry bool, err error) {
	if silence > 0 {
		a.waited += tick
		a.sink.Working()
	}
	if isDue := silence > 0 && a.waited%squelchLook == 0; isDue && a.isCommand() && !a.Squelch {
		a.Squelch = runsSquelchedFM(a.process.cmd.Process.Pid)
	}
	hasEnded := a.process.samples.err != nil
	closedSquelch := a.Squelch && a.isCommand() && !hasEnded && !a.process.stderr.Trouble().Hangs
	switch {
	case !closedSquelch && a.waited >= a.limit:
		return false, errStalled
	case closedSquelch && a.announced != Opening{}:
		a.announce(a.announced)
	case closedSquelch && a.waited >= squelchSettled:
		a.announce(Opening{Name: a.commandName(), Format: a.Format, Live: true})
	}
	return a.announced == Opening{} || a.sink.Idle(silence, closedSquelch), nil
}

func (a *attempt) stallError() error {
	label, stderr := a.label(), a.process.stderr
	if !a.isCommand() {
		return fmt.Errorf("%s delivers no audio; check its plug and the power supply", label)
	}
	if cure := stderr.Trouble().Cure; cure != "" {
		return fmt.Errorf("%s delivers no audio: %s", label, cure)
	}
	said := ""
	if line := stderr.String(); line != "" {
		said = fmt.Sprintf(" (it last said: %s)", line)
	}
	return fmt.Errorf("%s delivers no audio%s; it has to write without a pause: check its device's plug, and switch any squelch off", label, said)
}
