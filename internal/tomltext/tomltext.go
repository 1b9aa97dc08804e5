// Package tomltext mends TOML as people type and paste it, where only one thing can be meant. Every line keeps its number.
package tomltext

import (
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/pelletier/go-toml/v2/unstable"
)

// Keys has the type of every dotted key.
type Keys map[string]reflect.Type

// KeysOf returns the keys of a struct with toml tags.
func KeysOf[T any]() Keys { return keysOf(reflect.TypeFor[T](), "") }

func keysOf(table reflect.Type, prefix string) Keys {
	keys := Keys{}
	for field := range table.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		if name == "" || name == "-" {
			continue
		}
		inner := field.Type
		if inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		keys[prefix+name] = inner
		if inner.Kind() == reflect.Slice {
			inner = inner.Elem()
		}
		if inner.Kind() == reflect.Struct {
			maps.Copy(keys, keysOf(inner, prefix+name+"."))
		}
	}
	return keys
}

var (
	// A text or comment is matched whole, so that blanks and Markdown's fences are only found outside them.
	textOrPasted = regexp.MustCompile(`(?s)"""(?:\\.|[^\\])*?"{3,5}|'''.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n]*` +
		`|[\p{Zs}\p{Cf}]|(?m:^\x60{3}\w*)`)
	wholeNumber = regexp.MustCompile(`^-?\d+$`)
	// Three digits after the mark may be thousands.
	decimalNumber = regexp.MustCompile(`^-?\d+([.,]\d\d?)?$`)
)

// Mend makes a web page's blanks plain, drops Markdown's fences, and adds or removes the quotes of a number as its key needs.
// A text stays as it is, since it may be a password or a path, unless its key has one of the names in compared.
// What cannot be mended is left for the decoder to refuse.
func Mend(text string, keys Keys, compared ...string) []byte {
	text = textOrPasted.ReplaceAllStringFunc(text, func(match string) string {
		switch match[0] {
		case '"', '\'', '#':
			return match
		case '`':
			return ""
		}
		return plainBlanks(match)
	})
	m := mender{keys: keys, compared: compared, text: text}
	var parser unstable.Parser
	parser.Reset([]byte(text))
	for table := ""; parser.NextExpression(); {
		if node := parser.Expression(); node.Kind == unstable.KeyValue {
			m.value(node.Value(), table+keyOf(node))
		} else {
			table = keyOf(node) + "."
		}
	}
	return append(m.mended, text[m.done:]...)
}

// plainBlanks turns a no-break space and its like into a plain one, and drops what has no width.
func plainBlanks(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Zs, r):
			return ' '
		case unicode.Is(unicode.Cf, r):
			return -1
		}
		return r
	}, text)
}

func keyOf(node *unstable.Node) string {
	var parts []string
	for key := node.Key(); key.Next(); {
		parts = append(parts, strings.ToLower(string(key.Node().Data))) // the decoder takes any case
	}
	return strings.Join(parts, ".")
}

type mender struct {
	keys     Keys
	compared []string
	text     string
	mended   []byte // stands for text[:done]
	done     int
}

func (m *mender) value(node *unstable.Node, key string) {
	switch node.Kind {
	case unstable.Array:
		for each := node.Children(); each.Next(); {
			m.value(each.Node(), key)
		}
	case unstable.InlineTable:
		for each := node.Children(); each.Next(); {
			m.value(each.Node().Value(), key+"."+keyOf(each.Node()))
		}
	case unstable.String, unstable.Integer:
		from, to := int(node.Raw.Offset), int(node.Raw.Offset+node.Raw.Length)
		m.mended = append(m.mended, m.text[m.done:from]+m.respelled(m.text[from:to], key)...)
		m.done = to
	default:
	}
}

// respelled returns a text or a whole number in the form that its key takes.
func (m *mender) respelled(typed, key string) string {
	wanted, isKnown := m.keys[key]
	if !isKnown {
		return typed
	}
	if wanted.Kind() == reflect.Slice {
		wanted = wanted.Elem()
	}
	bare := strings.ToLower(strings.Trim(plainBlanks(typed), `"' `))
	switch kind := wanted.Kind(); {
	case kind == reflect.String && wholeNumber.MatchString(typed):
		return `"` + typed + `"`
	case kind == reflect.Bool && (bare == "true" || bare == "false"):
		return bare
	case kind == reflect.Int && wholeNumber.MatchString(bare), kind == reflect.Float64 && decimalNumber.MatchString(bare):
		number, _ := strconv.ParseFloat(strings.Replace(bare, ",", ".", 1), 64) // TOML takes no leading zero
		return strconv.FormatFloat(number, 'f', -1, 64)
	case kind == reflect.Struct, slices.Contains(m.compared, key[strings.LastIndexByte(key, '.')+1:]):
		return plainBlanks(typed)
	}
	return typed
}
