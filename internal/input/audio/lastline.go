package audio

import (
	"log/slog"
	"regexp"
	"strings"
	"sync"

	"fmsd/internal/rtlsdr"
)

const (
	maxLineBytes = 1000
	// PortAudio prints some 80 lines at every start, and without end when a card is pulled.
	maxDebugLines = 200
)

// A program that cannot reach a URL repeats it, password or token included.
var urlSecrets = regexp.MustCompile(`(://)(?:\S*@)?([^/?\s]*)\S*?([:'",]?(?:\s|$))`)

// LastLine takes another program's stderr, however much, and keeps the line most likely to explain its end.
type LastLine struct {
	logger *slog.Logger // may be nil
	lines  int

	mu        sync.Mutex
	partial   []byte
	last      string
	diagnosis rtlsdr.Diagnosis
}

// NewLastLine returns one that also logs the first lines, at debug level. tunesToZero is that of rtlsdr.Diagnosis.
func NewLastLine(logger *slog.Logger, tunesToZero bool) *LastLine {
	return &LastLine{logger: logger, diagnosis: rtlsdr.Diagnosis{TunesToZero: tunesToZero}}
}

func (l *LastLine) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, c := range p {
		switch {
		case c == '\n' || c == '\r':
			l.endLine()
		case len(l.partial) < maxLineBytes:
			l.partial = append(l.partial, max(c, ' ')) // no control characters
		}
	}
	return len(p), nil
}

func (l *LastLine) endLine() {
	line := strings.TrimSpace(strings.ToValidUTF8(string(l.partial), "?"))
	l.partial = l.partial[:0]
	if line == "" || strings.HasPrefix(line, "Last message repeated") {
		return
	}
	line = urlSecrets.ReplaceAllString(line, "$1$2$3")
	l.last = line
	l.diagnosis.Read(line)
	if l.logger != nil && l.lines < maxDebugLines {
		l.lines++
		l.logger.Debug("capture process", "stderr", line)
	}
}

// Untuned is that of rtlsdr.Diagnosis.
func (l *LastLine) Untuned() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.diagnosis.Untuned()
}

// Trouble returns the first failure that an rtl-sdr program has named.
func (l *LastLine) Trouble() rtlsdr.Trouble {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.diagnosis.Trouble
}

// Explanation is the last line, with the cure where that is known.
func (l *LastLine) Explanation() string {
	line := l.String()
	if cure := l.Trouble().Cure; cure != "" {
		return line + "; " + cure
	}
	return line
}

func (l *LastLine) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.endLine()
	return strings.TrimSuffix(l.last, ".")
}
