// Package radio turns the IQ of a stick or a recording into the IQ of each named channel, centred on its sender.
//
// A Radio is a plain value with no goroutine, clock or I/O, and its results do not depend on how the input is cut into
// buffers. The method from the top, with a file for each step and the thresholds in params.go:
//
//	For each block of about 3 ms
//	 1. input.go     take the samples, and note their level
//	 2. radio.go     transform them with one long FFT, and keep the bins around each channel
//	For each channel and each frame of about 24 ms (channel.go)
//	 3. mirror.go    subtract the mirror image of what lies opposite; harmonics.go has the other copies
//	 4. noise.go     measure the noise around the channel
//	 5. carriers.go  find the carriers that stand out of it
//	 6. tracks.go    follow them, and tell ours from the next channel's
//	 7. crystal.go   learn the crystal's error from ours
//	 8. tuning.go    tune to the sender, and decide which frames are worth decoding (and neighbours.go)
//	 9. filter.go    filter those, and turn their bins back into samples
//
// status.go reports what is heard, and gain.go advises on the tuner's gain. Package band chooses centre and rate.
package radio

import (
	"fmt"
	"math"
	"math/cmplx"

	"fmsd/internal/radio/band"
	"fmsd/internal/radio/kernel"
)

// ChannelRate is the rate of each channel's IQ, in samples a second.
const ChannelRate = 16_000

// MaxPPM bounds Options.PPM.
const MaxPPM = 1000

// Options describes a stream of IQ and the channels wanted from it.
type Options struct {
	Band       band.Band
	Format     Format
	ChannelsHz []int64
	// PPM is the crystal's error as the user has set or confirmed it, with the sign of rtl_fm's -p.
	// It alone decides which carrier belongs to a channel.
	PPM float64
	// RememberedPPM is Status.PPM of an earlier run. It is only a hint, since the stick may be another.
	RememberedPPM *float64
	// Ungated hands on a channel's samples even while it has no carrier.
	Ungated bool
}

// A Piece is the next part of a channel's time: Skipped samples without a carrier, and then IQ.
type Piece struct {
	Channel int // in Options.ChannelsHz
	Skipped int
	IQ      []complex64 // at ChannelRate; 1 is the input's full scale
	End     bool        // what follows is not continuous with this
}

// Radio belongs to one goroutine.
type Radio struct {
	layout
	kernels   kernel.Set
	input     input
	fft       kernel.FFT
	center    complex128 // the steady part of bin 0
	harmonics harmonics
	crystal   crystal
	channels  []*channel

	blocks int64 // since the start or the last Flush
	frame  int64 // the one being filled
	start  int64 // where block 0 began, in samples of the input
	out    output
}

// New returns a Radio at the start of a stream.
func New(options Options) (*Radio, error) {
	if err := options.check(); err != nil {
		return nil, err
	}
	l, kernels := newLayout(options.Band.RateHz), kernel.Best()
	r := &Radio{
		layout: l, kernels: kernels, input: newInput(options.Format, l), fft: kernels.NewFFT(l.size),
		harmonics: harmonics{layout: l}, crystal: crystal{set: options.PPM, remembered: options.RememberedPPM},
	}
	filter := newFilter(l)
	for i, hz := range options.ChannelsHz {
		r.channels = append(r.channels, newChannel(r, i, hz, filter, options))
	}
	return r, nil
}

func (o Options) check() error {
	if o.Format.Bytes() == 0 {
		return fmt.Errorf("IQ in the format %q cannot be read: give cu8, cs8, cs16 or cf32", o.Format)
	}
	if !(math.Abs(o.PPM) <= MaxPPM) {
		return fmt.Errorf("no crystal is %g ppm off: give a value from -%d to %d", o.PPM, MaxPPM, MaxPPM)
	}
	for _, hz := range o.ChannelsHz {
		if err := o.Band.Check(hz); err != nil {
			return err
		}
	}
	return band.CheckCount(len(o.ChannelsHz))
}

