package testkit

import (
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

// The published schema lets consumers accept fields of later releases. Our own outputs may have none that it lacks.
var eventSchema = sync.OnceValues(func() (*jsonschema.Schema, error) {
	c := jsonschema.NewCompiler()
	c.AssertFormat()
	strict := map[string]any{"$ref": "event.schema.json", "unevaluatedProperties": false}
	path := filepath.Join(Root(), "docs", "strict.json")
	if err := c.AddResource(path, strict); err != nil {
		return nil, err
	}
	return c.Compile(path)
})

// SchemaError says how the JSON of one event departs from docs/event.schema.json, or returns nil.
func SchemaError(t testing.TB, event string) error {
	t.Helper()
	schema, err := eventSchema()
	if err != nil {
		t.Fatal(err)
	}
	value, err := jsonschema.UnmarshalJSON(strings.NewReader(event))
	if err != nil {
		return err
	}
	return schema.Validate(value)
}
