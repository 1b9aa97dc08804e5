package pocsag

// Every threshold and prior of the receiver, by the step that uses it. Doubt is the chance that a word is wrong.
// Evidence is a log likelihood ratio in nats: 7 are odds of about 1000 to 1. guards_test.go shows what each guard prevents.

// Step 1, finding sync words.
const (
	searchPhases = 4 // tries a bit
	// Two wrong edges let 2 % of noise on to the correlation; with one, weak sync words are missed.
	maxWrongEdges = 2
	// The share of the signal's power that the sync word must explain. Noise gets
	// there about once a minute, which costs only the time to read a batch.
	minSyncFit = 0.58

	// Data fits the sync word this well at best, and the true sync word then fits so much better.
	bestDataFit, clearlyBetterFit = 0.8, 0.15
)

// Step 1, trying the first words after one.
const (
	probeWords = 4
	// Their evidence: below the least, the candidate is dropped; above clear, no other rate is tried.
	leastProbe, clearProbe = 3, 6 * probeWords
	// What another rate needs, in all and over the best so far. A wrong rate drifts
	// through the bits, and reads shifted words.
	otherRateProbe, otherRateMargin = 4 * probeWords, 5
	// Noise and other data hardly ever fit the sync word this well.
	clearSyncFit = 0.72
	// A candidate is taken for an overswing if the bits before it leave so many times less noise, and hold this share of the power.
	overswingGain, minOverswingShare = 3, 0.1
)

// overswingBits are how late an overswing may be. The likeliest comes first.
var overswingBits = []float64{0.75, 1}

// otherRates are how much longer than nominal a bit may be. The nearest come first.
var otherRates = []float64{0.005, -0.005, 0.012, -0.012, 0.02, -0.02}

// Step 2, the clock.
const (
	// How far a bit rate may be off, as a standard deviation: with crystals at
	// both ends, and otherwise from the nearest rate that is tried.
	crystalError = 4e-4
	looseError   = 3e-3
	// The rate is held within this, which bounds how long a batch can be.
	maxRateError = 0.04
	// What phase (in bits) and rate may wander in a word.
	phaseWander = 4e-3
	rateWander  = 1e-5
)

// Step 2, the channel.
const (
	// What was learnt fades by this much a word.
	forgetting = 0.97
	// The offset may drift by this share of the noise a word, as after a carrier's start.
	offsetDrift = 0.05
	// How strongly the weights are drawn to 0, for noise as strong as the signal.
	// It keeps the first few words from being overfitted.
	ridge = 40
)

// Step 3, the likelihood. A strong signal errs by fades and clicks. Those of a weak one are lost in its
// noise, and allowing for them twice would cost a decibel. So two chances slide
// from their strong to their weak value as the noise grows.
const (
	// The chances, for each bit, that the signal goes and that it comes back.
	strongGoesChance, weakGoesChance = 2e-4, 1e-8
	returnsChance                    = 0.08
	// The chance that a bit is turned over however clear it looks.
	strongFlipChance, weakFlipChance = 1e-3, 1e-5
	// How fast they slide: by a factor of 20 from 10 to 7 dB.
	slide = 60
	// While the signal is away, the levels have this share of its power.
	awayPower = 0.7
	// The noise is never taken for less than this share of the gain squared,
	// since no model of a real channel is exact.
	minNoise = 0.05
)

// Step 3, the beam search.
const (
	// A path is dropped below this share of the beam's mass. A wider beam costs
	// more time, so it is kept for words where the dropped paths leave openDoubt.
	narrowBeam = 1e-4
	wideBeam   = 3e-5 // times the best word's mass
	widestBeam = 1e-7
	openDoubt  = 3e-6
	// Past so many paths the beam narrows, which bounds the time for a word.
	maxPaths = 1500
	// If no path has this share, too much is unknown for the check bits to settle.
	hopelessShare = 1.0 / 200
)

// Step 3, weighing.
const (
	// So many likely errors are worth a search only where decision feedback may have caused them.
	hopelessErrors = 7
	// With so many, the signal is away for much of the word.
	noDataErrors = 4
	// A bit that is wrong with no more than this chance is as clear as bits get.
	clearBit = 2.5e-3

	// One idle or sync word is as likely beforehand as this many other codewords.
	fixedWordOdds = 1 << dataBits
	// A codeword that was sent has less evidence about once in 1,000 times.
	garbledEvidence = -5
)

// Step 4, reading a batch again.
const (
	// A word with less doubt and more evidence than this teaches clock and channel.
	teachingDoubt, teachingEvidence = 0.2, -3
	// A batch in which a word has more doubt than this is read again.
	settledDoubt = 1e-5
	// The second reading is the better informed, and counts unless it has this much less evidence.
	retryMargin = 10
	// Audio with more noise than this is slow to search, and leaves doubt anyway. The IQ is then read first.
	weakBadness = 0.2
)

// Step 4, from a rebuilt carrier.
const (
	// The factor is sought by the shift that the signal's mean level may stand
	// for. Clicks make it less than the sender's 4 or 4.5 kHz.
	minShiftHz, maxShiftHz = 1900, 5400
	shiftStep              = 1.03
	// How steadily the phase must advance during a bit, from 0 to 1.
	minCoherence = 0.15
)

// Step 4, from the IQ.
const (
	// Bits on either side of a word that help to measure the advance.
	aroundBits = 12
	// A level is a share of the carrier in so many bits on either side, so that it stays the same while that fades.
	fadeBits = 6
	// Each bit further off counts so much less. More has less noise, and suffers more from an advance that is off.
	neighbourWeight = 0.5
)

// Step 4, with an earlier copy.
const (
	// Copies are looked for among so many calls, and so many words' time back: 27 s at 1200 Bd.
	keptCopies = 32
	copyWords  = 1000
	// The chance that two texts which agree elsewhere differ in a doubtful word,
	// times the chance that the other text's word is then a given neighbour of this one's.
	otherTextChance = 1e-5
)

// Step 5.
const (
	// An idle or sync word with this much evidence is an anchor: it proves that
	// the words are being cut at the right bits. Chance does so once in 160,000.
	anchorEvidence = 12

	// A word with more doubt than this is unreadable.
	readableDoubt = 1e-2
	// A strained word is believed only if this many on either side are readable.
	neighbours = 2
	// What must follow a word, with no anchor to come: one clear word.
	tailEvidence = 6

	// A sender has stopped where the word after a batch is no data, and differs from a sync word in more than
	// so many bits and already in its first byte. A signal is seldom lost that abruptly at that very place.
	stoppedBits = 8
	// More than so many bits between two transmissions is more than a preamble: the carrier has been off.
	pauseBits = 864
)

// Step 6, which words count.
const (
	// The most doubt in an address, or in the idle word that ends a text. That
	// of most lies far below it, even at the worst level.
	addressDoubt = 1e-4
	// The most doubt in all the words of a whole text together.
	textDoubt = 1e-3
	// The most doubt in a word of a text that has gaps anyway.
	damagedDoubt = 5e-5
	// The most doubt that a lost word was a message word, and so no other pager's address.
	flagDoubt = 1e-3
)

// Step 6, what kind of text it is.
const (
	// A handful of odd characters, such as a network's ID, is no ciphertext.
	minCipherCharacters = 12
	// The shortest Base64 that holds a header and a cipher block.
	minBase64Characters = 20
	// The log of the odds from which a text is taken for plain: about 1,000 to 1.
	clearlyProse = 7

	// The log of the odds from which a call is taken for digits.
	clearlyNumeric = 4
	// The share that each control character has in alarm texts.
	controlShare = 0.0002
)
