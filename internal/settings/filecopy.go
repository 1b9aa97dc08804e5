package settings

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math/bits"
	"os"
	"path/filepath"
)

// copyName holds a line with a checksum, and then the content of FileName. The versions in undo/ all lack
// the last change, which may be the one that made the phones ring.
const copyName = "settings.copy"

func checksum(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

// readCopy returns nil unless the copy is whole.
func readCopy(dir string) []byte {
	stored, _ := os.ReadFile(filepath.Join(dir, copyName))
	if sum, content, _ := bytes.Cut(stored, []byte("\n")); string(sum) == checksum(content) {
		return content
	}
	return nil
}

// writeCopy leaves no copy rather than an outdated one.
func writeCopy(dir string, content []byte) {
	if WriteFile(dir, copyName, append([]byte(checksum(content)+"\n"), content...), 0o640) != nil {
		_ = os.Remove(filepath.Join(dir, copyName))
	}
}

// keepCopy copies settings that an earlier release or a restore has written.
func keepCopy(dir string) {
	content, err := os.ReadFile(filepath.Join(dir, FileName))
	if dir != "" && err == nil && !bytes.Equal(content, readCopy(dir)) {
		writeCopy(dir, content)
	}
}

// differsByOneBit finds the damage that often leaves valid JSON. A greater difference is another writer's work.
func differsByOneBit(a, b []byte) bool {
	if len(a) != len(b) {
		return false
	}
	flipped := 0
	for i := range a {
		flipped += bits.OnesCount8(a[i] ^ b[i])
	}
	return flipped == 1
}
