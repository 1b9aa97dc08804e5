package health

// A Refusal is a clear signal that a decoder would not turn into an event. It is never published.
type Refusal struct {
	Kind   string `json:"kind"`
	Reason string `json:"reason"` // one of the decoder's rejections
	// Offset is in seconds since the decoder was opened.
	Offset float64 `json:"offset"`
	// Digits has a character for each tone: a digit, R, A, or ? for one that is not of the set.
	Digits string        `json:"digits"`
	Tones  []RefusedTone `json:"tones"`
	SNRdB  float64       `json:"snr_db"`
	// RateHz is the rate at which the audio was read. LikelyRateHz is the one at
	// which the tones would be a sequence, if the reason is "wrong_rate".
	RateHz       int `json:"rate_hz"`
	LikelyRateHz int `json:"likely_rate_hz,omitempty"`
}

// A RefusedTone is a tone as it was measured.
type RefusedTone struct {
	Hz           int `json:"hz"`
	Milliseconds int `json:"ms"`
}
