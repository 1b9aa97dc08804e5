package fms

import "fmsd/dsp"

// params holds every threshold and prior of the receiver, by the step that uses
// it. Evidence is a log likelihood ratio in nats: 7 are odds of about 1000 to 1.
// Eb/N0 is a ratio, not decibels. guards_test.go shows what each guard prevents.
type params struct {
	// Steps 1 and 2. A match is the share of the matched filter's power that a
	// row of signs explains. Lower hears weaker telegrams, and spends more time on noise.
	minHeaderMatch  float64
	wideSearchMatch float64 // of the header, before clocks far from nominal are tried
	minFrameMatch   float64 // noise reaches about 0.35, a telegram that can just be read 0.6
	sureFrameMatch  float64 // no other clock can do much better
	farClockWeight  float64 // keeps noise from making a rare clock look best

	// Step 3.
	usualImbalance float64 // the tones count as equally strong unless they differ from their mean by about this share
	driftSpread    float64 // frequency error left after step 2, in radians a bit; more follows the signal sooner, and the noise too

	// Step 4.
	clearEbN0     float64 // above it no filter changes a bit
	whitenerFloor float64 // share of the noise near the tones below which a pitch is not raised further
	minFilterGain float64 // a filter that leaves less of the Eb/N0 has cut into the signal, and is dropped

	// Step 5.
	clickKurtosis     float64 // Gaussian noise has 3, give or take 0.2 in one frame
	minClickWidth     float64 // a residual with less of its power away from the tones is distortion
	clickFreedom      float64 // of Student's t distribution; fewer degrees expect wilder samples
	clickSkew         float64 // extra cost of a sample far out on the wave's own side, where clicks seldom point
	clickWeight       float64 // the samples of one click are not independent; more hears weaker telegrams, and more wrong ones
	burstRatio        float64 // bits count for less where the noise is this many times its calm level; lower wastes more good bits
	harmlessResidual  float64 // times the amplitude: that of white noise at 10 dB, which is never a burst
	squelchedStrength float64 // below it a bit at the very start is taken to be missing

	// Step 5 on the IQ.
	doubtfulEbN0     float64 // audio above it is left as it is; more spends more time
	strongSpread     float64 // nor is a carrier whose power varies less, as variance over squared mean; 0.17 is 10 dB
	minCarrierGain   float64 // the IQ counts if its Eb/N0 is so many times the audio's
	minCarrierEbN0   float64 // and more than a fit to noise reaches
	carrierReach     int     // bits on either side that give the carrier's phase and size; more has less noise, and follows a fade later
	whiteNoiseWeight float64 // the channel's filter has taken some noise at its edges, and none near the signal

	// Step 7.
	knownTraffic   float64 // how much more traffic comes from listed or lately heard vehicles than from all strangers
	minFleet       int     // a short list is taken to be part of a fleet of this size
	neighbourShare float64 // prior of a stranger one digit from a known vehicle, against it; more hears the known one less well
	heardPError    float64 // a vehicle becomes known when, unaided, it is surer than this
	heardEbN0      float64 // and stronger than this
	heardSamples   int64   // and stays known for so long

	// Step 8.
	minOverNoise float64 // a year of noise offers about e^26 places to be wrong
	minOverData  float64 // against random FFSK; a faultless header and CRC give 16
	// The correction that a word may need is about what noise does to one in a
	// thousand: the sum of these terms over the powers of Eb/N0, from the 0th.
	correctionTerms       [3]float64
	maxPError             float64 // the error probability that a word may have; more hears weaker telegrams, and more wrong ones
	surePError            float64 // the limit falls with the share of the weak frames that are not this sure
	lowestLimitShare      float64 // but no further than this
	lowestClickLimitShare float64 // or this, for the cautious metrics of a frame with clicks
	rememberedFrames      float64 // more know a steady level better, and follow a change later
	certainEbN0           float64 // above it the estimate of the level is taken as it is
	uniformLevelShare     float64 // of the prior, so that no level is ever ruled out

	// Holes and slips, in step 8.
	maxHole, holePerBit           float64 // evidence that the tones were missing; one bit adds little, so that a click is no hole
	holeLevel, correctedHoleLevel float64 // share of their strength below which the tones are missing
	slightCorrection              float64 // a word that needs less has its CRC as a witness
	clickLeeway                   float64 // clicks stray further than their variance suggests
	wobbleVariance                float64 // of real radios' tones, beside the noise
	wobbleCost                    float64 // in nats: how rare it is that their phase jumps; less takes more slips for that
	maxWobble                     float64 // in radians; real radios jump by 0.45, and more is another sender
	maxSlip                       float64 // evidence that the word is not as it was sent; less loses weak telegrams

	// Step 9.
	quietSide                  float64 // a side with less of the frame's power needs no closer look
	minGoesOn                  float64 // evidence that data goes on; less also takes noise for data
	minRepeating               float64 // share of its power by which a lead-in repeats every four bits
	minOverDataBefore          float64 // after other data: takes 12 ones and no correction, or a known vehicle
	minOverDataAfter           float64 // before other data: takes a known vehicle, since many modes open with ones
	nextHeaderMatch            float64 // what follows closely is the next telegram if its header matches this well
	nextHeaderShare            float64 // and nearly as well as this one's
	weakEbN0                   float64 // below it a frame may be a poor fit to some other sound
	minSamePower, maxSamePower float64 // it is suspect if a side has about its power
	minOverDataSuspect         float64 // and then needs this evidence
	maxPeriodic                float64 // and signs that repeat less than those of two steady tones
	faintEbN0                  float64 // audio below it misses data that go on, so the IQ is asked
	minSameCarrier             float64 // they do if it reads them with this share of the frame's Eb/N0 and carrier
	maxBareCarrier             float64 // and a bare carrier explains less than this share of theirs

	// Step 10.
	clockGain         float64 // share of a block's timing and phase error that corrects the clock
	maxBlockPError    float64 // less than for a telegram, since a text has up to 25 blocks
	minBlockOverNoise float64 // a block is looked for in one place only
	busyEbN0          float64 // noise never fits the tones this well
	weakBlocksEbN0    float64 // nor, on average over a few blocks, this well
	otherFlagPrior    float64 // that a block's Baustufe, direction or TKI is not its telegram's
	noParityPrior     float64 // that a text's sender leaves the parity bits 0
	maxMissedBlocks   int     // in a row; more bridges longer fades, and delays a cut-off text
	maxMissedAtFirst  int     // an A that none of so many blocks follows stands alone

	// Step 11.
	copySeconds       int64
	minSameBlock      float64 // evidence that a weak block is one that another copy has
	minOtherSign      float64 // evidence that one of its signs is not; less tells more corrections from repeats, and mends fewer texts
	maxRepeatedPError float64 // of a block that a whole copy confirms

	// Step 12. Times are from one first data bit to the next, with room around what was measured.
	minAckSeconds, maxAckSeconds       float64
	minRepeatSeconds, maxRepeatSeconds float64
	minPilotMatch                      float64 // of header and identifier; noise reaches about 0.17
	farPilotWeight                     float64 // as farClockWeight
	otherVehicles                      float64 // prior that any other known vehicle sent in that time, against the acknowledged one
	otherNeighbour                     float64 // the same for each identifier one digit away
	rareStatus                         float64 // prior of A to F, which are no keys or seldom in use, against 0 to 9
	noRepeat                           float64 // prior that a telegram in the place of a repeat is another
	minOverDataPerCopy                 float64 // pays for the search, so that noise or other data is no copy
	minOverDataAcknowledged            float64 // needed beyond that
}

