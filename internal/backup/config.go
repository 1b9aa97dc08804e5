package backup

import (
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"fmsd/config"
)

// configFiles returns the config file and those beside or below it that it names.
func configFiles(file string, withSecrets bool) (open, secret []File, err error) {
	if file == "" {
		return nil, nil, nil
	}
	named, holdsSecret, err := config.Files(file)
	if err != nil {
		return nil, nil, err
	}
	named = append(named, config.File{Name: filepath.Base(file), Path: file, Secret: holdsSecret})
	for _, f := range named {
		name := path.Join(configDir, f.Name)
		isTaken := slices.ContainsFunc(slices.Concat(open, secret), func(taken File) bool { return taken.Name == name })
		if f.Secret && !withSecrets || isTaken {
			continue
		}
		if info, err := os.Stat(f.Path); err == nil && info.Size() > maxFileBytes {
			continue // a recording, which is no part of the set-up
		}
		content, err := os.ReadFile(f.Path)
		if err != nil {
			return nil, nil, fmt.Errorf("a file of the config cannot be read: %w", err)
		}
		if f.Secret {
			secret = append(secret, File{name, content})
		} else {
			open = append(open, File{name, content})
		}
	}
	return open, secret, nil
}

func isConfigFile(name string) bool { return strings.HasPrefix(name, configDir+"/") }