// Process takes the next bytes of the stream. The pieces are valid until the next call.
func (r *Radio) Process(raw []byte) []Piece {
	r.out.reset()
	for len(raw) > 0 {
		raw = r.input.take(raw)
		if r.input.full() {
			r.takeBlock()
		}
	}
	return r.out.pieces(r.channels)
}

// Flush hands on all that is still held, at the end of the stream or before a gap. Nothing is joined across it.
func (r *Radio) Flush() []Piece {
	r.out.reset()
	end := r.start + r.blocks*int64(r.hop) + int64(r.input.waiting())
	r.out.limit = r.channelSample(end)
	for r.start+r.blocks*int64(r.hop) < end || r.row() != 0 {
		r.input.pad()
		r.takeBlock()
	}
	for _, c := range r.channels {
		c.flush()
	}
	r.input.restart()
	r.start, r.blocks = end, 0
	return r.out.pieces(r.channels)
}

// row returns the place of the next block in its frame.
func (r *Radio) row() int { return int(r.blocks % int64(r.frameBlocks)) }

// takeBlock is step 2, and starts the others when a frame is full.
func (r *Radio) takeBlock() {
	r.input.transform(r.fft)
	r.removeSpike()
	row := r.row()
	for _, c := range r.channels {
		r.fft.Cut(c.firstBin, c.at(r.frame).bins, c.mirror, row)
	}
	r.blocks++
	if r.row() != 0 {
		return
	}
	r.harmonics.startFrame(r.input.frameLevel)
	r.input.frameLevel = levelSum{}
	for _, c := range r.channels {
		c.takeFrame(r.start + (r.blocks-int64(r.frameBlocks))*int64(r.hop))
	}
	r.frame++
}

// removeSpike takes the converter's offset out of bin 0. No block moves the estimate by more than
// the noise could, so that a carrier right at the centre is not taken for it.
func (r *Radio) removeSpike() {
	bin := complex128(r.fft.Bin(0))
	seen := r.frame*int64(r.frameBlocks) + int64(r.row())
	step := bin - r.center
	if limit := cmplx.Abs(complex128(r.fft.Bin(r.size * 3 / 8))); seen > 1 && cmplx.Abs(step) > limit {
		step *= complex(limit/cmplx.Abs(step), 0)
	}
	// The first block begins with padding, so the mean starts anew at the second.
	r.center += step * complex(1/float64(min(max(seen, 1), spikeBlocks)), 0)
	r.fft.SetCenter(complex64(bin - r.center))
}

// layout has the sizes that follow from the input's rate.
type layout struct {
	rateHz      int
	size        int // of the FFT
	hop         int // new samples in a block; the rest overlaps, half at either end
	frameBlocks int
	binHz       float64
	cells       int // around each channel, of cellBins bins each
}

func newLayout(rateHz int) layout {
	l := layout{rateHz: rateHz, size: 128}
	for float64(rateHz)/float64(l.size) > maxBinHz {
		l.size *= 2
	}
	l.hop, l.binHz = l.size*3/4, float64(rateHz)/float64(l.size)
	l.frameBlocks = int(math.Round(frameSeconds * float64(rateHz) / float64(l.hop)))
	l.cells = 2 * l.cellsIn(surroundHz)
	return l
}

func (l layout) binsIn(hz float64) int  { return int(math.Round(hz / l.binHz)) }
func (l layout) cellsIn(hz float64) int { return int(math.Round(hz / l.binHz / cellBins)) }

// fullScale returns the power of a frame's bins for a carrier at full scale. The Hann window adds half.
func (l layout) fullScale() float64 {
	return 1.5 * float64(l.frameBlocks) * float64(l.size) * float64(l.size)
}

// channelSample returns the first sample of a channel that is not before a sample of the input.
func (l layout) channelSample(input int64) int64 {
	rate := int64(l.rateHz)
	return input/rate*ChannelRate + (input%rate*ChannelRate+rate-1)/rate
}
