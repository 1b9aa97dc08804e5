package web

import (
	"io/fs"
	"regexp"
	"strings"
	"testing"

	"fmsd/fms"
)

func TestEveryPhraseHasOneTranslation(t *testing.T) {
	used, translated := map[string]bool{}, map[string]bool{}
	for status := range uint8(16) {
		used[fms.StatusText(fms.FromVehicle, status)], used[fms.StatusText(fms.ToVehicle, status)] = true, true
	}
	phrase, entry := regexp.MustCompile(`\bt\("([^"]+)"|data-t>([^<]+)<`), regexp.MustCompile(`\["([^"]+)", "([^"]+)"\]`)
	must(t, fs.WalkDir(files, ".", func(name string, d fs.DirEntry, err error) error {
		if err != nil || d.IsDir() {
			return err
		}
		content, err := files.ReadFile(name)
		for _, m := range phrase.FindAllStringSubmatch(string(content), -1) {
			used[m[1]+m[2]] = true
		}
		return err
	}))
	english, err := files.ReadFile("static/lib/english.js")
	must(t, err)
	for _, m := range entry.FindAllStringSubmatch(string(english), -1) {
		if !used[m[1]] || translated[m[1]] || strings.Count(m[1], "{}") != strings.Count(m[2], "{}") {
			t.Errorf("english.js: %q is unused, doubled, or has other gaps than its translation", m[1])
		}
		translated[m[1]] = true
	}
	for german := range used {
		if !translated[german] {
			t.Errorf("english.js lacks %q", german)
		}
	}
}
