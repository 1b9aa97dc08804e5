package config

// POCSAG sets up the pager decoder.
type POCSAG struct{}

func (Decode) checkPOCSAG() error { return nil }
