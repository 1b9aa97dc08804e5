package zvei

import "time"

// The weights and limits that trade missed alarms against false ones, delay and
// processor time are in this file. An SNR is a tone's energy against the
// noise in 1 Hz, as its matched filter shows it: 26 for 70 ms at the limit of
// reception. Pitch is in fractions, so 0.01 is 1 % high. Weights are natural
// logarithms. Tune with scripts/bench --seed, and watch the wrong-* cases.

const millisecond = float64(time.Millisecond) / float64(tickLength) // in ticks

// rivalWeights say how common each rival of a loop is, times the harm of taking
// it for one. A higher weight refuses more good alarms, and lets less through.
var rivalWeights = [rivals]float64{
	noise:      70, // the summed SNR to beat; noise reaches about 50 in a hundred hours
	lostTone:   5.8,
	otherDigit: 10.3,
	twoSenders: 0,
	strayTone:  0,
	shifted:    9,
	longerRun:  0.3,
	followed:   0.3,
	voice:      18,
	beeps:      2.5,
	tune:       3.5,
	otherSet:   -2,
	otherRate:  -1, // below zero, or a sender too sloppy to tell the rate by would be refused
}

// What senders do. Each table is a mixture of kinds of sender or path.
var (
	senderPitches = [...]spread{
		{share: 0.55, common: 0.001, each: 0.0002}, // a crystal
		{share: 0.2, common: 0.002, each: 0.0012},  // dividers, which round each tone
		{share: 0.15, common: 0.015, each: 0.0002}, // a clock that is off
		{share: 0.08, common: 0.015, each: 0.0012},
	}
	oneToneOffPitch = spread{share: 0.003, common: 0.005, each: 0.0005}
	tunePitches     = [...]spread{{share: 0.6, common: 1, each: 0.0002}, {share: 0.4, common: 1, each: 0.0015}}

	// Levels are logarithms of amplitudes: a steady path, one with an echo or
	// slow fading, and a gain that jumps.
	pathLevels = []spread{{0.9, 3, 0.08, emphasis}, {0.07, 3, 0.35, emphasis}, {0.03, 3, 1.1, emphasis}}
	// A path that loses a tone is more often one that fades.
	lossyPathLevels = []spread{{0.4, 3, 0.08, emphasis}, {2, 3, 0.35, emphasis}, {0.6, 3, 1.1, emphasis}}
	voiceLevels     = []spread{{1, 3, 0.5, emphasis}}

	// Phase jitter and other sound, as parts of a tone's power.
	cleanTone   = impurity{jitter: 0.001, other: 0.003}
	coveredTone = impurity{jitter: 0.01, other: 0.1} // by speech, a whistle or an echo
	voicedTone  = impurity{jitter: 0.08, other: 0.4}
)

const (
	emphasis = 0.7 // the slope of level over frequency to be expected; 1 is 6 dB an octave

	maxPitchOffset = 0.022 // the standard allows 2 %
	sloppyShare    = 0.02  // of senders whose tones are each off by themselves

	// Shares of senders: at the nominal length, at another, and with uneven
	// tones within the standard or beyond it.
	nominalShare, regularShare, unevenShare, raggedShare = 0.7, 0.2, 0.06, 0.04
	lengthTolerance                                      = 15 * time.Millisecond
	shortestTone, longestTone                            = 0.58, 1.68 // of the nominal length
	// Some senders stretch the first tone, to wake receivers that save power, or the last.
	stretchedShare            = 0.05
	maxFirstTone, maxLastTone = tick(1250 * millisecond), tick(650 * millisecond)
	// A hole or dropped samples may leave this little of a tone, and this gap.
	damagedShare    = 0.02
	brokenShare     = 0.1 // of tones that are not steady for all their time
	minTone, maxGap = tick(15 * millisecond), tick(75 * millisecond)

	// Once a sequence has shown a wrong rate, the next are held to be likelier so too, for a while.
	knownWrongRate, rateMemory = 4, tick(600_000 * millisecond)
	unnamedRate                = -3 // a mix-up before the audio was last resampled is rarer

	coveredShare = 0.05 // of alarms that have other sound under them
	// A second tone in a slot rivals the first from this part of its amplitude.
	secondSender = 0.6
	// Noise that is farLouder (log2) beside the five shows that the carrier has
	// gone. A further tone is then less likely.
	farLouder, carrierGone = 1.5, -4

	// Beeps and notes often keep a beat and have overtones. A voice seldom keeps
	// one, or comes back to the very same pitch.
	beepsOnBeat, withOvertones  = 0.5, 1
	voiceOnBeat, samePitchAgain = 1e-4, -3
	// Whatever took a true tone could as well have left it short or weak. So
	// level and length prove no more than this of a stray tone, unless other sound is known to be there.
	strayByDamage, strayByDamageUnderSound = 3.0, 6.0
	// clearlyBetter is the lead, 150 to 1, at which a cause is named that the user is to act on.
	clearlyBetter = 5
)

