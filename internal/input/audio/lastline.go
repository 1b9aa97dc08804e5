package audio

import (
	"regexp"
	"strings"
	"sync"

	"fmsd/internal/rtlsdr"
)

const maxLineBytes = 1000

// A program that cannot reach a URL repeats it, password or token included.
var urlSecrets = regexp.MustCompile(`(://)(?:\S*@)?([^/?\s]*)\S*?([:'",]?(?:\s|$))`)

// lastLine takes another program's stderr, however much, and keeps the line most likely to explain its end.
type lastLine struct {
	each func(string) // optional, for every line

	mu      sync.Mutex
	partial []byte
	last    string
	named   rtlsdr.Trouble // the first
}

func (l *lastLine) Write(p []byte) (int, error) {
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

func (l *lastLine) endLine() {
	line := strings.TrimSpace(strings.ToValidUTF8(string(l.partial), "?"))
	l.partial = l.partial[:0]
	if line == "" || strings.HasPrefix(line, "Last message repeated") {
		return
	}
	line = urlSecrets.ReplaceAllString(line, "$1$2$3")
	l.last = line
	if l.named.Cure == "" {
		l.named, _ = rtlsdr.Diagnose(line)
	}
	if l.each != nil {
		l.each(line)
	}
}

func (l *lastLine) trouble() rtlsdr.Trouble {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.named
}

// explanation is the last line, with the cure where that is known.
func (l *lastLine) explanation() string {
	line := l.String()
	if cure := l.trouble().Cure; cure != "" {
		return line + "; " + cure
	}
	return line
}

func (l *lastLine) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.endLine()
	return strings.TrimSuffix(l.last, ".")
}
