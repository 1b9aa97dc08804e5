package stick

import (
	"fmt"
	"math"
	"time"

	"fmsd/fms"
	"fmsd/internal/health"
	"fmsd/internal/problem"
	"fmsd/internal/radio"
)

// The radio follows a crystal as far as the next channel cannot be taken for ours. A carrier further
// off is only offered: a second radio listens to it, and the offer is taken when the user's own
// vehicle is heard there, or when the user says so.
const (
	// Within this time of the start, somebody may be setting fmsd up. Later, a stick that decodes is left alone.
	settingUp = time.Hour
	// An offer is dropped when its carrier has not been heard for this long.
	offerLasts = 10 * time.Minute
	// Two carriers that ask for corrections this close are the same.
	samePPM = 12
	// The radio is asked this often.
	lookEvery = 200 * time.Millisecond
)

var errNoOffer = problem.New("Diese Korrektur wird nicht mehr angeboten. Bitte im Fahrzeug noch einmal einen Status drücken.",
	"this correction is no longer offered: press a status in the vehicle again")

// crystal is what bears on the stick's frequency error. The tuner's lock guards it.
type crystal struct {
	isSet   bool // by the user
	isOwn   func(id string) bool
	vouched bool // see knowledge
	decoded bool // anything, on any channel, since the radio was started

	offer    *offer
	accepted bool
}

type offer struct {
	channel         int
	ppm             float64
	heardAt         time.Duration
	vehicle, status string
	vehicleAt       time.Duration
}

// A trial listens for vehicles at the offered correction.
type trial struct {
	*side // nil without an offer

	startedAt, lookedAt, savedAt time.Duration
	proposalsAt                  map[int]int64 // the last of each channel that was seen
}

func (c *crystal) owns(id string) bool { return c.isOwn != nil && c.isOwn(id) }

// recognise starts the radio with what is remembered of this stick, unless it is the one of the last connection.
func (s *Stick) recognise(identity string) error {
	if identity == s.identity {
		return nil
	}
	s.identity, s.known, s.finder = identity, s.Memory.recall(identity), nil
	s.trial.startedAt, s.trial.savedAt = s.now(), s.now()
	return s.restartRadio(s.known)
}

func (s *Stick) restartRadio(k knowledge) error {
	s.mu.Lock()
	if !s.PPM.IsSet {
		s.options.PPM, s.options.RememberedPPM = k.ConfirmedPPM, k.PPM
	}
	s.crystal = crystal{isSet: s.PPM.IsSet, isOwn: s.IsOwn, vouched: k.Vouched || s.PPM.IsSet}
	s.mu.Unlock()
	s.trial.side, s.trial.proposalsAt = nil, map[int]int64{}
	return s.tune(s.band, radio.CU8)
}

// followCrystal is shown the samples that the radio has just had.
func (s *Stick) followCrystal(raw []byte) {
	if s.trial.side != nil {
		s.trial.process(raw)
	}
	if now := s.now(); now-s.trial.lookedAt >= lookEvery {
		s.trial.lookedAt = now
		s.weighProposals(now)
		s.takeAcceptedOffer()
		s.remember(false)
	}
}

// weighProposals offers the latest carrier that was heard beyond the safe range, while there is reason to doubt the crystal.
func (s *Stick) weighProposals(now time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := &s.crystal
	inDoubt := !c.decoded || !c.vouched && now-s.trial.startedAt < settingUp
	if c.offer != nil && !c.accepted && (!inDoubt || now-c.offer.heardAt > offerLasts) {
		c.offer, s.trial.side = nil, nil
	}
	if !inDoubt || c.accepted {
		return
	}
	for i, channel := range s.radio.Status().Channels {
		proposal := channel.Proposal
		if at, seen := s.trial.proposalsAt[i]; proposal == nil || seen && at == proposal.At {
			continue
		}
		s.trial.proposalsAt[i] = proposal.At
		if c.offer == nil || c.offer.channel != i || math.Abs(c.offer.ppm-proposal.PPM) > samePPM {
			c.offer = &offer{channel: i, ppm: math.Round(proposal.PPM)}
			s.startTrial(c.offer)
		}
		c.offer.heardAt = now
	}
}

