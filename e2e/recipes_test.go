package e2e

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"fmsd/config"
	"fmsd/internal/lab/testkit"
	"fmsd/internal/output/webhook"
)

func recipePage(t *testing.T, name string) string {
	text, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func recipeBlocks(t *testing.T, page, language string) (blocks []string) {
	for _, m := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(recipePage(t, page), -1) {
		blocks = append(blocks, m[1])
	}
	if len(blocks) == 0 {
		t.Fatalf("%s has no %s", page, language)
	}
	return blocks
}

// The recipes name real services, so they are loaded and checked, and nothing is sent.
func TestRecipesLoad(t *testing.T) {
	for _, page := range []string{"mqtt.md", "integrations.md", "hub.md"} {
		for _, recipe := range recipeBlocks(t, page, "toml") {
			cfg, err := config.Load(testkit.WriteFile(t, "fmsd.toml", recipe))
			if err != nil {
				t.Fatalf("%s: %v\n%s", page, err, recipe)
			}
			for i, hook := range cfg.Webhooks {
				if hook.SecretFile != "" {
					cfg.Webhooks[i].SecretFile = testkit.WriteFile(t, "secret", "123:abc\n")
				}
			}
			if err := webhook.Check(cfg.Webhooks); err != nil {
				t.Errorf("%s: %v\n%s", page, err, recipe)
			}
		}
	}
}

func TestEventsPageMatchesTheSchema(t *testing.T) {
	for _, example := range recipeBlocks(t, "events.md", "json") {
		if err := testkit.SchemaError(t, example); err != nil {
			t.Errorf("%s: %v", example, err)
		}
	}
	fields := regexp.MustCompile(`(?m)^    "(\w+)": \{`).FindAllStringSubmatch(recipePage(t, "event.schema.json"), -1)
	if len(fields) == 0 {
		t.Fatal("found no field in the schema")
	}
	for _, field := range fields {
		if !strings.Contains(recipePage(t, "events.md"), "`"+field[1]+"`") {
			t.Errorf("events.md does not describe %s", field[1])
		}
	}
}
