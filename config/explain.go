package config

import (
	"cmp"
	"encoding"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"fmsd/internal/tomltext"
)

// explain turns the TOML library's error into one line with cause and cure.
// It never quotes the file, whose line may hold a password.
func explain(path string, text []byte, err error) error {
	bad, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return fmt.Errorf("%s: %s", path, strings.TrimPrefix(err.Error(), "toml: "))
	}
	row, _ := bad.Position()
	key, problem := strings.ToLower(strings.Join(bad.Key(), ".")), strings.TrimPrefix(bad.Error(), "toml: ")
	known := tomltext.KeysOf[Config]()

	switch _, unknown := errors.AsType[*toml.StrictMissingError](err); {
	case unknown:
		problem = fmt.Sprintf("unknown key %q: %s", key, suggest(key, known))
	case known[key] != nil && strings.HasPrefix(problem, "cannot "):
		problem = fmt.Sprintf("%s has the wrong form: write it as %s", key, form(key, known[key]))
	case strings.Contains(problem, "already"):
		problem += ": keep only one of the two"
	case strings.Contains(problem, "not a duration"), strings.Contains(problem, "is no level"):
	default:
		problem += ": " + cmp.Or(tomltext.Cure(text, row), `write key = "value", with text in quotes and comments after #`)
	}
	return fmt.Errorf("%s:%d: %s", path, row, problem)
}

func suggest(key string, known tomltext.Keys) string {
	const maxTypos = 2
	table, name := splitKey(key)
	var siblings, elsewhere []string
	for _, candidate := range slices.Sorted(maps.Keys(known)) {
		switch candidateTable, candidateName := splitKey(candidate); {
		case candidateTable == table:
			siblings = append(siblings, candidateName)
		case candidateName == name && candidateTable == "":
			elsewhere = append(elsewhere, "above the first [section]")
		case candidateName == name:
			elsewhere = append(elsewhere, "under "+header(candidateTable, known[candidateTable]))
		}
	}
	if len(elsewhere) > 0 {
		return "it belongs " + strings.Join(elsewhere, " or ")
	}
	if len(siblings) == 0 {
		return suggest(table, known)
	}
	nearest := slices.MinFunc(siblings, func(a, b string) int { return cmp.Compare(edits(a, name), edits(b, name)) })
	if edits(nearest, name) <= maxTypos {
		return fmt.Sprintf("did you mean %q?", nearest)
	}
	return "the keys here are " + strings.Join(siblings, ", ")
}

func splitKey(key string) (table, name string) {
	dot := strings.LastIndexByte(key, '.')
	return key[:max(dot, 0)], key[dot+1:]
}

// edits is the Levenshtein distance.
func edits(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

func header(key string, t reflect.Type) string {
	if t.Kind() == reflect.Slice {
		return "[[" + key + "]]"
	}
	return "[" + key + "]"
}

func form(key string, t reflect.Type) string {
	switch kind := t.Kind(); {
	case t == reflect.TypeFor[Level]():
		return `a number such as 30, or as "30 45" for two channels`
	case t == reflect.TypeFor[Duration]():
		return `a time with its unit, in quotes, such as "10m"`
	case kind == reflect.Slice && reflect.PointerTo(t.Elem()).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()):
		return `a list of texts in quotes, such as ["1234567", "0123456b"]`
	case kind == reflect.Struct, kind == reflect.Map, kind == reflect.Slice && t.Elem().Kind() == reflect.Struct:
		return "a section, " + header(key, t)
	case kind == reflect.Slice && t.Elem().Kind() == reflect.String:
		return `a list of texts in quotes, such as ["a", "b"]`
	case kind == reflect.Slice:
		return "a list of numbers, such as [1, 2]"
	case kind == reflect.String:
		return `text in "quotes"`
	case kind == reflect.Bool:
		return "true or false"
	case kind == reflect.Int:
		return "a whole number, with digits only"
	default:
		return "a number, such as 2400 or 1060.5"
	}
}
