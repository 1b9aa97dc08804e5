package backup

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fmsd/config"
	"fmsd/internal/disk"
	"fmsd/internal/problem"
	"fmsd/internal/settings"
)

// replacedSuffix marks the config's files as they were before an Installation.
const replacedSuffix = ".before-restore"

// restoredConfig returns the files that a restore has left in ConfigDir, and the name of the config file among them.
// No link leads out of the directory, since root may be reading what the service's user can write.
func restoredConfig(dataDir, configFile string) (files map[string][]byte, main string, err error) {
	root, err := os.OpenRoot(dataDir)
	if err != nil {
		return nil, "", err
	}
	defer root.Close()
	files = map[string][]byte{}
	err = fs.WalkDir(root.FS(), ConfigDir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() {
			return err
		}
		name := strings.TrimPrefix(path, ConfigDir+"/")
		isFirstTOML := main == "" && filepath.Ext(name) == ".toml" && filepath.Dir(name) == "."
		if isFirstTOML || name == filepath.Base(configFile) {
			main = name
		}
		files[name], err = root.ReadFile(path)
		return err
	})
	return files, main, err
}

// ConfigWaits reports that a restore has brought a config which says more or other things than configFile, which may be "".
func ConfigWaits(dataDir, configFile string) bool {
	files, main, _ := restoredConfig(dataDir, configFile) // without one, nothing waits
	if main == "" || len(keyLines(files[main])) == 0 {
		return false
	}
	present, _ := os.ReadFile(configFile)
	if !slices.Equal(keyLines(present), keyLines(files[main])) {
		return true
	}
	// What is there may be newer, and the service cannot read the secrets.
	return slices.ContainsFunc(slices.Collect(maps.Keys(files)), func(name string) bool {
		_, err := os.Stat(filepath.Join(filepath.Dir(configFile), name))
		return name != main && errors.Is(err, fs.ErrNotExist)
	})
}

// StagedConfigWaits is ConfigWaits between Stage and Finish.
func StagedConfigWaits(dataDir, configFile string) bool {
	return ConfigWaits(filepath.Join(dataDir, checked), configFile)
}

// keyLines leaves out the comments, which differ between releases. A file that sets no key has none.
func keyLines(toml []byte) (lines []string) {
	for line := range strings.Lines(strings.TrimPrefix(string(toml), "\ufeff")) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			lines = append(lines, line)
		}
	}
	if !slices.ContainsFunc(lines, func(line string) bool { return line[0] != '[' }) {
		return nil
	}
	return lines
}

// An Installation is a restored config, checked and ready to replace the present one.
// Only a person may decide on that: a config can name programs, and send files to other machines.
type Installation struct {
	// Programs are those that it would have the daemon run.
	Programs []string

	dataDir, configFile string
	files               map[string][]byte // by their names beside configFile
}

// PrepareInstallation changes nothing. works says whether a daemon would start with a config.
func PrepareInstallation(dataDir, configFile string, works func(config.Config) error) (*Installation, error) {
	restored, main, err := restoredConfig(dataDir, configFile)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if main == "" {
		return nil, problem.New("Keine Sicherung hat eine Konfigurationsdatei mitgebracht. Eine mit Passwörtern kommt nur mit der Passphrase.",
			"no restore has brought a config file; one that holds secrets comes only with the passphrase")
	}
	dir, name := filepath.Dir(configFile), filepath.Base(configFile)
	if err := checkOwnFolder(configFile); err != nil {
		return nil, err
	}
	// The trial has the present files too, since a backup without secrets needs those.
	all, present := map[string][]byte{}, map[string]bool{name: true}
	named, _, _ := config.Files(configFile) // there may be no file yet
	for _, f := range named {
		if all[f.Name], err = os.ReadFile(f.Path); err != nil {
			return nil, err
		}
		present[f.Name] = true
	}
	maps.Copy(all, restored)
	all[name] = restored[main]
	trial, err := os.MkdirTemp("", "fmsd-config")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(trial)
	for name, content := range all {
		if err := settings.WriteFile(trial, name, content, 0o600); err != nil {
			return nil, err
		}
	}
	cfg, err := config.Load(filepath.Join(trial, name))
	if err == nil {
		err = works(cfg)
	}
	inPlace := func(text string) string { return strings.ReplaceAll(text, trial, dir) }
	if err != nil {
		return nil, problem.Newf("Mit der Konfiguration aus der Sicherung würde fmsd nicht starten: %s", "fmsd would not start with the backup's config: %s", inPlace(err.Error()))
	}
	if other := inPlace(cfg.DataDir); other != "" && !isSameFile(other, dataDir) {
		return nil, problem.Newf("Die Konfiguration aus der Sicherung setzt data_dir auf %q. Spielen Sie die Sicherung dort ein, mit --data-dir.",
			"the backup's config sets data_dir to %q: restore the backup there, with --data-dir", other)
	}

	in := &Installation{dataDir: dataDir, configFile: configFile, files: map[string][]byte{name: all[name]}}
	for _, source := range append([]config.Source{{Command: cfg.Audio.Command}}, cfg.Sources...) {
		if len(source.Command) > 0 {
			in.Programs = append(in.Programs, inPlace(fmt.Sprintf("%q", source.Command)))
		}
	}
	if named, _, err = config.Files(filepath.Join(trial, name)); err != nil {
		return nil, err
	}
	for _, f := range named {
		there, err := os.ReadFile(filepath.Join(dir, f.Name))
		isAnothers := err == nil && !present[f.Name] && !bytes.Equal(there, all[f.Name])
		if isHidden := strings.Contains("/"+f.Name, "/."); isAnothers || isHidden {
			return nil, problem.Newf("Die Konfiguration aus der Sicherung bringt %q mit. Versteckte Dateien schreibt fmsd nicht, und fremde ersetzt es nicht.",
				"the backup's config brings %q, and fmsd neither writes hidden files nor replaces those of others: move it away, or copy the config by hand", filepath.Join(dir, f.Name))
		}
		in.files[f.Name] = all[f.Name]
	}
	return in, nil
}

