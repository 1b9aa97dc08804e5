package settings

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"fmsd/config"
	"fmsd/internal/problem"
)

const (
	// FileName is the settings' name in the data directory.
	FileName = "settings.json"
	undoDir  = "undo"
	// undoSteps is how many changes can be taken back.
	undoSteps = 30
	// format rises when an older release would lose something by writing the file.
	format = 1
)

// A Version is the settings after one change.
type Version struct {
	Format int    `json:"format"`
	Number int    `json:"number"` // 0 is the start, with nothing set
	Change Change `json:"change,omitzero"`
	Settings
}

// Change says what made a version, for the button that takes it back.
type Change struct {
	What   string `json:"what"`
	Detail string `json:"detail,omitempty"`
}

func undoName(number int) string { return fmt.Sprintf("%s/%08d.json", undoDir, number) }

// Read returns the settings of a data directory. If they are damaged, it returns the last good ones beside the error.
func Read(dir string) (Version, error) {
	if dir == "" {
		return Version{}, nil
	}
	v, err := readVersion(dir, FileName)
	if err == nil || absent(err) {
		return v, nil
	}
	earlier, _ := fs.Glob(os.DirFS(dir), undoDir+"/*.json")
	for _, name := range slices.Backward(earlier) {
		if v, failed := readVersion(dir, name); failed == nil {
			return v, fmt.Errorf("%w; the settings from before the last change are in force: check them in the browser, and save any", err)
		}
	}
	return Version{}, fmt.Errorf("%w; the settings from the browser are not in force: restore a backup, or make them again", err)
}

func readVersion(dir, name string) (v Version, err error) {
	path := filepath.Join(dir, name)
	content, err := os.ReadFile(path)
	if err != nil {
		return v, err
	}
	if err := json.Unmarshal(content, &v); err != nil || v.Format == 0 {
		return Version{}, fmt.Errorf("%s is damaged", path)
	}
	return v, nil
}

// Encode returns the content of the file.
func (v Version) Encode() []byte {
	v.Format = max(v.Format, format)
	content, _ := json.MarshalIndent(v, "", " ") // plain values always encode
	return append(content, '\n')
}

// Store is the daemon's hold on the settings. It is safe for concurrent use.
type Store struct {
	dir   string
	fault atomic.Pointer[error]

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

// Config returns the config in force.
func (s *Store) Config() config.Config {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.config
}

// View is what a browser may know.
type View struct {
	Version
	Locked  map[string]string `json:"locked"`
	CanUndo bool              `json:"can_undo"`
	Unfit   []problem.Problem `json:"-"` // why stored settings are not in force
}

// View holds no secret.
func (s *Store) View() View {
	s.mu.Lock()
	defer s.mu.Unlock()
	v := s.version
	v.Settings = s.base.shown(v.Settings)
	_, missing := os.Stat(filepath.Join(s.dir, undoName(v.Number-1)))
	view := View{Version: v, Locked: s.base.Locked(), CanUndo: v.Number > 0 && missing == nil}
	if s.Fault() != nil {
		_, unfit := s.base.with(s.version.Settings)
		for _, name := range slices.Sorted(maps.Keys(unfit)) {
			p, label := problemOf(unfit[name]), strings.ToUpper(name[:1])+name[1:]+": "
			view.Unfit = append(view.Unfit, problem.New(label + p.German, label + p.English))
		}
		if len(unfit) == 0 {
			view.Unfit = []problem.Problem{problem.New("Die gespeicherten Einstellungen waren beschädigt. Bitte alles prüfen und etwas davon speichern.", s.Fault().Error())}
		}
	}
	return view
}

func problemOf(err error) problem.Problem {
	if p, ok := errors.AsType[problem.Problem](err); ok {
		return p
	}
	return problem.New("Das geht so nicht: " + err.Error(), err.Error())
}

// Backup returns the content of the file, without secrets.
func (s *Store) Backup() []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	return Version{Format: s.version.Format, Settings: s.version.WithoutSecrets()}.Encode()
}

