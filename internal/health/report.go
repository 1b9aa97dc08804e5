// Package health gathers what every part knows about its own condition, so
// that MQTT, the display and /healthz all tell the same story.
package health

import (
	"time"
)

// The values of Report.Audio.
const (
	OK       = "ok"
	Silent   = "silent"
	Clipping = "clipping"
	Lost     = "lost"
)

// The values of Fault.Code. A page translates them; Message has the details in English.
const (
	FaultAudioLost    = "audio_lost"
	FaultSilent       = "audio_silent" // not a closed squelch: see package meter
	FaultClipping     = "audio_clipping"
	FaultOverflow     = "audio_overflow"      // samples were dropped lately
	FaultRate         = "audio_rate"          // the audio seems to have another rate than configured, and is not decoded
	FaultRateFollowed = "audio_rate_followed" // it has another, and is decoded at that
	FaultUnsteady     = "audio_unsteady"      // the source keeps failing
	FaultQuiet        = "channel_quiet"       // no telegram for audio.quiet_after
	FaultNoRICs       = "no_rics"             // only listed RICs are kept, and none is listed
	FaultOverload     = "stick_overload"      // too much gain, or too strong a transmitter
	FaultUntuned      = "stick_untuned"       // its tuner is not on the frequency
	FaultLog          = "log"
	FaultBackup       = "backup"
	FaultLists        = "lists"
	FaultConfig       = "config" // a reload failed, or needs a restart
	FaultOutput       = "output"
	FaultReceiver     = "receiver"    // on a hub
	FaultNoReceiver   = "no_receiver" // likewise
)

// The codes of hints. FaultRate can be one too.
const (
	HintFaint   = "audio_faint"   // nothing but faint noise has come
	HintBeside  = "signal_beside" // nothing was decoded on a stick's channel, and there is an Offer
	HintTextRIC = "text_ric"      // there is a TextRICOffer
)

// Report is the payload of the health topic and of /healthz. With several sources, its first fields sum them up.
type Report struct {
	Audio       string    `json:"audio,omitempty"` // a hub has none
	Device      string    `json:"device,omitempty"`
	LevelDBFS   float64   `json:"level_dbfs"`
	PeakDBFS    float64   `json:"peak_dbfs"`
	Overflows   int64     `json:"overflows"`
	Quiet       bool      `json:"quiet"`
	AirTimeLost float64   `json:"air_time_lost"` // share of the last ten minutes
	Acks        Acks      `json:"acknowledgements,omitzero"`
	Verdict     Verdict   `json:"reception,omitzero"`
	Strengths   Strengths `json:"-"` // on a hub

	LastTelegram    time.Time     `json:"last_telegram,omitzero"`
	LastTelegramAge time.Duration `json:"-"`

	Backlog   int64      `json:"backlog"` // the longest of the outputs'
	Faults    []Fault    `json:"faults"`
	Hints     []Fault    `json:"hints,omitempty"`   // what may be a fault, or may be harmless
	Sources   []Source   `json:"sources,omitempty"` // a hub has none
	Outputs   []Output   `json:"outputs,omitempty"`
	Receivers []Receiver `json:"receivers,omitempty"` // on a hub
}

// Fault is something that a person should look at.
type Fault struct {
	Code    string `json:"code"`
	Message string `json:"message"`          // cause and cure
	Source  string `json:"source,omitempty"` // which of several
}

// Acks says how well the antenna hears the vehicles: the dispatcher is strong, and acknowledges every status.
type Acks struct {
	Count int     `json:"count"`
	Heard int     `json:"heard"` // those whose telegram was heard too
	Share float64 `json:"share"`
}

// Output is the condition of the broker connection or of one webhook.
type Output struct {
	Name    string `json:"name"`
	OK      bool   `json:"ok"`
	Error   string `json:"error,omitempty"` // holds no secret; becomes a Fault
	Backlog int64  `json:"backlog"`
	Dropped int64  `json:"dropped,omitempty"`

	Cause     string    `json:"-"` // of Error, as in package remote
	Delivered time.Time `json:"-"` // the minute of the last delivery
}

// Receiver is what a hub knows of one of its receivers.
type Receiver struct {
	Name            string        `json:"name"`
	Online          bool          `json:"online"`
	Audio           string        `json:"audio,omitempty"`
	LevelDBFS       float64       `json:"level_dbfs"`
	Faults          []Fault       `json:"faults,omitempty"`
	LastTelegram    time.Time     `json:"last_telegram,omitzero"`
	LastTelegramAge time.Duration `json:"-"`
	Vehicles        []Reception   `json:"-"` // too long for the health topic
}

// Reception is how well a receiver hears one vehicle.
type Reception struct {
	ID    string
	Count int64
	SNRdB float64 // of the latest
	Last  time.Time
}

// The values of Scope.Level.
const (
	LevelGood     = "good"
	LevelClipping = "clipping"
	LevelLoud     = "loud"
	LevelQuiet    = "quiet"
	LevelSilent   = "silent"
	LevelHum      = "hum"
	LevelDC       = "dc"
	LevelMistuned = "mistuned" // DC from a program, where no capacitor helps
)

// Scope is one channel's audio at this moment, for setting up a receiver.
type Scope struct {
	Source    string    `json:"source,omitempty"` // which of several
	Channel   int       `json:"channel"`
	LevelDBFS float64   `json:"level_dbfs"`
	PeakDBFS  float64   `json:"peak_dbfs"`
	Level     string    `json:"level,omitempty"` // what to do about it
	DCOffset  float64   `json:"dc_offset"`       // of full scale
	Clipping  bool      `json:"clipping"`
	BinHz     float64   `json:"bin_hz"`
	Spectrum  []float64 `json:"spectrum"` // dBFS, from 0 Hz up

	// Of a stick's channel, Spectrum is in dB over the noise, and begins at FirstHz from the channel.
	Tuned     bool    `json:"tuned,omitempty"`
	FirstHz   float64 `json:"first_hz,omitempty"`
	ChannelHz float64 `json:"channel_hz,omitempty"` // where the crystal's error puts the channel
}

// AddFault records err under code, unless it is nil.
func (r *Report) AddFault(code string, err error) {
	if err != nil {
		r.Faults = append(r.Faults, Fault{Code: code, Message: err.Error()})
	}
}

// AddOutputs records outputs with their backlog and errors.
func (r *Report) AddOutputs(outputs []Output) {
	for _, o := range outputs {
		r.Outputs = append(r.Outputs, o)
		r.Backlog = max(r.Backlog, o.Backlog)
		if o.Error != "" {
			r.Faults = append(r.Faults, Fault{Code: FaultOutput, Message: o.Name + ": " + o.Error})
		}
	}
}
