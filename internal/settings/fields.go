package settings

import (
	"encoding"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"fmsd/config"
	"fmsd/internal/form"
	"fmsd/internal/problem"
)

// An applier is a setting, or an item of one, that is not a plain copy of a part of the config.
// It must not write into the slices that the config has.
type applier interface{ apply(*config.Config) error }

// A checker finds mistakes before the config does, and words them for a person, at their field.
type checker interface{ check() error }

// A shower is an applier that can tell what the config file has set in its place.
type shower interface{ show(config.Config) }

type keyed interface{ item() *Item }

// A field is what the tags of Settings say of one setting.
type field struct {
	index    int
	name     string
	lockedBy []string
	label    problem.Problem
	maxItems int
	isList   bool // of items
}

var fields = declaredFields()

func declaredFields() (all []field) {
	for _, f := range reflect.VisibleFields(reflect.TypeFor[Settings]()) {
		name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		maxItems, _ := strconv.Atoi(f.Tag.Get("max"))
		all = append(all, field{
			index: f.Index[0], name: name, lockedBy: strings.Fields(f.Tag.Get("config")), maxItems: maxItems,
			label:  problem.New(f.Tag.Get("de"), f.Tag.Get("en")),
			isList: f.Type.Kind() == reflect.Slice && reflect.PointerTo(f.Type.Elem()).Implements(reflect.TypeFor[keyed]()),
		})
	}
	return all
}

func fieldNamed(name string) (field, bool) {
	if i := slices.IndexFunc(fields, func(f field) bool { return f.name == name }); i >= 0 {
		return fields[i], true
	}
	return field{}, false
}

func (f field) value(s *Settings) reflect.Value { return reflect.ValueOf(s).Elem().Field(f.index) }

func (f field) isSet(s *Settings) bool {
	v := f.value(s)
	return !v.IsZero() && (v.Kind() != reflect.Slice || v.Len() > 0)
}

func (f field) differs(a, b *Settings) bool {
	return (f.isSet(a) || f.isSet(b)) && !reflect.DeepEqual(f.value(a).Interface(), f.value(b).Interface())
}

// isNaming says that the field is changed row by row, through routes of its own.
func (f field) isNaming() bool { return f.name == "names" || f.name == "rules" || f.name == "order" }

// A part is what is in force or not as a whole: a setting, or one item of a list.
type part struct {
	field
	path  string
	value reflect.Value
}

func (f field) parts(s *Settings) (parts []part) {
	v := f.value(s)
	if !f.isList && f.isSet(s) {
		return []part{{f, f.name, v}}
	}
	for i := 0; f.isList && i < v.Len(); i++ {
		parts = append(parts, part{f, form.ItemPath(f.name, itemOf(v.Index(i)).Key), v.Index(i)})
	}
	return parts
}

func itemOf(v reflect.Value) *Item {
	k, _ := reflect.TypeAssert[keyed](v.Addr())
	return k.item()
}

// apply puts the part into the config, which is not to be used after an error.
func (p part) apply(c *config.Config) error {
	if own, ok := reflect.TypeAssert[checker](p.value); ok {
		if err := own.check(); err != nil {
			return err
		}
	}
	if err := p.put(c); err != nil {
		return err
	}
	return c.Check()
}

func (p part) put(c *config.Config) error {
	if own, ok := reflect.TypeAssert[applier](p.value); ok {
		return own.apply(c)
	}
	if len(p.lockedBy) == 0 {
		return nil
	}
	target := configAt(c, p.lockedBy[0])
	if p.isList {
		target.Set(reflect.Append(target.Slice3(0, target.Len(), target.Len()), reflect.Zero(target.Type().Elem())))
		target = target.Index(target.Len() - 1)
	}
	return convert(target, p.value)
}

// show sets the field to what the config has, as far as a browser may know that.
func (f field) show(s *Settings, c config.Config) {
	v := f.value(s)
	v.SetZero()
	one := v.Type()
	if f.isList {
		one = one.Elem()
	}
	if own, ok := reflect.TypeAssert[shower](v.Addr()); ok {
		own.show(c)
	} else if len(f.lockedBy) > 0 && !one.Implements(reflect.TypeFor[applier]()) {
		_ = convert(v, configAt(&c, f.lockedBy[0])) // only reading a text can fail
	}
}

// configAt finds a key such as "web.title".
func configAt(c *config.Config, key string) reflect.Value {
	v := reflect.ValueOf(c).Elem()
	for name := range strings.SplitSeq(key, ".") {
		all := reflect.VisibleFields(v.Type())
		i := slices.IndexFunc(all, func(f reflect.StructField) bool { return f.Tag.Get("toml") == name })
		if i < 0 {
			panic("a setting names the config key " + key + ", which does not exist")
		}
		v = v.FieldByIndex(all[i].Index)
	}
	return v
}

// convert copies between a setting and the config, in either direction. Structs go by the names that both have.
func convert(to, from reflect.Value) error {
	reader, readsText := reflect.TypeAssert[encoding.TextUnmarshaler](to.Addr())
	switch {
	case from.Type().AssignableTo(to.Type()):
		to.Set(from)
	case readsText && from.String() == "":
	case readsText:
		return reader.UnmarshalText([]byte(from.String()))
	case to.Kind() == reflect.String:
		to.SetString(asText(from.Interface()))
	case to.Kind() == reflect.Slice:
		to.Set(reflect.MakeSlice(to.Type(), from.Len(), from.Len()))
		for i := range from.Len() {
			if err := convert(to.Index(i), from.Index(i)); err != nil {
				return err
			}
		}
	case to.Kind() == reflect.Struct:
		for _, f := range reflect.VisibleFields(to.Type()) {
			if source := from.FieldByName(f.Name); source.IsValid() && f.IsExported() {
				if err := convert(to.FieldByIndex(f.Index), source); err != nil {
					return err
				}
			}
		}
	default:
		to.Set(from.Convert(to.Type()))
	}
	return nil
}

func asText(value any) string {
	switch r, isRetention := value.(config.Retention); {
	case !isRetention:
		return fmt.Sprint(value)
	case r.Never:
		return "never"
	case r.For == 0:
		return ""
	default:
		return fmt.Sprintf("%.4gd", r.For.Hours()/24)
	}
}

// giveKeys completes items from a file or a client that knows no keys. The same list always gets the same keys.
func (s *Settings) giveKeys() {
	for _, f := range fields {
		if !f.isList {
			continue
		}
		taken := map[string]bool{}
		var keyless []part
		for _, p := range f.parts(s) {
			if key := itemOf(p.value).Key; key == "" || taken[key] {
				keyless = append(keyless, p)
			} else {
				taken[key] = true
			}
		}
		for _, p := range keyless {
			prefix := ""
			if push, ok := reflect.TypeAssert[Push](p.value); ok {
				prefix = push.Service + "-" // which keeps the place in the log that an earlier release gave it
			}
			n := 1
			for taken[prefix+strconv.Itoa(n)] {
				n++
			}
			itemOf(p.value).Key = prefix + strconv.Itoa(n)
			taken[itemOf(p.value).Key] = true
		}
	}
}

// clone is deep enough for a change, which replaces items but does not write into their lists.
func (s Settings) clone() Settings {
	for _, f := range fields {
		if v := f.value(&s); v.Kind() == reflect.Slice {
			v.Set(reflect.AppendSlice(reflect.Zero(v.Type()), v))
		}
	}
	return s
}
