package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
)

const (
	// FileName is the settings' name in the data directory.
	FileName = "settings.json"
	undoDir  = "undo"
	redoDir  = "redo"
	// undoSteps is how many changes can be taken back.
	undoSteps = 30
	// format rises when an older release would lose something by writing the file.
	format = 2
)

// A Version is the settings after one change.
type Version struct {
	Format int    `json:"format"`
	Number int    `json:"number"` // 0 is the start, with nothing set
	Change Change `json:"change,omitzero"`
	// Revision rises with every change, also with one that goes back to an earlier Number.
	Revision int `json:"revision,omitempty"`
	// Redo is how many versions after this one have been taken back, and can be made again.
	Redo int `json:"redo,omitempty"`
	// Sent has the keys of the last changes, so that one which comes again is not made again.
	Sent []string `json:"sent,omitempty"`
	Settings
}

func undoName(number int) string { return fmt.Sprintf("%s/%08d.json", undoDir, number) }
func redoName(number int) string { return fmt.Sprintf("%s/%08d.json", redoDir, number) }

// Read returns the settings of a data directory. If they are damaged or gone, it returns the last good ones beside the error.
func Read(dir string) (Version, error) {
	if dir == "" {
		return Version{}, nil
	}
	v, err := readVersion(dir, FileName)
	if err == nil {
		return v, nil
	}
	copied, noCopy := Decode(readCopy(dir))
	earlier, _ := fs.Glob(os.DirFS(dir), undoDir+"/*.json")
	if absent(err) {
		if noCopy != nil && len(earlier) == 0 {
			return Version{}, nil // nothing was ever set
		}
		err = fmt.Errorf("%s is gone", filepath.Join(dir, FileName))
	}
	if noCopy == nil {
		return copied, fmt.Errorf("%w; its last copy is in force: check the settings in the browser, and save any", err)
	}
	for _, name := range slices.Backward(earlier) {
		if v, failed := readVersion(dir, name); failed == nil {
			v.Keep, v.KeepTexts = "", "" // the lost change may have been to keep more
			return v, fmt.Errorf("%w; the settings from before the last change are in force, without their retention: check them in the browser, and save any", err)
		}
	}
	return Version{}, fmt.Errorf("%w; the settings from the browser are not in force: restore a backup, or make them again", err)
}

func readVersion(dir, name string) (Version, error) {
	path := filepath.Join(dir, name)
	content, err := os.ReadFile(path)
	if err != nil {
		return Version{}, err
	}
	v, err := Decode(content)
	if err != nil || name == FileName && differsByOneBit(content, readCopy(dir)) {
		return Version{}, fmt.Errorf("%s is damaged", path)
	}
	return v, nil
}

// Decode reads the content of the file.
func Decode(content []byte) (v Version, err error) {
	if err := json.Unmarshal(content, &v); err != nil || v.Format == 0 {
		return Version{}, errors.New("these are no settings of fmsd")
	}
	v.giveKeys()
	return v, nil
}

// Encode returns the content of the file.
func (v Version) Encode() []byte {
	v.Format = max(v.Format, format)
	content, _ := json.MarshalIndent(v, "", " ") // plain values always encode
	return append(content, '\n')
}
