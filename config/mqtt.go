package config

// MQTT names the broker.
type MQTT struct {
	URL string `toml:"url"`
}

func defaultMQTT() MQTT { return MQTT{} }

func (MQTT) check() error { return nil }

func (*MQTT) complete(string) {}
