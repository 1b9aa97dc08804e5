package health

// Radio is what a stick knows of one channel.
type Radio struct {
	Channel     string `json:"channel"`
	FrequencyHz int64  `json:"frequency"`

	Carrier       bool    `json:"carrier"`
	SNRdB         float64 `json:"snr_db"` // at this moment
	Transmissions int     `json:"transmissions"`
	LastSNRdB     float64 `json:"last_snr_db"` // of the last transmission, if there was one
	OffsetHz      int     `json:"offset_hz"`   // likewise

	GainDB    *float64 `json:"gain_db,omitempty"` // a recording has none
	GainIsSet bool     `json:"gain_is_set,omitempty"`
	PPM       *float64 `json:"ppm,omitempty"` // left out until it is known
	PPMIsSet  bool     `json:"ppm_is_set,omitempty"`

	Offer *Offer `json:"-"` // it may name a stranger's vehicle, and is never published
}

// An Offer is a signal beside the channel that would be on it if the crystal were further off than fmsd dares to assume.
type Offer struct {
	PPM float64 `json:"ppm"`
	// Vehicle is the last that was heard there, if any.
	Vehicle    string  `json:"vehicle,omitempty"`
	Status     string  `json:"status,omitempty"`
	AgeSeconds float64 `json:"age_s"`
}
