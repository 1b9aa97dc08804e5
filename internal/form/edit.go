package form

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"
)

// An Edit is one thing that a person touched. Its path goes through JSON: "broker/url", or "push/#a1/address" for
// the item of a list whose "key" is a1. An item is added by an edit without Was, and removed by one without Now.
type Edit struct {
	Path string `json:"path"`
	Was  any    `json:"was"`
	Now  any    `json:"now"`
}

// ItemPath is the path of a list's item.
func ItemPath(list, key string) string { return list + "/#" + key }

// A Clash is a value that somebody else has changed since the person saw it.
type Clash struct {
	Path   string `json:"path"`
	Stored any    `json:"stored"`
	Gone   bool   `json:"gone,omitempty"` // the path is that of an item which has been removed
}

// Clashes refuse a change as a whole.
type Clashes []Clash

func (Clashes) Error() string { return "somebody else has changed the same in the meantime" }

// Apply lays edits over the JSON form of stored, and returns the top-level fields that they touch.
// An edit that is in force already does nothing. The error is of type Clashes.
func Apply(stored any, edits []Edit) (map[string]json.RawMessage, error) {
	var tree any
	content, _ := json.Marshal(stored) // what a page was sent always encodes
	_ = json.Unmarshal(content, &tree)

	var clashes Clashes
	for _, e := range edits {
		steps := strings.Split(e.Path, "/")
		current, goneItem := find(tree, steps)
		merged, fits := merge(e.Was, current, e.Now)
		switch {
		case goneItem != "":
			if !slices.ContainsFunc(clashes, func(c Clash) bool { return c.Path == goneItem }) {
				clashes = append(clashes, Clash{Path: goneItem, Gone: true})
			}
		case fits:
			tree = put(tree, steps, merged)
		default:
			clashes = append(clashes, Clash{Path: e.Path, Stored: current})
		}
	}
	if clashes != nil {
		return nil, clashes
	}
	touched := map[string]json.RawMessage{}
	for _, e := range edits {
		name, _, _ := strings.Cut(e.Path, "/")
		touched[name], _ = json.Marshal(child(tree, name))
	}
	return touched, nil
}

// merge returns the value that honours both the stored change and the person's, if there is one.
func merge(was, stored, now any) (merged any, fits bool) {
	if same(stored, was) || same(stored, now) {
		return now, true
	}
	// Ticks in a list of choices merge one by one. No tick at all often means "every one", which neither may get unasked.
	before, theirs, mine := choices(was), choices(stored), choices(now)
	both := slices.DeleteFunc(slices.Clone(theirs), func(v any) bool { return slices.Contains(before, v) && !slices.Contains(mine, v) })
	for _, v := range mine {
		if !slices.Contains(before, v) && !slices.Contains(both, v) {
			both = append(both, v)
		}
	}
	return both, len(theirs) > 0 && len(mine) > 0 && len(both) > 0
}

// choices returns a list of texts or numbers, and nil for anything else.
func choices(value any) []any {
	list, _ := value.([]any)
	if slices.ContainsFunc(list, func(v any) bool { return v == nil || !reflect.TypeOf(v).Comparable() }) {
		return nil
	}
	return list
}

func same(a, b any) bool { return reflect.DeepEqual(withoutEmpty(a), withoutEmpty(b)) }

// withoutEmpty makes "", false, 0, [] and {} the same as a value that is left out.
func withoutEmpty(value any) any {
	switch v := value.(type) {
	case map[string]any:
		kept := map[string]any{}
		for name, part := range v {
			part = withoutEmpty(part)
			if part != nil {
				kept[name] = part
			}
		}
		if len(kept) > 0 {
			return kept
		}
	case []any:
		var kept []any
		for _, part := range v {
			kept = append(kept, withoutEmpty(part))
		}
		if len(kept) > 0 {
			return kept
		}
	case string, bool, float64:
		if !reflect.ValueOf(v).IsZero() {
			return v
		}
	}
	return nil
}

func indexOfItem(list []any, key string) int {
	return slices.IndexFunc(list, func(item any) bool { return child(item, "key") == key })
}

func child(node any, step string) any {
	if key, isItem := strings.CutPrefix(step, "#"); isItem {
		list, _ := node.([]any)
		if i := indexOfItem(list, key); i >= 0 {
			return list[i]
		}
		return nil
	}
	object, _ := node.(map[string]any)
	return object[step]
}

// find returns the value at a path, or the path of an item on the way that is not there.
func find(node any, steps []string) (value any, goneItem string) {
	for i, step := range steps {
		node = child(node, step)
		if node == nil && strings.HasPrefix(step, "#") && i < len(steps)-1 {
			return nil, strings.Join(steps[:i+1], "/")
		}
	}
	return node, ""
}

func put(node any, steps []string, value any) any {
	if len(steps) == 0 {
		return value
	}
	value = put(child(node, steps[0]), steps[1:], value)
	key, isItem := strings.CutPrefix(steps[0], "#")
	if !isItem {
		object, ok := node.(map[string]any)
		if !ok {
			object = map[string]any{}
		}
		object[steps[0]] = value
		return object
	}
	list, _ := node.([]any)
	switch i := indexOfItem(list, key); {
	case i >= 0 && value == nil:
		return slices.Delete(list, i, i+1)
	case i >= 0:
		list[i] = value
	case value != nil:
		return append(list, value)
	}
	return list
}