func isSameFile(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// checkOwnFolder refuses a folder such as /etc, where the names that an archive chooses could mean something to other programs.
func checkOwnFolder(configFile string) error {
	dir, _ := filepath.Abs(filepath.Dir(configFile))
	entries, err := os.ReadDir(dir)
	holdsMore := slices.ContainsFunc(entries, func(entry fs.DirEntry) bool { return entry.Name() != filepath.Base(configFile) })
	if err == nil && holdsMore && filepath.Base(dir) != "fmsd" {
		return problem.Newf("In %s liegt noch anderes. Nennen Sie mit --config eine Datei in einem leeren Ordner, oder in einem namens fmsd.",
			"%s holds other things too: give --config a file in an empty folder, or in one named fmsd", dir)
	}
	return err
}

// Install writes the files, with the owner and group of the present config file, and keeps those that it replaces.
func (in *Installation) Install() error {
	root, err := os.OpenRoot(filepath.Dir(in.configFile))
	if err != nil {
		return err
	}
	defer root.Close()
	main := filepath.Base(in.configFile)
	owner, err := root.Stat(main)
	if errors.Is(err, fs.ErrNotExist) {
		owner, err = root.Stat(".")
	}
	if err != nil {
		return err
	}
	// The config file comes last, so that a power cut never leaves it without what it names.
	others := slices.DeleteFunc(slices.Sorted(maps.Keys(in.files)), func(name string) bool { return name == main })
	for _, name := range append(others, main) {
		if err := replaceFile(root, owner, name, in.files[name]); err != nil {
			return err
		}
	}
	data, err := os.OpenRoot(in.dataDir)
	if err != nil {
		return err
	}
	defer data.Close()
	return data.RemoveAll(ConfigDir)
}

func replaceFile(root *os.Root, owner fs.FileInfo, name string, content []byte) error {
	give := func(name string) error {
		return disk.GiveTo(owner, func(uid, gid int) error { return root.Lchown(name, uid, gid) })
	}
	parts := strings.Split(name, "/")
	for i := 1; i < len(parts); i++ {
		if folder := filepath.Join(parts[:i]...); !has(root, folder) {
			if err := errors.Join(root.Mkdir(folder, 0o750), give(folder)); err != nil {
				return err
			}
		}
	}
	before, err := root.ReadFile(name)
	if err == nil && bytes.Equal(before, content) {
		return nil
	}
	if err == nil {
		if err := settings.WriteFile(root.Name(), name+replacedSuffix, before, 0o600); err != nil {
			return err
		}
	}
	mode := fs.FileMode(0o640)
	if bytes.HasPrefix(content, []byte("#!")) { // a source's command
		mode = 0o750
	}
	draft := name + draftSuffix
	if err := settings.WriteFile(root.Name(), draft, content, mode); err != nil {
		return err
	}
	if err := give(draft); err != nil {
		return err
	}
	return rename(root, draft, name)
}
