package iq

import (
	"archive/tar"
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"fmsd/internal/input/audio"
)

// A SigMF recording is a pair of files, or a tar archive of them.
const (
	metaExtension    = ".sigmf-meta"
	dataExtension    = ".sigmf-data"
	archiveExtension = ".sigmf"

	maxMetaBytes = 4 << 20
)

// sigMF is what fmsd needs of a recording's description.
type sigMF struct {
	Global struct {
		Datatype string `json:"core:datatype"`
		RateHz   number `json:"core:sample_rate"`
		Channels number `json:"core:num_channels"`
		Dataset  string `json:"core:dataset"`
		Offset   number `json:"core:offset"` // the number of the file's first sample
	} `json:"global"`
	Captures []struct {
		Start    number `json:"core:sample_start"`
		CenterHz number `json:"core:frequency"`
	} `json:"captures"`

	dataPath string
}

// A number may be written as 0, 0.0 or "0", as scripts do.
type number float64

func (n *number) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	value, err := strconv.ParseFloat(strings.Trim(string(text), `"`), 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return fmt.Errorf("%.20q is no number", bytes.Trim(text, `"`))
	}
	*n = number(value)
	return nil
}

func (n number) whole() int64 { return int64(math.Round(float64(n))) }

func isSigMF(path string) bool {
	return slices.Contains([]string{metaExtension, dataExtension, archiveExtension}, extension(path))
}

// readSigMF reads the description that belongs to either file of a pair, or that lies in an archive.
func readSigMF(path string) (*sigMF, error) {
	meta, metaPath := &sigMF{dataPath: path}, path
	if stem := path[:len(path)-len(extension(path))]; extension(path) == dataExtension {
		metaPath = stem + metaExtension
	} else if extension(path) == metaExtension {
		meta.dataPath = stem + dataExtension
	}
	if err := meta.read(metaPath); err != nil {
		return nil, fmt.Errorf("%s: %w", audio.DisplayName(metaPath), err)
	}
	return meta, nil
}

func (m *sigMF) read(path string) error {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) && path != m.dataPath {
		return errors.New("no such file; a SigMF recording is a .sigmf-meta and a .sigmf-data file of one name")
	} else if err != nil {
		return audio.ExplainFileError(err)
	}
	defer file.Close()
	var in io.Reader = file
	if extension(path) == archiveExtension {
		if in, err = findInArchive(file, metaExtension); err != nil {
			return err
		}
	}
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(in, unicode.BOMOverride(transform.Nop)), maxMetaBytes+1))
	switch {
	case err != nil:
		return audio.ExplainFileError(err)
	case len(text) > maxMetaBytes:
		return fmt.Errorf("a SigMF description may have %d MB at most; leave out its annotations", maxMetaBytes>>20)
	}
	if err := json.Unmarshal(bytes.TrimSpace(text), m); err != nil {
		return fmt.Errorf("the SigMF description is damaged (%s); copy it again", strings.TrimPrefix(err.Error(), "json: "))
	}
	return m.check()
}

func (m *sigMF) check() error {
	switch _, known := bySigMFType[m.Global.Datatype]; {
	case m.Global.Datatype == "":
		return errors.New(`the SigMF description has no "core:datatype"; copy it again`)
	case !known:
		return fmt.Errorf("samples of the type %.20q are not supported; convert them to cu8, ci8, ci16_le or cf32_le", m.Global.Datatype)
	case m.Global.Channels > 1:
		return fmt.Errorf("it holds %g antennas' samples; save one of them by itself", m.Global.Channels)
	case m.Global.Dataset != "":
		return errors.New(`its samples are in a file of another format ("core:dataset"); give that file`)
	case m.Global.RateHz < 0 || m.Global.RateHz > math.MaxInt32:
		return fmt.Errorf(`"core:sample_rate" cannot be %g; correct it`, m.Global.RateHz)
	}
	for _, capture := range m.Captures {
		switch {
		case capture.CenterHz < 0 || capture.CenterHz > math.MaxInt32:
			return fmt.Errorf(`"core:frequency" is %g Hz, far from any BOS channel; correct it`, capture.CenterHz)
		case capture.CenterHz != m.Captures[0].CenterHz && capture.CenterHz != 0:
			return errors.New("it was retuned while it was recorded; save each of its captures by itself")
		}
	}
	return nil
}

func findInArchive(archive io.Reader, suffix string) (io.Reader, error) {
	for members := tar.NewReader(archive); ; {
		switch member, err := members.Next(); {
		case errors.Is(err, io.EOF):
			return nil, fmt.Errorf("the SigMF archive holds no %s file; copy it again", suffix)
		case err != nil:
			return nil, errors.New("the SigMF archive is damaged or cut off; copy it again")
		case strings.HasSuffix(member.Name, suffix):
			return archiveMember{members}, nil
		}
	}
}

type archiveMember struct{ *tar.Reader }

func (m archiveMember) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = fmt.Errorf("is %w, and was read up to there; copy it again for the rest", audio.ErrCutOff)
	}
	return n, err
}

func (f *File) beginSigMF(meta *sigMF) (err error) {
	var in io.Reader = f.Bytes
	if extension(meta.dataPath) == archiveExtension {
		if in, err = findInArchive(in, dataExtension); err != nil {
			return err
		}
	}
	f.in, f.encoding, f.RateHz = bufio.NewReaderSize(in, readAhead), bySigMFType[meta.Global.Datatype], int(meta.Global.RateHz.whole())
	for i, capture := range meta.Captures {
		if i == 0 {
			f.CenterHz = capture.CenterHz.whole()
		} else {
			f.gaps = append(f.gaps, (capture.Start - meta.Global.Offset).whole()) // a recorder starts a new capture where it has lost samples
		}
	}
	slices.Sort(f.gaps)
	return nil
}