var defaultParams = params{
	minHeaderMatch: 0.37, wideSearchMatch: 0.48, minFrameMatch: 0.45, sureFrameMatch: 0.76, farClockWeight: 0.97,

	usualImbalance: 0.12, driftSpread: 0.012,

	clearEbN0: 25, whitenerFloor: 0.1, minFilterGain: 0.85,

	clickKurtosis: 3.6, minClickWidth: 0.4, clickFreedom: 1.5, clickSkew: 0.3, clickWeight: 0.55,
	burstRatio: 1.6, harmlessResidual: 3, squelchedStrength: 0.45,

	doubtfulEbN0: 10, strongSpread: 0.17, minCarrierGain: 1.2, minCarrierEbN0: 1, carrierReach: 12, whiteNoiseWeight: 1.1,

	knownTraffic: 10, minFleet: 100, neighbourShare: 1.0 / 500,
	heardPError: 1e-6, heardEbN0: 4, heardSamples: 24 * 60 * 60 * dsp.WorkRate,

	minOverNoise: 30, minOverData: 9.5, correctionTerms: [3]float64{2.5, 12, 20},
	maxPError: 3e-3, surePError: 1e-4, lowestLimitShare: 0.03, lowestClickLimitShare: 0.3, rememberedFrames: 12, certainEbN0: 6, uniformLevelShare: 0.05,

	maxHole: 7, holePerBit: 1.2, holeLevel: 0.3, correctedHoleLevel: 0.5, slightCorrection: 0.3, clickLeeway: 2,
	wobbleVariance: 0.02, wobbleCost: 5, maxWobble: 0.9, maxSlip: -3.5,

	quietSide: 0.3, minGoesOn: 4, minRepeating: 0.5, minOverDataBefore: 17.5, minOverDataAfter: 28,
	nextHeaderMatch: 0.52, nextHeaderShare: 0.8,
	weakEbN0: 6.3, minSamePower: 0.5, maxSamePower: 2.5, minOverDataSuspect: 12.5, maxPeriodic: 0.72,
	faintEbN0: 3, minSameCarrier: 0.5, maxBareCarrier: 0.75,

	clockGain: 0.3, maxBlockPError: 1e-4, minBlockOverNoise: 10, busyEbN0: 2, weakBlocksEbN0: 1.35,
	otherFlagPrior: 0.02, noParityPrior: 1e-4, maxMissedBlocks: 6, maxMissedAtFirst: 3,

	copySeconds: 10, minSameBlock: 14, minOtherSign: 7, maxRepeatedPError: 0.05,

	minAckSeconds: 0.25, maxAckSeconds: 0.56, minRepeatSeconds: 0.45, maxRepeatSeconds: 1,
	minPilotMatch: 0.2, farPilotWeight: 0.9, otherVehicles: 0.1, otherNeighbour: 0.001, noRepeat: 0.005, rareStatus: 0.2,
	minOverDataPerCopy: 8, minOverDataAcknowledged: 12,
}
