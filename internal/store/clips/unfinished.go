package clips

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"fmsd/internal/clock"
	"fmsd/internal/event"
)

// noteSuffix follows a clip's name in that of its note.
const noteSuffix = ".json"

// A note lies beside a clip that is still growing. It has what the log is to be told if the clip gets no further.
type note struct {
	Events []event.Event `json:"events"`
	Heard  clock.Instant `json:"heard"`
}

// PutUnfinished stores a clip as far as it goes, with its events. Where clips stay in memory, it does nothing.
func (s *Folder) PutUnfinished(name string, wav []byte, events []event.Event) error {
	if s.rules.Load().inMemory {
		return nil
	}
	text, err := json.Marshal(note{events, events[0].Heard})
	if err != nil {
		return err
	}
	if err := s.Put(name, wav); err != nil {
		return err
	}
	return s.write(name+noteSuffix, text)
}

// Finish hands tell the events that PutUnfinished has left with a clip, and forgets them. tell may be nil.
func (s *Folder) Finish(name string, tell func(event.Event)) {
	if s.dir == "" {
		return
	}
	path := filepath.Join(s.dir, name+noteSuffix)
	text, err := os.ReadFile(path)
	if err != nil {
		return
	}
	var left note
	if tell != nil && json.Unmarshal(text, &left) == nil {
		for _, e := range left.Events {
			e.Heard = left.Heard
			tell(e)
		}
	}
	_ = os.Remove(path) // if it stays, the log knows its events by their uid
}

// FinishAll is Finish for the clips that a crash has cut off. Nothing may be recording.
func (s *Folder) FinishAll(tell func(event.Event)) {
	s.mu.Lock()
	names := slices.Sorted(maps.Keys(s.clips))
	s.mu.Unlock()
	for _, name := range names {
		s.Finish(name, tell)
	}
}
