package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/problem"
)

func edit(s *Store, key, text string) error {
	var edits []form.Edit
	if err := json.Unmarshal([]byte(text), &edits); err != nil {
		panic(err)
	}
	return s.Change(Request{Basis: form.Basis{Key: key}}, s.Edits(edits))
}

func hookNames(c config.Config) (names []string) {
	for _, hook := range c.Webhooks {
		names = append(names, hook.Name)
	}
	return names
}

func TestEverySettingIsDeclaredInFull(t *testing.T) {
	for _, f := range fields {
		if f.name == "" || f.label.German == "" || f.label.English == "" {
			t.Errorf("field %d of Settings lacks a tag: %+v", f.index, f)
		}
		for _, key := range f.lockedBy {
			configAt(new(config.Config), key) // panics if there is none
		}
	}
}

func TestTwoPeopleChangeThePushServices(t *testing.T) {
	s := open(t, t.TempDir(), "")
	must(t, edit(s, "", `[{"path": "push/#a", "now": {"key": "a", "service": "ntfy", "address": "nord", "secret": "hush"}}]`))
	must(t, edit(s, "", `[{"path": "push/#b", "now": {"key": "b", "service": "ntfy", "address": "sued"}}]`))
	must(t, edit(s, "", `[{"path": "push/#a/faults", "now": true}]`))
	must(t, edit(s, "", `[{"path": "push/#b/address", "was": "sued", "now": "ost"}]`))
	if c := s.Config(); !slices.Equal(hookNames(c), []string{"push-a", "push-b"}) || c.Webhooks[0].Secret != "hush" {
		t.Errorf("got %+v", c.Webhooks)
	}
	err := edit(s, "", `[{"path": "title", "now": "Nord"}, {"path": "push/#b/address", "was": "sued", "now": "west"}]`)
	if clashes, _ := errors.AsType[form.Clashes](err); len(clashes) != 1 || clashes[0].Stored != "ost" || s.View().Title != "" {
		t.Errorf("a clash should name the stored value and save nothing; got %v", err)
	}
	err = edit(s, "", `[{"path": "push/#a", "was": {"key": "a"}}]`)
	if told, _ := json.Marshal(err); !errors.As(err, new(form.Clashes)) || strings.Contains(string(told), "hush") {
		t.Errorf("got %s", told)
	}
	must(t, edit(s, "", `[{"path": "push/#a", "was": {"key": "a", "service": "ntfy", "address": "nord", "faults": true, "has_secret": true}}]`))
	if names := hookNames(s.Config()); !slices.Equal(names, []string{"push-b"}) {
		t.Errorf("the other service has lost its place in the log: %v", names)
	}
}

func TestAResendDoesNothingTwiceEvenAfterARestart(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, "")
	must(t, edit(s, "first", `[{"path": "title", "now": "eins"}]`))
	must(t, edit(s, "second", `[{"path": "title", "was": "eins", "now": "zwei"}]`))
	undo := Request{Basis: form.Basis{Key: "undo", Revision: s.View().Revision}}
	must(t, s.Undo(undo, 2))
	s = open(t, dir, "")
	must(t, s.Undo(undo, 2))
	must(t, edit(s, "second", `[{"path": "title", "was": "eins", "now": "zwei"}]`))
	if v := s.View(); v.Title != "eins" || v.Revision != "3" {
		t.Errorf("got %q at revision %s", v.Title, v.Revision)
	}
}

func TestMistakesAreGermanAndAtTheirField(t *testing.T) {
	s := open(t, t.TempDir(), "")
	for path, edits := range map[string]string{
		"test_windows/#w/to":    `[{"path": "test_windows/#w", "now": {"key": "w", "day": "Samstag", "from": "12:00", "to": "11:00"}}]`,
		"test_windows/#w/loops": `[{"path": "test_windows/#w", "now": {"key": "w", "day": "Samstag", "from": "12:00", "to": "12:10", "loops": ["512"]}}]`,
		"broker/user":           `[{"path": "broker/url", "now": "localhost"}, {"path": "broker/secret", "now": "hush"}]`,
		"broker/url":            `[{"path": "broker/url", "now": "http://localhost"}]`,
		"push/#p/address":       `[{"path": "push/#p", "now": {"key": "p", "service": "ntfy", "address": "Süd"}}]`,
		"title":                 `[{"path": "title", "now": "zwei\nZeilen"}]`,
	} {
		err := edit(s, "", edits)
		if p, _ := errors.AsType[problem.Problem](err); form.FieldOf(err) != path || p.German == "" || strings.Contains(p.German, p.English) {
			t.Errorf("%s: got %q at %q", path, p.German, form.FieldOf(err))
		}
	}
}