// Try returns the config that an edit would give, and changes nothing.
func (s *Store) Try(edit func(*Settings) error) (config.Config, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	next, err := s.edited(edit)
	if err != nil {
		return config.Config{}, err
	}
	cfg, _ := s.base.with(next)
	return cfg, nil
}

// edited refuses an edit of a locked field, and one that cannot work.
func (s *Store) edited(edit func(*Settings) error) (Settings, error) {
	old, next := s.version.Settings, s.version.Settings
	next.Names, next.Rules, next.Groups = slices.Clone(old.Names), slices.Clone(old.Rules), slices.Clone(old.Groups)
	if err := edit(&next); err != nil {
		return next, err
	}
	_, unfitBefore := s.base.with(old)
	_, unfit := s.base.with(next)
	for _, f := range fields {
		changed := (f.isSet(&old) || f.isSet(&next)) && !reflect.DeepEqual(f.of(&old), f.of(&next))
		if key := s.base.first(f.lockedBy); changed && key != "" {
			return next, problem.Newf("Das ist gesperrt: Die Konfigurationsdatei oder der Aufruf setzt %s.", "this is locked: the config file or a flag sets %s", key)
		}
		if err := unfit[f.name]; err != nil && (changed || unfitBefore[f.name] == nil) {
			return next, problemOf(err)
		}
	}
	return next, nil
}

// Change stores an edit and puts it into force. It is on disk when this returns.
func (s *Store) Change(change Change, edit func(*Settings) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.version.Format > format {
		return problem.Newf("Diese Einstellungen stammen von einem neueren fmsd. Zum Ändern bitte wieder dieses installieren.", "these settings are from a newer fmsd: install that again to change them")
	}
	settings, err := s.edited(edit)
	if err != nil {
		return err
	}
	same := s.version
	if same.Settings = settings; slices.Equal(same.Encode(), s.version.Encode()) && s.Fault() == nil {
		return nil
	}
	if _, err := readVersion(s.dir, FileName); err != nil && !absent(err) {
		// Somebody may be able to mend it.
		_ = os.Link(filepath.Join(s.dir, FileName), filepath.Join(s.dir, FileName+".damaged"))
	}
	if err := s.write(undoName(s.version.Number), s.version); err != nil {
		return err
	}
	_ = os.Remove(filepath.Join(s.dir, undoName(s.version.Number-undoSteps)))
	return s.use(Version{Number: s.version.Number + 1, Change: change, Settings: settings})
}

// Undo takes back the change with this number, which must be the last: somebody else may have made another since.
func (s *Store) Undo(number int) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if number != s.version.Number {
		return problem.Newf("Inzwischen wurde etwas anderes geändert. Bitte die Seite neu laden.", "something else has been changed since: reload the page")
	}
	before, err := readVersion(s.dir, undoName(number-1))
	if err != nil {
		return problem.Newf("Weiter zurück geht es nicht.", "there is nothing earlier to go back to")
	}
	return s.use(before)
}

func (s *Store) write(name string, v Version) error {
	if s.dir == "" {
		return problem.Newf("Ohne Datenverzeichnis lässt sich nichts speichern.", "nothing can be saved without a data directory")
	}
	if err := WriteFile(s.dir, name, v.Encode(), 0o640); err != nil {
		return problem.Newf("Nicht gespeichert: Die Speicherkarte ist voll oder schreibgeschützt (%v).", "not saved: the disk is full or read-only (%v)", err)
	}
	return nil
}

func (s *Store) use(v Version) error {
	if err := s.write(FileName, v); err != nil {
		return err
	}
	s.version = v
	if err := s.refresh(); err != nil {
		return problem.Newf("Gespeichert, aber noch nicht in Kraft: %v", "saved, but not yet in force: %v", err)
	}
	return nil
}

func (s *Store) refresh() error {
	old := s.config
	var unfit map[string]error
	s.config, unfit = s.base.with(s.version.Settings)
	s.setFault(describe(unfit))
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
