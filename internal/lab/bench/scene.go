package bench

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"fmsd/fms"
	"fmsd/internal/event"
	"fmsd/internal/input/pipeline"
	"fmsd/internal/lab/sim"
	"fmsd/zvei"
)

// content is all that a transmission says. An event is right only if all of it
// is the same.
type content struct {
	id     string // a vehicle or a loop
	detail string // status, Baustufe, direction and TKI; or a signal
	text   string
}

func telegramContent(t fms.Telegram) content {
	return fmsContent(t.ID.String(), fmt.Sprintf("%X", t.Status), int(t.Baustufe), t.Direction.String(), t.TKI.String())
}

func fmsContent(id, status string, baustufe int, direction, tki string) content {
	return content{id: id, detail: fmt.Sprint(status, " ", baustufe, " ", direction, " ", tki)}
}

// transmission is something sent, in one or more copies.
type transmission struct {
	content
	sim.Span
	copies    int
	uncounted bool // it only sets the stage; its events are neither right nor wrong
}

// scene is a stretch of audio, what it holds, and what the receiver is told.
type scene struct {
	audio    []float32
	bursts   []sim.Span // where a transmitter sounds
	sent     []transmission
	fleet    []fms.ID
	unaided  bool
	toneSets []zvei.ToneSet // none means the default
	protocol *protocol      // nil means FMS and ZVEI
}

// protocol is how both receivers are set up and read for a mode that they do not hear by default.
type protocol struct {
	configure     func(*pipeline.Options)
	content       func(event.Event) content
	multimonArgs  []string // all but the file
	parseMultimon func(out string) []heard
}

// pause appends silence of a random length.
func (s *scene) pause(r *sim.Rand, minSeconds, maxSeconds float64) {
	s.audio = append(s.audio, make([]float32, sim.Samples(r.Between(minSeconds, maxSeconds), rateHz))...)
}

// sound appends a burst of amplitude 1, and returns where it lies.
func (s *scene) sound(burst []float32) sim.Span {
	span := sim.Span{Start: len(s.audio), End: len(s.audio) + len(burst)}
	s.audio = append(s.audio, burst...)
	sim.Scale(s.audio[span.Start:], amplitude)
	s.bursts = append(s.bursts, span)
	return span
}

// send appends a transmission, and returns it until the next is sent.
func (s *scene) send(c content, burst []float32) *transmission {
	s.sent = append(s.sent, transmission{content: c, Span: s.sound(burst), copies: 1})
	return &s.sent[len(s.sent)-1]
}

// again appends another copy of the last transmission.
func (s *scene) again(burst []float32) {
	last := &s.sent[len(s.sent)-1]
	last.End = s.sound(burst).End
	last.copies++
}

// quantise rounds audio to 16 bits in place, and returns them as a sound card
// would deliver them. So both receivers get the very same samples.
func quantise(audio []float32) []byte {
	pcm := make([]byte, 2*len(audio))
	for i, v := range audio {
		level := min(max(int32(v*(1<<15)+(1<<19)+0.5)-1<<19, -1<<15), 1<<15-1)
		audio[i] = float32(level) / (1 << 15)
		binary.LittleEndian.PutUint16(pcm[2*i:], uint16(level))
	}
	return pcm
}

// heard is an event of either receiver.
type heard struct {
	content
	incomplete bool
	aided      bool
	// at is where the receiver places it, and told how much audio it had been
	// given by then. multimon-ng says neither, and has -1.
	at, told int
}

// mistake is a wrong event, and what was being sent at the time, if anything.
type mistake struct {
	heard
	sent content
	bent bool // a stranger was taken for a listed vehicle
}

// tally is the outcome of one or more scenes.
type tally struct {
	sent, right int
	reported    int // events, wrong ones included, but for those of uncounted transmissions
	wrong       []mistake
	delays      []int // of the right ones, in samples from their end
}

func (t *tally) add(other tally) {
	t.sent += other.sent
	t.right += other.right
	t.reported += other.reported
	t.wrong = append(t.wrong, other.wrong...)
	t.delays = append(t.delays, other.delays...)
}

func (t tally) share() float64 { return float64(t.right) / float64(t.sent) }

// wrongShare is the chance that an event which a user sees is wrong.
func (t tally) wrongShare() float64 { return float64(len(t.wrong)) / float64(max(t.reported, 1)) }

// wrongOfReported is a cell such as "3/1,250".
func (t tally) wrongOfReported() string { return thousands(len(t.wrong)) + "/" + thousands(t.reported) }

// rightAndWrong is a cell with the share of the transmissions that is right and,
// if there are any, the wrong events among those reported.
func (t tally) rightAndWrong() string {
	if len(t.wrong) == 0 {
		return percent(t.share())
	}
	return percent(t.share()) + " (" + t.wrongOfReported() + ")"
}

// score holds events against what was sent. An event beyond the number of
// copies is wrong too. A text that admits its gaps is neither right nor wrong,
// if the rest of it is true.
func (s *scene) score(events []heard) tally {
	var t tally
	used := make([]int, len(s.sent))
	whole := make([]bool, len(s.sent))
	for _, h := range events {
		i := s.origin(h, used)
		if i < 0 || !s.sent[i].uncounted {
			t.reported++
		}
		if i < 0 {
			sent := s.sentAt(h.at)
			t.wrong = append(t.wrong, mistake{h, sent, s.lists(h.id) && !s.lists(sent.id)})
			continue
		}
		used[i]++
		if sent := s.sent[i]; h.content == sent.content && !h.incomplete && !whole[i] && !sent.uncounted {
			whole[i] = true
			t.right++
			t.delays = append(t.delays, h.told-sent.End)
		}
	}
	for _, sent := range s.sent {
		if !sent.uncounted {
			t.sent++
		}
	}
	return t
}

// origin returns the transmission that explains an event, or -1.
func (s *scene) origin(h heard, used []int) int {
	for i, sent := range s.sent {
		if used[i] < sent.copies && (h.at < 0 || sent.covers(h.at)) && sent.explains(h) {
			return i
		}
	}
	return -1
}

// sentAt allows for an event that is placed a tone or two early.
func (s *scene) sentAt(at int) content {
	for _, sent := range s.sent {
		if at >= 0 && at < sent.End && at >= sent.Start-rateHz/6 {
			return sent.content
		}
	}
	return content{}
}

func (s *scene) lists(id string) bool {
	return slices.ContainsFunc(s.fleet, func(listed fms.ID) bool { return listed.String() == id })
}

func (t transmission) covers(at int) bool {
	const slack = rateHz / 10
	return at >= t.Start-slack && at < t.End
}

func (t transmission) explains(h heard) bool {
	if h.id != t.id || h.detail != t.detail {
		return false
	}
	// A text's first telegram alone is true as far as it goes.
	if !h.incomplete {
		return h.text == t.text || h.text == ""
	}
	rest := t.text
	for piece := range strings.SplitSeq(h.text, "\uFFFD") {
		var found bool
		_, rest, found = strings.Cut(rest, piece)
		if !found {
			return false
		}
	}
	return true
}
