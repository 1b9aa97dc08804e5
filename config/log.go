package config

// Log says how long events are kept.
type Log struct {
}

func defaultLog() Log { return Log{} }

func (Log) check() error { return nil }
