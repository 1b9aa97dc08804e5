package settings

import (
	"bytes"
	"encoding/json"
	"reflect"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"fmsd/internal/form"
	"fmsd/internal/problem"
)

const maxTextLength = 200

// itemKey may become part of a name in the log.
var itemKey = regexp.MustCompile(`^[a-z0-9-]{1,32}$`)

// Patch replaces whole fields, by their names. Names and rules have ways of their own.
type Patch map[string]json.RawMessage

// Apply is an edit for Store.Change.
func (p Patch) Apply(s *Settings) error {
	old := *s
	for name, value := range p {
		f, known := fieldNamed(name)
		if !known || f.isNaming() {
			return problem.Newf("Die Einstellung %.40q gibt es nicht.", "there is no setting %.40q", name)
		}
		f.value(s).SetZero()
		decoder := json.NewDecoder(bytes.NewReader(value))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(f.value(s).Addr().Interface()); err != nil {
			return problem.Newf("%s hat die falsche Form: %v", "%s has the wrong form: %v", name, err)
		}
	}
	s.keepSecrets(old)
	s.giveKeys()
	return nil
}

// Edits returns an edit for Change that touches only what a person has touched, and fails with form.Clashes.
func (s *Store) Edits(edits []form.Edit) func(*Settings) error {
	return func(draft *Settings) error {
		shown := s.base.shown(*draft)
		shown.Names, shown.Rules, shown.Order = nil, nil, nil
		touched, err := form.Apply(shown, edits)
		if err != nil {
			return err
		}
		return Patch(touched).Apply(draft)
	}
}

// checkLimits holds a field that is being changed to what any setting may be.
func (f field) checkLimits(s *Settings) error {
	if f.maxItems > 0 && f.value(s).Len() > f.maxItems {
		return form.Errorf(f.name, "Erlaubt sind %d Einträge.", "the limit is %d items", f.maxItems)
	}
	for _, p := range f.parts(s) {
		if f.isList && !itemKey.MatchString(itemOf(p.value).Key) {
			return form.Errorf(f.name, "Der Schlüssel eines Eintrags hat die falsche Form.", "an item's key has up to 32 small letters, digits and hyphens")
		}
		if err := checkTextsIn(p.value); err != nil {
			return form.At(p.path, err)
		}
	}
	return nil
}

func checkTextsIn(v reflect.Value) (err error) {
	switch v.Kind() { //nolint:exhaustive // no other kind holds a text
	case reflect.String:
		return checkText(v.String())
	case reflect.Slice:
		for i := 0; i < v.Len() && err == nil; i++ {
			err = checkTextsIn(v.Index(i))
		}
	case reflect.Struct:
		for i := 0; i < v.NumField() && err == nil; i++ {
			if f := v.Type().Field(i); f.Type != reflect.TypeFor[Hidden]() {
				name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
				err = form.At(name, checkTextsIn(v.Field(i)))
			}
		}
	}
	return err
}

func checkText(text string) error {
	if utf8.RuneCountInString(text) > maxTextLength || strings.ContainsFunc(text, unicode.IsControl) {
		return problem.Newf("„%.30s…“ ist zu lang oder hat mehrere Zeilen. Erlaubt sind %d Zeichen.", "%.30q is too long or has several lines: the limit is %d characters", text, maxTextLength)
	}
	return nil
}
