package config

// Hub sets up fmsd hub.
type Hub struct {
}

func defaultHub() Hub { return Hub{} }

func (Hub) check() error { return nil }

func (*Hub) complete(string) {}
