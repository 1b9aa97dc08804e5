package main

import (
	"os"
	"path/filepath"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"fmsd/internal/event"
)

// A file that is done sooner than this needs no bar.
const progressAfter = 500 * time.Millisecond

// progress shows how far a long file has been read, on a terminal only.
type progress struct {
	path    string
	started time.Time
	wanted  bool
	bar     *progressbar.ProgressBar
}

func newProgress(path string) *progress {
	return &progress{path: path, started: time.Now(), wanted: term.IsTerminal(int(os.Stderr.Fd()))}
}

func (p *progress) update(done, total int64) {
	if !p.wanted || total <= 0 || time.Since(p.started) < progressAfter {
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(os.Stderr),
			progressbar.OptionSetDescription(event.Printable(filepath.Base(p.path))), progressbar.OptionSetWidth(30),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set64(min(done, total))
}

// clear takes the bar off its line, until the next update.
func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