func TestNothingChangesBeforeItsEffectsAreAgreedTo(t *testing.T) {
	s := open(t, t.TempDir(), "")
	var shown config.Log
	r := Request{Basis: form.Basis{Revision: "0"}, Effects: func(step Step) ([]form.Effect, error) {
		shown = step.New.Log
		return []form.Effect{{Grave: true}}, nil
	}}
	shorter := Patch{"keep": json.RawMessage(`"30d"`)}.Apply
	if err := s.Change(r, shorter); !errors.As(err, new(form.Question)) || s.View().Keep != "" {
		t.Fatalf("got %v", err)
	}
	r.Confirmed = true
	if must(t, s.Change(r, shorter)); s.Config().Log != shown {
		t.Errorf("%+v was shown, and %+v done", shown, s.Config().Log)
	}
}

// Any sequence of changes, undos, redos and restarts behaves like two stacks.
func TestUndoAndRedo(t *testing.T) {
	random, dir := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	s, titles, at := open(t, dir, ""), []string{""}, 0
	for step := range 60 {
		switch random.IntN(4) {
		case 0:
			titles, at = append(titles[:at+1], fmt.Sprint(step)), at+1
			must(t, s.Change(Request{Change: Change{"name", titles[at]}}, Patch{"title": fmt.Appendf(nil, "%q", titles[at])}.Apply))
		case 1:
			if err := s.Undo(Request{}, at); (err == nil) != (at > 0) {
				t.Fatalf("step %d: undo gives %v", step, err)
			}
			at = max(at-1, 0)
		case 2:
			if err := s.Redo(Request{}); (err == nil) != (at+1 < len(titles)) {
				t.Fatalf("step %d: redo gives %v", step, err)
			}
			at = min(at+1, len(titles)-1)
		default:
			s = open(t, dir, "")
		}
		if v := s.View(); v.Title != titles[at] || v.Last.Detail != titles[at] || v.Undone.Detail != append(slices.Clip(titles), "")[at+1] {
			t.Fatalf("step %d: at %d of %q, got %q, last %v, undone %v", step, at, titles, v.Title, v.Last, v.Undone)
		}
	}
}

func TestUndoOnlyTakesBackWhatWasSeen(t *testing.T) {
	s := open(t, t.TempDir(), "")
	must(t, patch(s, `{"title": "eins"}`))
	seen := Request{Basis: form.Basis{Revision: s.View().Revision}}
	must(t, s.Undo(Request{}, 1))
	must(t, patch(s, `{"title": "anders"}`))
	if s.Undo(seen, 1) == nil {
		t.Error("another change with the same number was taken back")
	}
}

func TestTheReleasedFileOpensWhole(t *testing.T) {
	released, err := os.ReadFile(filepath.Join("testdata", "settings-0029e9e.json"))
	must(t, err)
	dir := t.TempDir()
	must(t, WriteFile(dir, FileName, released, 0o600))
	s := open(t, dir, "")
	must(t, s.Fault())
	c := s.Config()
	got := fmt.Sprintln(c.Web.Title, c.Station.Groups, c.Audio.Device, c.Sources[0].Device, c.Decode.Modes, c.Decode.POCSAG.OnlyListed, c.Announcement.Enabled,
		c.Decode.TestWindows[0].Loops, c.Log.KeepTexts.For, c.MQTT.Password, hookNames(c), len(c.Resolve.Rows), len(c.Resolve.MoreRegions))
	if want := "Feuerwehr Musterdorf [Musterdorf] Funk4m Funk2m [fms] true true [51201] 720h0m0s invented [push-ntfy-1 push-ntfy-2] 3 1\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}

	// All that it held is still there after a change.
	must(t, edit(s, "", `[{"path": "push/#ntfy-2/faults", "was": true}]`))
	must(t, s.Undo(Request{}, s.View().Number))
	written, err := os.ReadFile(filepath.Join(dir, FileName))
	must(t, err)
	for line := range strings.Lines(string(released)) {
		if line = strings.Trim(line, " ,\n"); !strings.Contains(string(written), line) && !strings.HasPrefix(line, `"format"`) {
			t.Errorf("%s is lost", line)
		}
	}
}

func TestASandboxStartsNoSourceAndNoOutput(t *testing.T) {
	s := Open(t.TempDir(), Base{Config: config.Default(), Sandbox: true})
	must(t, patch(s, `{"title": "Demo", "source": {"device": "USB"}, "broker": {"url": "localhost"}, "push": [{"service": "ntfy", "address": "nord"}]}`))
	if c := s.Config(); c.Web.Title != "Demo" || c.Audio.Device != "" || c.MQTT.URL != "" || len(c.Webhooks) > 0 || len(s.View().Push) != 1 {
		t.Errorf("got %+v", c)
	}
}
