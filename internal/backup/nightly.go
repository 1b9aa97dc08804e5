package backup

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"fmsd/config"
	"fmsd/internal/clock"
	"fmsd/internal/credential"
	"fmsd/internal/disk"
	"fmsd/internal/problem"
	"fmsd/internal/settings"
	"fmsd/internal/store"
)

const (
	nightHour = 3
	// The copies of the last days stay, and the last one of some months before them: a loss can go unnoticed for weeks.
	keptLatest, keptMonths = 7, 3

	firstLook = 5 * time.Second // a stick has been mounted by then
	lookEvery = time.Minute
	// retryAfter keeps a copy that fails halfway from being written all day.
	retryAfter = time.Hour

	dateLayout = "2006-01-02-150405"
)

var (
	copyName  = regexp.MustCompile(`^fmsd-(.+)-(\d{4}-\d\d-\d\d-\d{6})\.tar\.gz$`)
	unfitName = regexp.MustCompile(`[^\pL\pN_-]`) // a stick's file system takes few signs
)

// A Copy is one night's archive.
type Copy struct {
	Name     string    `json:"name"`
	Receiver string    `json:"receiver"`
	Made     time.Time `json:"made"`
	Bytes    int64     `json:"bytes"`
}

// Copies returns those in a folder, the newest first.
func Copies(dir string) []Copy {
	copies := []Copy{}
	entries, _ := os.ReadDir(dir) // a missing folder has none
	for _, entry := range entries {
		parts := copyName.FindStringSubmatch(entry.Name())
		info, err := entry.Info()
		if parts == nil || err != nil || !info.Mode().IsRegular() {
			continue
		}
		if made, err := time.ParseInLocation(dateLayout, parts[2], time.Local); err == nil {
			copies = append(copies, Copy{entry.Name(), parts[1], made, info.Size()})
		}
	}
	slices.SortFunc(copies, func(a, b Copy) int { return b.Made.Compare(a.Made) })
	return copies
}

// Passphrase returns the one that a config names, or "".
func Passphrase(c config.Backup) (string, error) {
	if c.PassphraseFile == "" {
		return c.Passphrase, nil
	}
	passphrase, err := credential.Secret(c.PassphraseFile)
	return passphrase, cmp.Or(err, settings.CheckPassphrase(passphrase))
}

// Nightly makes a copy each night, and one at once if the last night's is missing.
type Nightly struct {
	Log        *store.Log
	Settings   *settings.Store
	ConfigFile string
	Logger     *slog.Logger

	fault atomic.Pointer[error]

	mu      sync.Mutex     // is held while the folder is written, which can hang
	config  *config.Backup // at the last look
	tried   time.Time
	failure error // of the last try
}

// Fault says why there is no backup that would outlast the card, or returns nil.
func (n *Nightly) Fault() error {
	if err := n.fault.Load(); err != nil {
		return *err
	}
	return nil
}

// Run returns when ctx ends.
func (n *Nightly) Run(ctx context.Context) {
	for pause := firstLook; ; pause = lookEvery {
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
			_ = n.look(ctx, clock.Now(), false) // Fault has it
		}
	}
}

// Check takes up changed settings at once.
func (n *Nightly) Check(ctx context.Context) error { return n.look(ctx, clock.Now(), false) }

// CopyNow makes a copy whether or not one is due.
func (n *Nightly) CopyNow(ctx context.Context) error { return n.look(ctx, clock.Now(), true) }

func (n *Nightly) look(ctx context.Context, now time.Time, forced bool) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	cfg := n.Settings.Config()
	changed := n.config != nil && cfg.Backup != *n.config
	n.config = &cfg.Backup
	if cfg.Backup.Dir == "" || cfg.DataDir == "" {
		n.fault.Store(nil)
		return nil
	}
	usable, err := checkFolder(cfg.Backup.Dir, cfg.DataDir)
	if !usable {
		n.failure = nil // so the copy is made as soon as the stick is back
	} else if forced || changed || n.isDue(cfg, now) {
		n.tried, n.failure = now, n.copy(ctx, cfg, now)
	}
	if err == nil && n.failure != nil {
		err = problem.Newf("Die Sicherung nach %s ist fehlgeschlagen (%v). Ist der Stick voll oder schreibgeschützt?",
			"the backup to %s has failed (%v): check that the disk has room, and that the service may write there", cfg.Backup.Dir, n.failure)
	}
	if err != nil && n.Fault() == nil {
		n.Logger.Warn(err.Error())
	}
	n.fault.Store(&err)
	return err
}

