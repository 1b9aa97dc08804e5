package config

// Decode sets up the two decoders.
type Decode struct {
	Aided bool `toml:"aided"`
}

func defaultDecode() Decode { return Decode{Aided: true} }

func (Decode) check() error { return nil }
