package pipeline

// A Refusal is a clear signal that a decoder would not turn into an event. It is never published.
type Refusal struct {
	Kind   string `json:"kind"`
	Reason string `json:"reason"`
}
