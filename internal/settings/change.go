package settings

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/problem"
)

// rememberedKeys is how many changes may come between one and its resend.
const rememberedKeys = 30

// A Request is a change as a browser asks for it. All its parts may be left out.
type Request struct {
	form.Basis
	Change // left out, the fields that differ are named
	// Effects are what the person must agree to first. It must not call the store.
	Effects func(Step) ([]form.Effect, error)
}

// A Step is what a change would do: the settings, and the config in force, before and after it.
type Step struct {
	Before, After Settings
	Old, New      config.Config
}

func (s *Store) revision() string { return strconv.Itoa(s.version.Revision) }

// Try returns what an edit would do, and changes nothing.
func (s *Store) Try(edit func(*Settings) error) (Step, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	next, err := s.edited(edit)
	if err != nil {
		return Step{}, err
	}
	return s.stepTo(next), nil
}

func (s *Store) stepTo(next Settings) Step {
	cfg, _ := s.base.with(next)
	return Step{s.version.Settings, next, s.config, cfg}
}

// edited refuses an edit of a locked field, and one that cannot work. What could not work before may stay.
func (s *Store) edited(edit func(*Settings) error) (Settings, error) {
	old, next := s.version.Settings, s.version.clone()
	if err := edit(&next); err != nil {
		return next, err
	}
	for _, f := range fields {
		if f.isNaming() || !f.differs(&old, &next) {
			continue
		}
		if key := s.base.first(f.lockedBy); key != "" {
			return next, form.Errorf(f.name, "Das ist gesperrt: Die Konfigurationsdatei oder der Aufruf setzt %s.", "this is locked: the config file or a flag sets %s", key)
		}
		if err := f.checkLimits(&next); err != nil {
			return next, err
		}
	}
	_, before := s.base.with(old)
	_, after := s.base.with(next)
	for _, u := range after {
		unchanged := func(b unfit) bool {
			return b.path == u.path && reflect.DeepEqual(b.value.Interface(), u.value.Interface())
		}
		if !slices.ContainsFunc(before, unchanged) {
			return next, u.err
		}
	}
	return next, nil
}

// Change stores an edit and puts it into force. It is on disk when this returns.
func (s *Store) Change(r Request, edit func(*Settings) error) error {
	return s.advance(r, func(now Version) (Version, string, error) {
		next, err := s.edited(edit)
		if err != nil {
			return now, "", err
		}
		var changed []string
		for _, f := range fields {
			if f.differs(&now.Settings, &next) {
				changed = append(changed, f.name)
			}
		}
		if len(changed) == 0 && s.Fault() == nil {
			return now, "", nil
		}
		if r.What == "" {
			r.What = strings.Join(changed, " ")
		}
		return Version{Number: now.Number + 1, Change: r.Change, Settings: next}, undoName(now.Number), nil
	})
}

var errMovedOn = problem.Newf("Inzwischen wurde etwas anderes geändert. Bitte erst ansehen, was zuletzt geschah.", "something else has been changed since: look at the last change first")

// Undo takes back the change with this number, which must be the last: somebody else may have made another since.
func (s *Store) Undo(r Request, number int) error {
	return s.advance(r, func(now Version) (Version, string, error) {
		if number != now.Number || r.Revision != "" && r.Revision != s.revision() {
			return now, "", errMovedOn
		}
		before, err := readVersion(s.dir, undoName(number-1))
		if err != nil {
			return now, "", problem.Newf("Weiter zurück geht es nicht.", "there is nothing earlier to go back to")
		}
		before.keepCards(now.Settings)
		before.Redo = now.Redo + 1
		return before, redoName(number), nil
	})
}

// Redo makes the change again that was taken back last.
func (s *Store) Redo(r Request) error {
	return s.advance(r, func(now Version) (Version, string, error) {
		next, err := s.undone()
		if err != nil || r.Revision != "" && r.Revision != s.revision() {
			return now, "", errMovedOn
		}
		next.keepCards(now.Settings)
		next.Redo = now.Redo - 1
		return next, undoName(now.Number), nil
	})
}

func (s *Store) undone() (Version, error) {
	if s.version.Redo == 0 {
		return Version{}, os.ErrNotExist
	}
	return readVersion(s.dir, redoName(s.version.Number+1))
}

// advance is the one way to another version. choose returns that, and the file that keeps the present one;
// with no file, nothing changes.
func (s *Store) advance(r Request, choose func(now Version) (next Version, keepAs string, err error)) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := s.version
	if r.Key != "" && slices.Contains(now.Sent, r.Key) {
		return nil
	}
	if now.Format > format {
		return problem.Newf("Diese Einstellungen stammen von einem neueren fmsd. Zum Ändern bitte wieder dieses installieren.", "these settings are from a newer fmsd: install that again to change them")
	}
	next, keepAs, err := choose(now)
	if err != nil || keepAs == "" {
		return err
	}
	if r.Effects != nil {
		if err := r.Ask(s.revision(), func() ([]form.Effect, error) { return r.Effects(s.stepTo(next.Settings)) }); err != nil {
			return err
		}
	}
	next.Revision, next.Sent = now.Revision+1, now.Sent
	if r.Key != "" {
		next.Sent = append(slices.Clip(now.Sent[max(len(now.Sent)+1-rememberedKeys, 0):]), r.Key)
	}
	if err := s.replace(next, keepAs); err != nil {
		return err
	}
	if err := s.refresh(); err != nil {
		return problem.Newf("Gespeichert, aber noch nicht in Kraft: %v", "saved, but not yet in force: %v", err)
	}
	return nil
}

func (s *Store) replace(next Version, keepAs string) error {
	if _, err := readVersion(s.dir, FileName); err != nil && !absent(err) {
		// Somebody may be able to mend it.
		_ = os.Link(filepath.Join(s.dir, FileName), filepath.Join(s.dir, FileName+".damaged"))
	}
	if err := s.write(keepAs, s.version); err != nil {
		return err
	}
	if err := s.write(FileName, next); err != nil {
		return err
	}
	s.version = next
	s.removeOutOfReach()
	return nil
}

// removeOutOfReach deletes the versions that neither Undo nor Redo leads to. They may hold old secrets.
// The copy of a version that Undo has returned to stays, in case the file is damaged.
func (s *Store) removeOutOfReach() {
	remove := func(dir, first, last string) {
		entries, _ := os.ReadDir(filepath.Join(s.dir, dir))
		for _, entry := range entries {
			if name := dir + "/" + entry.Name(); name < first || name > last {
				_ = os.Remove(filepath.Join(s.dir, name))
			}
		}
	}
	v := s.version
	lastKept := v.Number - 1
	if v.Redo > 0 {
		lastKept = v.Number
	}
	remove(undoDir, undoName(max(v.Number-undoSteps, 0)), undoName(lastKept))
	remove(redoDir, redoName(v.Number+1), redoName(v.Number+v.Redo))
}
