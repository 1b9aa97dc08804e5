package demod

// params holds every threshold, by the step that uses it. guards_test.go shows what each is for.
type params struct {
	// Step 1. The spread of the envelope is 1 for noise, 0.36 at a carrier to noise of 6 dB and 0.17 at 10 dB.
	// Between these two the audio is a blend. Lower values click less, and distort a wide deviation for longer.
	weakSpread, strongSpread float32
	holdSegments             float32 // for which POCSAG stays with the plain discriminator; more misses a weak call after a strong one

	// Step 3.
	narrowHz float32 // either side of the centre, for a usual deviation; less has less noise, and cuts into the signal
	widenHz  float32 // how far it follows the signal's width; more follows the noise too
	// It opens by up to openHz where less than this share of the power shows a signal in the middle of the channel.
	// More hears an overdriven tone better, and the weakest usual ones worse.
	minInMiddle, openHz float32
	softLimit           float32 // share of the mean power at which a sample counts half; 0 is a limiter, and clicks

	// Step 4.
	shiftHz                float64 // where the two frequencies are first looked for
	minShiftHz, maxShiftHz float64 // and how far they are followed
	followGain             float64 // share of a filter's mistuning that one segment mends; more follows noise too
	returnShare            float64 // of the way back to shiftHz, in each segment, so that noise leads nowhere
}

var defaultParams = params{
	weakSpread: 0.36, strongSpread: 0.2, holdSegments: 60,

	narrowHz: 3650, widenHz: 4000, minInMiddle: 0.15, openHz: 4500, softLimit: 0.7,

	shiftHz: 4000, minShiftHz: 2000, maxShiftHz: 6000, followGain: 0.3, returnShare: 0.002,
}