// The search. Lower limits find fainter alarms, and cost processor time.
const (
	// minScore is the sum of five amplitudes at which the search guesses. Noise gives 11 ± 0.7.
	minScore = 12.6
	// The search passes over tones that differ more in power than emphasis and a
	// hole explain, and over noise that jumps by burstRise (log2), as around telegrams.
	maxPowerRatio, burstRise = 60, 1.2
	// A fit goes on from minFitSNR, and is weighed from minCopySNR. Both are sums of five.
	minFitSNR, minCopySNR = 31, 36
	// nominalBonus is the SNR that the nominal pitch and length are given ahead in a fit.
	nominalBonus = 3
	// freedomCost is the SNR that a tone must gain to have a pitch or a length of
	// its own. A weak one is held to the others', or noise would lead it astray.
	freedomCost = 9
	// minLineSNR makes a peak in a spectrum a sound: noise reaches it in one
	// spectrum of several thousand.
	minLineSNR = 15
	// maxSNR caps a tone's SNR: what lies 30 dB below it is distortion and leakage.
	maxSNR = 1000
	// minClearSNR is what the tones of a refused sequence need on average to be shown.
	minClearSNR = 100
	// A tone this far below the one beside it, 26 dB, is no part of the same sequence.
	faintest = 0.05
	// Two pieces within this pitch of each other are one tone.
	samePitch = 0.007
	// A tone is a lone one if it has this part of all that stands out of the noise.
	loneShare = 0.6
	// Below this lie a voice's loudest overtones.
	voiceBelowHz = 930
	// A voice's overtone has others beside it, with more than this part of its power.
	maxCompany = 0.05
)

// How long the receiver waits, against how sure it is that no tone follows.
const (
	guessDelay = tick(25 * millisecond) // a better guess may still come
	glance     = tick(35 * millisecond) // enough after a strong sequence
	longLook   = tick(110 * millisecond)
	// From these log odds of a further tone, the slot beyond it is asked too, and adds up to maxSeconding.
	unclear, maxSeconding = -7.0, 10
	// A row of clear tones is over when no new one has come for rowOver. It is
	// written down as far back as longestRow.
	rowOver, longestRow = tick(130 * millisecond), tick(2500 * millisecond)
)

// Two copies.
const (
	pauseTolerance = tick(120 * millisecond)
	// minLeadSNR is what a copy needs for the other to be searched for, and
	// pairNoiseWeight what ten tones must beat.
	minLeadSNR, pairNoiseWeight = 50, 92
	// hopeless are the odds against a copy that the other cannot make up for.
	hopeless = 5
	// lostShare is of copies that lack a tone, and lostTwice how much rarer it is that both lack the same.
	lostShare = 0.003
	lostTwice = -2.5
	// unlikeCopies are the odds that a sequence in the place of the second copy
	// is one particular other loop. The loops of one alarm differ in few digits.
	unlikeCopies = 0.003
)

// Signals.
const (
	// maxPause is the longest wait for the next loop of a row, or for its pager
	// signal. It bridges one copy that was missed, but not a whole loop.
	maxPause = tick(2100 * millisecond)
	// A siren stays armed this long after its loop. It needs two seconds of its
	// signal, of which the frames may miss a little.
	sirenArmed, minSiren = tick(8000 * millisecond), tick(1900 * millisecond)
	// Emphasis tilts the powers of its two tones by up to 11 dB.
	maxSirenTilt = 40
	// The pager signal is certain in its third pulse, or when it has sounded
	// unbroken for longer than a note in a tune.
	minPagerPulses             = 3
	minSteadyPager             = tick(1500 * millisecond)
	minPagerPulse, maxPagerGap = tick(100 * millisecond), tick(550 * millisecond)
)

var (
	// A siren's two tones are each 6 dB weaker than a loop's, but last long.
	sirenDetector = cusum{maxSNR: 6, drift: 2.2, threshold: 30, release: 18, faintest: 0.01}
	pagerDetector = cusum{maxSNR: 8, drift: 3.5, threshold: 13, release: 10, faintest: 0.04, alone: true}
)