// checkFolder finds a folder on the card usable, since a copy there still helps against a lost log. It is a fault all the same.
func checkFolder(dir, dataDir string) (usable bool, err error) {
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) && !disk.Same(filepath.Dir(dir), dataDir) {
		_ = os.Mkdir(dir, 0o750) // on a new stick
	}
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return false, problem.Newf("Keine Sicherung: Der Ordner %s fehlt. Steckt der USB-Stick?", "no backup is made, as the folder %s is missing: plug in the USB stick, or make the folder", dir)
	}
	if disk.Same(dir, dataDir) {
		return true, problem.Newf("%s liegt auf der Speicherkarte selbst. Steckt der USB-Stick, und heißt er FMSD?",
			"the backup folder %s is on the same disk as the log, and would be lost with it: plug in the USB stick, or choose another backup.dir", dir)
	}
	return true, nil
}

func (n *Nightly) isDue(cfg config.Config, now time.Time) bool {
	night := time.Date(now.Year(), now.Month(), now.Day(), nightHour, 0, 0, 0, now.Location())
	if night.After(now) {
		night = night.AddDate(0, 0, -1)
	}
	// A folder that takes no file is cheap to try again, and does take one as soon as a stick is mounted on it.
	tookNothing := errors.Is(n.failure, fs.ErrPermission) || errors.Is(n.failure, syscall.EROFS)
	mustWait := n.failure != nil && !tookNothing && now.Sub(n.tried).Abs() < retryAfter
	isFresh := func(c Copy) bool { return !c.Made.Before(night) && c.Made.Before(night.AddDate(0, 0, 1)) }
	return !mustWait && (n.failure != nil || !slices.ContainsFunc(ownCopies(cfg), isFresh))
}

func receiverIn(cfg config.Config) string { return unfitName.ReplaceAllString(cfg.Receiver, "_") }

func ownCopies(cfg config.Config) []Copy {
	return slices.DeleteFunc(Copies(cfg.Backup.Dir), func(c Copy) bool { return c.Receiver != receiverIn(cfg) })
}

func (n *Nightly) copy(ctx context.Context, cfg config.Config, now time.Time) error {
	dir, prefix := cfg.Backup.Dir, "fmsd-"+receiverIn(cfg)+"-"
	passphrase, err := Passphrase(cfg.Backup)
	if err != nil {
		return err
	}
	drafts, _ := fs.Glob(os.DirFS(dir), prefix+"????-??-??-??????.tar.gz-*"+draftSuffix)
	for _, draft := range drafts { // of a power cut
		_ = os.Remove(filepath.Join(dir, draft))
	}
	store.RemoveSnapshots(dir, retryAfter) // a newer one may be the hub's
	name := prefix + now.Format(dateLayout) + ".tar.gz"
	err = Save(ctx, Contents{
		Log: n.Log, Settings: n.Settings.Version(), DataDir: cfg.DataDir,
		ConfigFile: n.ConfigFile, Announcements: cfg.Backup.Announcements, Passphrase: passphrase,
	}, filepath.Join(dir, name))
	if err != nil {
		return err
	}
	if len(n.Log.Lost()) > 0 {
		return nil // the older copies may be all that is left of it
	}
	for _, old := range outdated(ownCopies(cfg)) {
		if old.Name != name { // the clock may be behind
			_ = os.Remove(filepath.Join(dir, old.Name))
		}
	}
	return nil
}

// outdated takes copies with the newest first. It counts days, and keeps two of each, so that trying things out pushes none away.
func outdated(copies []Copy) (old []Copy) {
	days, months := map[string]int{}, map[string]bool{}
	for _, c := range copies {
		day, month := c.Made.Format(time.DateOnly), c.Made.Format("2006-01")
		days[day]++
		isLatest := len(days) <= keptLatest && days[day] <= 2
		endsMonth := !months[month] && len(months) <= keptMonths
		months[month] = true
		if !isLatest && !endsMonth {
			old = append(old, c)
		}
	}
	return old
}
