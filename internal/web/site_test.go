package web

import (
	"io/fs"
	"regexp"
	"strings"
	"testing"

	"fmsd/fms"
	"fmsd/internal/event"
)

func TestEveryPhraseHasOneTranslation(t *testing.T) {
	used, translated := map[string]bool{}, map[string]string{}
	for status := range uint8(16) {
		used[fms.StatusText(fms.FromVehicle, status)], used[fms.StatusText(fms.ToVehicle, status)] = true, true
	}
	for _, kind := range event.Kinds {
		if kind.Unlisted != "" {
			used[kind.Unlisted+" {}"] = true
		}
		for _, signal := range kind.Signals {
			used[signal.Phrase()] = true
		}
	}
	phrase, entry := regexp.MustCompile(`\bt\("([^"]+)"|data-t>([^<]+)<`), regexp.MustCompile(`\["([^"]+)", "([^"]+)"\]`)
	var english []byte
	must(t, fs.WalkDir(files, ".", func(name string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		content, err := files.ReadFile(name)
		if strings.Contains(name, "/english/") {
			english = append(english, content...)
		}
		for _, m := range phrase.FindAllStringSubmatch(string(content), -1) {
			used[m[1]+m[2]] = true
		}
		return err
	}))
	for _, m := range entry.FindAllStringSubmatch(string(english), -1) {
		if !used[m[1]] || translated[m[1]] != "" && translated[m[1]] != m[2] || strings.Count(m[1], "{}") != strings.Count(m[2], "{}") {
			t.Errorf("lib/english: %q is unused, translated in two ways, or has other gaps than its translation", m[1])
		}
		translated[m[1]] = m[2]
	}
	for german := range used {
		if translated[german] == "" {
			t.Errorf("lib/english lacks %q", german)
		}
	}
}
