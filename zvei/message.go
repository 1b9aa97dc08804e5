package zvei

// Message is one received sequence, or the signal that followed it.
type Message struct {
	Loop    string  // five digits, repeat tones resolved
	Signal  Signal  // "" for the alarm itself
	ToneSet string  // the name of the set that the loop was sent in
	SNRdB   float64 // tones against the noise in 3 kHz
	// Start and End count input samples. A signal is reported as soon as it is
	// certain, and its End is that moment.
	Start, End int64
}
