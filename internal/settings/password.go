package settings

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf8"

	"fmsd/internal/problem"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"
)

const (
	passwordFile = "password"

	minPasswordLength = 8
	maxPasswordLength = 200

	// OWASP's least cost for argon2id, which a Pi with 512 MB can bear beside its browser.
	hashMemoryKiB = 19 << 10
	hashPasses    = 2
	hashBytes     = 32
	saltBytes     = 16
)

var hashHeading = fmt.Sprintf("$argon2id$v=%d$m=%d,t=%d,p=1$", argon2.Version, hashMemoryKiB, hashPasses)

// A Password is the stored hash of the password for editing. The empty one matches nothing.
type Password string

// ReadPassword returns the password of a data directory, or "" if it has none that can be read.
func ReadPassword(dir string) Password {
	if dir == "" {
		return ""
	}
	stored, _ := os.ReadFile(filepath.Join(dir, passwordFile))
	if !strings.HasPrefix(string(stored), hashHeading) {
		return ""
	}
	return Password(strings.TrimSpace(string(stored)))
}

// CheckPassword says why a new password will not do.
func CheckPassword(password string) error {
	if n := utf8.RuneCountInString(password); n < minPasswordLength || n > maxPasswordLength {
		return problem.Newf("Das Passwort braucht %d bis %d Zeichen.", "the password needs %d to %d characters", minPasswordLength, maxPasswordLength)
	}
	if !utf8.ValidString(password) || strings.ContainsFunc(password, unicode.IsControl) {
		return problem.Newf("Das Passwort enthält Zeichen, die sich im Browser nicht eingeben lassen. Bitte ohne Umlaute und Sondertasten versuchen.",
			"the password has characters that a browser cannot send: try it without accents and special keys")
	}
	return nil
}

// SetPassword replaces the password of a data directory.
func SetPassword(dir, password string) error {
	if err := CheckPassword(password); err != nil {
		return err
	}
	salt := make([]byte, saltBytes)
	_, _ = rand.Read(salt) // never fails
	return WriteFile(dir, passwordFile, []byte(hash(password, salt)+"\n"), 0o600)
}

// Matches takes a Pi some tenths of a second.
func (p Password) Matches(password string) bool {
	encoded, _, _ := strings.Cut(strings.TrimPrefix(string(p), hashHeading), "$")
	salt, err := base64.RawStdEncoding.DecodeString(encoded)
	return p != "" && err == nil && subtle.ConstantTimeCompare([]byte(hash(password, salt)), []byte(p)) == 1
}

// hash gives the PHC string. Terminals and phones differ in how they compose an umlaut.
func hash(password string, salt []byte) string {
	key := argon2.IDKey([]byte(norm.NFC.String(password)), salt, hashPasses, hashMemoryKiB, 1, hashBytes)
	return hashHeading + base64.RawStdEncoding.EncodeToString(salt) + "$" + base64.RawStdEncoding.EncodeToString(key)
}
