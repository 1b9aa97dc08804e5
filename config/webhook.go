package config

// Webhook is one URL that events are posted to.
type Webhook struct {
	URL string `toml:"url"`
}

func (*Webhook) complete(string) {}

func checkWebhooks([]Webhook) error { return nil }
