package settings

import (
	"cmp"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"sync"
	"sync/atomic"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/mixer"
	"fmsd/internal/problem"
)

// Store is the daemon's hold on the settings. It is safe for concurrent use.
type Store struct {
	dir   string
	fault atomic.Pointer[error]
	cards atomic.Pointer[[]mixer.Setting]

	mu      sync.Mutex
	base    Base
	version Version
	config  config.Config
	apply   func(old, now config.Config) error
}

// Open never fails: alarms with raw names beat none. See Fault.
func Open(dir string, base Base) *Store {
	s := &Store{dir: dir, base: base, apply: func(_, _ config.Config) error { return nil }}
	var damaged, unfit error
	s.version, damaged = Read(dir)
	if dir != "" {
		removeDrafts(dir)
	}
	if damaged == nil {
		keepCopy(dir)
	}
	s.cards.Store(new(s.version.Mixers()))
	s.config, unfit = base.With(s.version.Settings)
	s.setFault(errors.Join(damaged, unfit))
	return s
}

func (s *Store) setFault(err error) { s.fault.Store(&err) }

// Fault says which settings are not in force, or returns nil.
func (s *Store) Fault() error { return *s.fault.Load() }

// OnChange names the function that puts a new config into force. One call runs at a time.
func (s *Store) OnChange(apply func(old, now config.Config) error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.apply = apply
}

// Sandbox reports whether these are a demo's settings, which anybody who may look may change.
func (s *Store) Sandbox() bool { return s != nil && s.base.Sandbox }

// Config returns the config in force.
func (s *Store) Config() config.Config {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.config
}

// View is what a browser may know.
type View struct {
	Settings
	Number   int               `json:"number"`
	Revision string            `json:"revision"`
	Locked   map[string]string `json:"locked"`
	CanUndo  bool              `json:"can_undo"`
	Sandbox  bool              `json:"sandbox"`
	Last     Change            `json:"-"` // what made this version
	Undone   Change            `json:"-"` // what can be made again
	Unfit    []Unfit           `json:"-"`
}

// Unfit says why a stored setting is not in force.
type Unfit struct {
	Path       string // as in a form.Edit; empty if it concerns all settings
	Label, Why problem.Problem
}

// View holds no secret.
func (s *Store) View() View {
	s.mu.Lock()
	defer s.mu.Unlock()
	v := s.version
	_, missing := os.Stat(filepath.Join(s.dir, undoName(v.Number-1)))
	view := View{
		Settings: s.base.shown(v.Settings), Number: v.Number, Revision: s.revision(), Locked: s.base.Locked(),
		CanUndo: v.Number > 0 && missing == nil, Last: v.Change, Sandbox: s.base.Sandbox,
	}
	if next, err := s.undone(); err == nil {
		view.Undone = next.Change
	}
	if s.Fault() == nil {
		return view
	}
	_, leftOut := s.base.with(v.Settings)
	for _, u := range leftOut {
		why, _ := errors.AsType[problem.Problem](u.err)
		view.Unfit = append(view.Unfit, Unfit{form.FieldOf(u.err), u.label, why})
	}
	if len(leftOut) == 0 {
		view.Unfit = []Unfit{{Why: problem.New("Die gespeicherten Einstellungen waren beschädigt oder verschwunden. Es gilt die letzte Kopie. Bitte alles prüfen und etwas davon speichern.", s.Fault().Error())}}
	}
	return view
}

func (s *Store) write(name string, v Version) error {
	if s.dir == "" {
		return problem.Newf("Ohne Datenverzeichnis lässt sich nichts speichern.", "nothing can be saved without a data directory")
	}
	if name == FileName {
		// The copy goes first: after a crash between the two, an outdated one would pass for the last.
		writeCopy(s.dir, v.Encode())
	}
	if err := WriteFile(s.dir, name, v.Encode(), 0o640); err != nil {
		if name == FileName {
			writeCopy(s.dir, s.version.Encode())
		}
		return problem.Newf("Nicht gespeichert: Die Speicherkarte ist voll oder schreibgeschützt (%v).", "not saved: the disk is full or read-only (%v)", err)
	}
	return nil
}

func (s *Store) refresh() error {
	s.cards.Store(new(s.version.Mixers()))
	old := s.config
	var leftOut []unfit
	s.config, leftOut = s.base.with(s.version.Settings)
	s.setFault(describe(leftOut))
	return s.apply(old, s.config)
}

// Reread takes up the [resolve] section of the config file, and passes it to use with the browser's names.
// It reports whether anything else has changed, which needs a restart.
func (s *Store) Reread(base Base, use func(config.Resolve)) (stale bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.base.Config.Resolve = base.Config.Resolve
	s.config, _ = s.base.with(s.version.Settings)
	use(s.config.Resolve)
	base.Config.DataDir = cmp.Or(base.Config.DataDir, s.base.Config.DataDir)
	return !reflect.DeepEqual(base.Config, s.base.Config) || !maps.Equal(base.Locked(), s.base.Locked())
}
