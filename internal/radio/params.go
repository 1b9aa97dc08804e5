package radio

// Blocks and frames.
const (
	// Narrower bins make the filter steeper, and the FFT dearer.
	maxBinHz     = 300
	frameSeconds = 0.024
	// The converter's offset is the mean of this many blocks.
	spikeBlocks = 1000
	// This much on either side of a channel is watched: it holds both neighbours, whatever the crystal.
	surroundHz = 40_000
	// Noise is measured, and carriers are sought, in cells of about 2 kHz.
	cellBins = 8
)

// Step 3, the mirror image.
const (
	// No stick's image is stronger than this, in amplitude. A greater likeness is that of two real signals.
	maxImage = 0.15
	// Close to the centre, a signal lies on its own image.
	ownImageHz = 6_000
	// What is this much weaker than the signal opposite may be the rest of its image: 55 dB.
	imageRest = 3e-6
)

// Step 4, the noise.
const (
	// Power is added up over this many frames: longer finds weaker tones, shorter weaker telegrams.
	windowFrames = 4
	// Beyond this share of the rate from the centre, a stick's filter falls.
	flatShare = 0.42
	// With less than this to measure the noise in, a weak carrier cannot be told from it, and nothing is skipped.
	minNoiseHz = 36_000
	// The noise may be this much higher or lower in one cell than around it. More is a signal.
	maxRipple = 1.26
	// The ripple is learnt by this share a frame, but not in the first frames of a transmission.
	rippleRate, rippleHoldFrames = 0.005, 400
)

// Step 5, carriers. A level is the power in carrierHz above the noise, as a multiple of the noise there.
const (
	carrierHz = 10_000
	// Noise alone varies by 0.04. A carrier at -6 dB in 14 kHz has 0.35.
	minLevel = 0.15
	// Carriers closer than this are one.
	apartHz = 12_000
	// A carrier is bare, not modulated, if one line holds this share of it.
	lineShare = 0.7
	// How far a sighting at level 1 is off, as a standard deviation.
	sightingErrorHz = 130
)

// Steps 6 and 7, whose carrier it is.
const (
	// Half the way to the next channel: 115 ppm on 4 m, and 57 on 2 m.
	slotHz = 10_000
	// A sender's centre seems to move this far with what it sends, as POCSAG's does in a run of zeros.
	sameSenderHz = 2_500
	// Senders are this far off their channel, as a standard deviation.
	senderErrorHz = 500
	// A carrier has ended when it was not seen for this many frames.
	lostFrames = 8
	// A track's mean forgets by this factor a frame.
	trackMemory = 0.99
	// A transmission counts as heard, and tells the crystal's error, from this level on: -4.5 dB in 14 kHz.
	clearLevel = 0.5
	// It does so after this many frames, or at its end; a long one again at each interval.
	voteFrames, voteIntervalFrames = 16, 400
	// The crystal's error is the median of this many transmissions.
	crystalVotes = 9
)

// Step 8, which frames are decoded. All are counted in frames.
const (
	// Before a carrier is first seen, and after it is last seen.
	leadFrames, hangFrames = 12, 42
	// A new sender is measured for this long before the channel is tuned to it.
	settleFrames = 3
	// Frames wait this long, so that a new tuning comes before the sender that it is for. A weak one is seen late.
	busyLagFrames, idleLagFrames = 2, settleFrames + windowFrames
	keptFrames                   = leadFrames + settleFrames + 1

	// A step in tuning disturbs the decoders, so a small error is left, and a drift is followed slowly.
	retuneHz, driftHz, driftHzPerFrame = 300, 500, 4
	// From this level on, 30 dB, the sidebands of the next channel may be heard in ours.
	splatterLevel = 1000
)

// Step 9, the filter.
const (
	// It is 6 dB down here. A wider one helps a sender that is off its channel, and lets in more of the next.
	cutoffHz = 7_700
	// The Kaiser window's beta, for about 65 dB.
	filterBeta = 6.2
)
