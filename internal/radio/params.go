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

// Step 3, the copies that a stick makes of a strong signal.
const (
	// No stick's image is stronger than this, in amplitude. A greater likeness is that of two real signals.
	maxImage = 0.15
	// Close to the centre, a signal lies on its own image.
	ownImageHz = 6_000
	// This share of a signal at the centre may spread past that, and says nothing about images.
	leakage = 1e-3
	// What is this much weaker than the signal opposite may be the rest of its image: 55 dB.
	imageRest = 3e-6
	// Rounding to 8 bits can leave harmonics of this power, if there is too little noise to cover its steps.
	roundingHarmonic = 3e-6
	// Clipping leaves the copies that harmonics.go works out, times a margin, and up to this amplitude.
	harmonicMargin, maxHarmonic = 2, 0.45
	maxDeviationHz              = 4_000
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
	// The ripple is the mean of this many frames, which leave out the first ones of a transmission.
	rippleFrames, rippleHoldFrames = 200, 400
	// A made-up recording may have no noise. Then it counts as this share of the strongest cell: 75 dB less.
	leastNoise = 3e-8
)

// Step 5, carriers. A level is the power in carrierHz above the noise, as a multiple of the noise there.
const (
	carrierHz = 10_000
	// Noise alone varies by 0.04. A carrier at -6 dB in 14 kHz has 0.35.
	minLevel = 0.135
	// The spectrum of a tone has gaps between its lines. A valley is wider.
	valleyHz = 4_000
	// Carriers closer than this are one.
	apartHz = 12_000
	// A carrier is bare, not modulated, if one line holds this share of it.
	lineShare = 0.7
	// What is this much weaker than a line close by cannot be read.
	drownedShare = 0.01
	// How far a sighting at level 1 is off, as a standard deviation.
	sightingErrorHz = 200
)

// Steps 6 and 7, whose carrier it is.
const (
	// Half the way to the next channel: 115 ppm on 4 m, and 57 on 2 m.
	slotHz = 10_000
	// A sender's centre seems to move this far with what it sends.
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
