package form

import (
	"encoding/json"
	"errors"
	"testing"
)

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatal(err)
	}
	return value
}

func TestEditsMergeOrClash(t *testing.T) {
	stored := decode[any](t, `{"title": "B", "ticks": ["a", "c"], "list": [{"key": "1", "x": "B", "y": "A"}]}`)
	for edits, want := range map[string]string{
		`[{"path": "title", "was": "B", "now": "C"}]`:                                 `{"title":"C"}`,
		`[{"path": "title", "was": "A", "now": "B"}]`:                                 `{"title":"B"}`,
		`[{"path": "title", "was": "A", "now": "C"}]`:                                 `[{"path":"title","stored":"B"}]`,
		`[{"path": "new/on", "was": false, "now": true}]`:                             `{"new":{"on":true}}`,
		`[{"path": "ticks", "was": ["a"], "now": ["b"]}]`:                             `{"ticks":["c","b"]}`,
		`[{"path": "ticks", "was": ["a"], "now": []}]`:                                `[{"path":"ticks","stored":["a","c"]}]`,
		`[{"path": "ticks", "was": ["a", "b", "c"], "now": ["b"]}]`:                   `[{"path":"ticks","stored":["a","c"]}]`,
		`[{"path": "list/#1/y", "was": "A", "now": "C"}]`:                             `{"list":[{"key":"1","x":"B","y":"C"}]}`,
		`[{"path": "list/#2", "now": {"key": "2"}}, {"path": "list/#2/x", "now": 1}]`: `{"list":[{"key":"1","x":"B","y":"A"},{"key":"2","x":1}]}`,
		`[{"path": "list/#1", "was": {"key": "1", "x": "B", "y": "A", "z": ""}}]`:     `{"list":[]}`,
		`[{"path": "list/#1", "was": {"key": "1", "x": "A", "y": "A"}}]`:              `[{"path":"list/#1","stored":{"key":"1","x":"B","y":"A"}}]`,
		`[{"path": "list/#2", "was": {"key": "2"}}]`:                                  `{"list":[{"key":"1","x":"B","y":"A"}]}`,
		`[{"path": "list/#2/x", "now": 1}, {"path": "list/#2/y", "now": 1}]`:          `[{"path":"list/#2","stored":null,"gone":true}]`,
	} {
		var result any
		result, err := Apply(stored, decode[[]Edit](t, edits))
		if err != nil {
			result = err
		}
		if got, _ := json.Marshal(result); string(got) != want {
			t.Errorf("%s\n got %s\nwant %s", edits, got, want)
		}
	}
}

func TestAQuestionIsAskedUntilItIsAnsweredForThisRevision(t *testing.T) {
	some := func() ([]Effect, error) { return []Effect{{Grave: true}}, nil }
	for basis, asked := range map[Basis]bool{
		{}: false, {Revision: "2"}: true, {Revision: "1", Confirmed: true}: true, {Revision: "2", Confirmed: true}: false,
	} {
		if q, got := errors.AsType[Question](basis.Ask("2", some)); got != asked || asked && q.Revision != "2" {
			t.Errorf("%+v: got %+v", basis, q)
		}
	}
	if err := (Basis{Revision: "2"}).Ask("2", func() ([]Effect, error) { return nil, nil }); err != nil {
		t.Errorf("without effects: %v", err)
	}
}
