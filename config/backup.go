package config

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// StickDir is where the package mounts a USB stick that is named FMSD.
const StickDir = "/mnt/fmsd"

// Backup says where the nightly copy goes, and what it holds.
type Backup struct {
	Dir            string `toml:"dir"`
	Announcements  bool   `toml:"announcements"`
	PassphraseFile string `toml:"passphrase_file"`
	Passphrase     string `toml:"-"` // from the browser
}

func (b *Backup) complete(dir string) {
	anchor(dir, &b.Dir)
	anchorCredentials(dir, &b.PassphraseFile)
}

// A File is one that a config file names, in its own directory or below.
type File struct {
	Name   string // from that directory
	Path   string // where this process can read it
	Secret bool
}

// secretKeys can hold a secret in the config file itself. A webhook's address often is one.
var secretKeys = []string{"password", "token", "webhook", "heartbeat", "command"}

// Files returns the files that belong to a config file, and whether that may hold a secret itself.
func Files(path string) (files []File, holdsSecret bool, err error) {
	text, err := readText(path)
	if err != nil {
		return nil, false, err
	}
	var tables map[string]any
	if toml.Unmarshal(text, &tables) != nil {
		return nil, true, nil // it is being edited, and nothing is known of it
	}
	dir, _ := filepath.Abs(filepath.Dir(path))
	var visit func(key string, value any)
	visit = func(key string, value any) {
		switch value := value.(type) {
		case map[string]any:
			holdsSecret = holdsSecret || len(value) > 0 && slices.Contains(secretKeys, key)
			for name, inner := range value {
				visit(strings.ToLower(name), inner)
			}
		case []any:
			for _, inner := range value {
				visit(key, inner)
			}
		case string:
			holdsSecret = holdsSecret || slices.Contains(secretKeys, key) || key == "url" && strings.ContainsAny(value, "@?")
			if file, ok := fileBelow(dir, value); ok {
				file.Secret = strings.HasSuffix(key, "_file") || key == "command"
				files = append(files, file)
			}
		}
	}
	visit("", tables)
	return files, holdsSecret, nil
}

func fileBelow(dir, value string) (file File, ok bool) {
	place, readable := value, value
	anchor(dir, &place)
	anchorCredentials(dir, &readable)
	name, err := filepath.Rel(dir, place)
	if err != nil || !filepath.IsLocal(name) {
		return file, false
	}
	info, err := os.Stat(readable)
	return File{Name: name, Path: readable}, err == nil && info.Mode().IsRegular()
}