// startTrial notes which vehicle sends at the offered correction. Nothing of it becomes an event.
func (s *Stick) startTrial(o *offer) {
	decoder, err := fms.NewDecoder(radio.ChannelRate)
	s.trial.side = nil
	if err != nil {
		return // the offer stands without a vehicle
	}
	options := radio.Options{Band: s.band, Format: radio.CU8, PPM: o.ppm}
	s.trial.side, _ = newSide(options, s.ChannelsHz[o.channel], func(voice []float32, isEnd bool) {
		if s.noteVehicles(decoder.Decode(voice)); isEnd {
			s.noteVehicles(decoder.Flush())
		}
	})
}

func (s *Stick) noteVehicles(messages []fms.Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	c := &s.crystal
	for _, m := range messages {
		if m.Direction != fms.FromVehicle || m.Type != fms.TypeStatus || c.accepted {
			continue
		}
		c.offer.vehicle, c.offer.status, c.offer.vehicleAt = m.ID.String(), fmt.Sprintf("%X", m.Status), s.now()
		// An own vehicle may also work on the next channel, so it never overrules one that was heard on ours.
		c.accepted = !c.vouched && c.owns(c.offer.vehicle)
	}
}

func (s *Stick) takeAcceptedOffer() {
	s.mu.Lock()
	accepted, offered := s.crystal.accepted, s.crystal.offer
	s.mu.Unlock()
	if !accepted {
		return
	}
	s.flush()
	s.Logger.Info("the stick's crystal is corrected", "ppm", offered.ppm, "vehicle", offered.vehicle)
	_ = s.restartRadio(knowledge{PPM: &offered.ppm, ConfirmedPPM: offered.ppm, Vouched: true}) // the band is the same
}

// AcceptOffer takes the correction that was offered for this channel. The user names it, since the offer may have changed.
func (c *Channel) AcceptOffer(ppm float64) error {
	c.tuner.mu.Lock()
	defer c.tuner.mu.Unlock()
	switch crystal := &c.tuner.crystal; {
	case crystal.offer == nil || crystal.offer.ppm != ppm:
		return errNoOffer
	case crystal.isSet:
		return problem.Newf("Die Konfiguration legt „ppm“ fest. Bitte dort %g eintragen oder es weglassen.", "the config sets ppm: change it to %g there, or leave it out", ppm)
	default:
		crystal.accepted = true
		return nil
	}
}

func (o *offer) report(now time.Duration) *health.Offer {
	if o.vehicle == "" {
		return &health.Offer{PPM: o.ppm, AgeSeconds: math.Round((now - o.heardAt).Seconds())}
	}
	return &health.Offer{PPM: o.ppm, Vehicle: o.vehicle, Status: o.status, AgeSeconds: math.Round((now - o.vehicleAt).Seconds())}
}

// remember writes down what is new, and now and then what has drifted. Only at the end does it wait for the disk.
func (s *Stick) remember(isEnd bool) {
	k, now := s.knowledge(), s.now()
	isDue := isEnd && now-s.trial.savedAt >= time.Minute || now-s.trial.savedAt >= rewriteAfter
	save := func() {
		if err := s.Memory.save(); err != nil {
			s.Logger.Warn("the stick's frequency error cannot be remembered", "error", err)
		}
	}
	if k.isNews(s.known) || isDue && k.hasDrifted(s.known) {
		s.known, s.trial.savedAt = k, now
		s.Memory.note(s.identity, k)
		go save()
	}
	if isEnd {
		save()
	}
}

func (s *Stick) knowledge() knowledge {
	s.mu.Lock()
	defer s.mu.Unlock()
	k := s.known
	if !s.Gain.IsSet {
		k.GainTenths = new(int(math.Round(10 * s.gain.Value)))
	}
	if s.PPM.IsSet {
		return k
	}
	k.ConfirmedPPM, k.Vouched = s.options.PPM, s.crystal.vouched
	if status := s.radio.Status(); status.PPMKnown {
		k.PPM = new(tenths(status.PPM))
	} else {
		k.PPM = s.options.RememberedPPM
	}
	return k
}
