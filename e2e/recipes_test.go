package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"fmsd/internal/lab/testkit"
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

// recipeWith returns the block of integrations.md that holds a text.
func recipeWith(t *testing.T, language, text string) string {
	for _, block := range recipeBlocks(t, "integrations.md", language) {
		if strings.Contains(block, text) {
			return block
		}
	}
	t.Fatalf("no recipe has %s", text)
	return ""
}

const recipeSecret = "123456789:geheim-und-lang"

// recipeConfig writes a config file, and beside it the secrets that the recipes name.
func recipeConfig(t *testing.T, settings string) string {
	path := testkit.WriteFile(t, "fmsd.toml", settings)
	secrets := filepath.Join(filepath.Dir(path), "secrets")
	logCheck(t, os.Mkdir(secrets, 0o700))
	for _, name := range []string{"mqtt", "ntfy", "telegram", "divera", "chat"} {
		logCheck(t, os.WriteFile(filepath.Join(secrets, name), []byte(recipeSecret+"\n"), 0o600))
	}
	return path
}

// recipeTool returns a program that scripts/test puts into .tools. Without it the test is skipped, or fails under CI.
func recipeTool(t *testing.T, name string) string {
	testkit.Need(t, strings.Split(name, "/")[0])
	path := filepath.Join(testkit.Root(), ".tools", name)
	if _, err := os.Stat(path); err == nil {
		return path
	}
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv("CI") != "" {
		t.Fatal(err)
	} else if err != nil {
		t.Skipf("%s is missing: scripts/test installs it", name)
	}
	return path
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
