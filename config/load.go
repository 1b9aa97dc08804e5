package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"fmsd/internal/tomltext"
)

const maxFileBytes = 1 << 20

// comparedKeys hold texts that must match others, which a no-break space would prevent unseen.
var comparedKeys = []string{"device", "groups", "layout", "only_if", "unless", "words"}

// Load reads and checks a file. Keys that it leaves out keep their defaults,
// and relative paths start at its directory.
func Load(path string) (Config, error) {
	c, _, err := LoadKeys(path)
	return c, err
}

// LoadKeys is Load, and also returns the keys that the file sets, such as "web.title".
func LoadKeys(path string) (Config, []string, error) {
	text, err := readText(path)
	if err != nil {
		return Config{}, nil, err
	}
	c := Default()
	if err := toml.NewDecoder(bytes.NewReader(text)).DisallowUnknownFields().Decode(&c); err != nil {
		return Config{}, nil, explain(path, text, err)
	}
	c.complete(filepath.Dir(path))
	if err := c.Check(); err != nil {
		return Config{}, nil, fmt.Errorf("%s: %w", path, err)
	}
	var tables map[string]any
	_ = toml.Unmarshal(text, &tables) // it has just been decoded
	return c, keysIn(tables, ""), nil
}

func keysIn(table map[string]any, prefix string) (keys []string) {
	for name, value := range table {
		key := prefix + strings.ToLower(name) // the decoder takes any case
		if inner, ok := value.(map[string]any); ok {
			keys = append(keys, keysIn(inner, key+".")...)
		} else {
			keys = append(keys, key)
		}
	}
	return keys
}

// readText returns a file as clean TOML, whichever way it was typed and saved.
func readText(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer file.Close()
	raw, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if err != nil {
		return nil, unreadable(path, err)
	}
	if len(raw) > maxFileBytes {
		return nil, fmt.Errorf("%s: a config file may have 1 MB at most: is this the right file?", path)
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), raw)
	if err != nil || bytes.IndexByte(text, 0) >= 0 {
		return nil, fmt.Errorf("%s: this is not plain text: save it as UTF-8", path)
	}
	lines := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(asUTF8(text))
	return tomltext.Mend(lines, tomltext.KeysOf[Config](), comparedKeys...), nil
}

// asUTF8 reads whatever is not UTF-8 as Windows-1252, byte by byte: two editors may have had the file in turn.
func asUTF8(text []byte) string {
	var mended strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(text[0])
		}
		mended.WriteRune(r)
		text = text[size:]
	}
	return mended.String()
}

func unreadable(path string, err error) error {
	cure := "give --config the path of a TOML file"
	if errors.Is(err, fs.ErrPermission) {
		cure = "let this user read it, or use sudo"
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w: %s", path, err, cure)
}
