package stick

import (
	"encoding/json"
	"errors"
	"maps"
	"math"
	"os"
	"path/filepath"
	"sync"
	"time"

	"fmsd/internal/radio"
)

const (
	memoryFile = "sticks.json"
	// To spare the SD card, a drift is written this seldom, and only from this size on.
	rewriteAfter = 6 * time.Hour
	worthPPM     = 2
	worthTenths  = 60
)

// knowledge is what fmsd has found out about one stick.
type knowledge struct {
	PPM *float64 `json:"ppm,omitempty"`
	// ConfirmedPPM is the correction that was offered and taken. It decides which carrier is the channel's.
	ConfirmedPPM float64 `json:"confirmed_ppm,omitempty"`
	// Vouched says that the user's own vehicle was heard on a channel, or that the user has confirmed a correction.
	Vouched    bool `json:"vouched,omitempty"`
	GainTenths *int `json:"gain_tenths_db,omitempty"`
}

// isNews reports whether k has something that must not wait.
func (k knowledge) isNews(old knowledge) bool {
	return k.ConfirmedPPM != old.ConfirmedPPM || k.Vouched != old.Vouched || k.PPM != nil && old.PPM == nil
}

// hasDrifted reports whether k would give the next run a better start.
func (k knowledge) hasDrifted(old knowledge) bool {
	crystal := k.PPM != nil && old.PPM != nil && math.Abs(*k.PPM-*old.PPM) >= worthPPM
	gain := k.GainTenths != nil && (old.GainTenths == nil || math.Abs(float64(*k.GainTenths-*old.GainTenths)) >= worthTenths)
	return crystal || gain
}

// Memory keeps what is known of each stick in the data directory. Without the file, fmsd finds it all again.
type Memory struct {
	Dir      string
	ReadOnly bool

	mu      sync.Mutex
	pending map[string]knowledge
	writing sync.Mutex
}

func (m *Memory) load() map[string]knowledge {
	var all map[string]knowledge
	text, _ := os.ReadFile(filepath.Join(m.Dir, memoryFile))
	if json.Unmarshal(text, &all) != nil || all == nil {
		return map[string]knowledge{}
	}
	return all
}

func (m *Memory) recall(identity string) knowledge {
	if m == nil || m.Dir == "" {
		return knowledge{}
	}
	k := m.load()[identity]
	if math.Abs(k.ConfirmedPPM) > radio.MaxPPM || k.PPM != nil && math.Abs(*k.PPM) > radio.MaxPPM {
		return knowledge{}
	}
	return k
}

// note makes the next save write k. It does not wait for the disk.
func (m *Memory) note(identity string, k knowledge) {
	if m == nil || m.Dir == "" || m.ReadOnly {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.pending == nil {
		m.pending = map[string]knowledge{}
	}
	m.pending[identity] = k
}

// save replaces the file in one step, if anything was noted.
func (m *Memory) save() error {
	if m == nil {
		return nil
	}
	m.writing.Lock()
	defer m.writing.Unlock()
	m.mu.Lock()
	pending := m.pending
	m.pending = nil
	m.mu.Unlock()
	if pending == nil {
		return nil
	}
	all := m.load()
	maps.Copy(all, pending)
	text, err := json.MarshalIndent(all, "", "  ")
	if err != nil {
		return err
	}
	path := filepath.Join(m.Dir, memoryFile)
	draft, err := os.OpenFile(path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o640)
	if err != nil {
		return err
	}
	_, err = draft.Write(append(text, '\n'))
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}
