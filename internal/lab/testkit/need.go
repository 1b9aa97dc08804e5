package testkit

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

// Slow skips a test under "go test -short". It is for those that take more than a few tenths of a second.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}

// installs has, for each program, the function that installs it once.
var installs sync.Map

// Need says which outside programs a test runs, by their names in scripts/need. Under -short the test is skipped.
// Under scripts/test, those that are missing are installed.
func Need(t testing.TB, programs ...string) {
	t.Helper()
	if testing.Short() {
		t.Skipf("-short runs no outside program, and this needs %v", programs)
	}
	if os.Getenv("FMSD_INSTALL") == "" {
		return
	}
	for _, program := range programs {
		install, _ := installs.LoadOrStore(program, sync.OnceValue(func() error {
			if out, err := exec.Command(filepath.Join(Root(), "scripts", "need"), program).CombinedOutput(); err != nil {
				return fmt.Errorf("installing %s: %w\n%s", program, err, out)
			}
			return nil
		}))
		if err := install.(func() error)(); err != nil {
			t.Fatal(err)
		}
	}
}
