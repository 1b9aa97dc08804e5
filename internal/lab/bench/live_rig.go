package bench

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// A rig runs programs side by side in real time, with a broker for the daemons.
// After its first error it does nothing, and measure returns that.
type rig struct {
	ctx      context.Context
	stop     context.CancelFunc
	dir      string
	broker   string
	programs []*program
	writers  sync.WaitGroup
	err      error
}

type program struct {
	cmd   *exec.Cmd
	stdin io.Writer
	pages string // a daemon's address

	secondsAnHour, anonymousBytes float64 // with its children
}

func (p *program) String() string {
	return fmt.Sprintf("%.1f s, %.1f MB", p.secondsAnHour, p.anonymousBytes/1e6)
}

func newRig(ctx context.Context) (*rig, error) {
	dir, err := os.MkdirTemp("", "fmsd-bench-")
	if err != nil {
		return nil, err
	}
	r := &rig{dir: dir}
	r.ctx, r.stop = context.WithCancel(ctx)
	r.broker = r.freeAddress()
	_, port, _ := strings.Cut(r.broker, ":")
	settings := filepath.Join(dir, "mosquitto.conf")
	r.err = cmp.Or(r.err, os.WriteFile(settings, []byte("listener "+port+" 127.0.0.1\nallow_anonymous true\n"), 0o600))
	mosquitto, err := exec.LookPath("mosquitto")
	if err != nil {
		mosquitto = "/usr/sbin/mosquitto"
	}
	r.start(nil, mosquitto, "-c", settings)
	return r, nil
}

func (r *rig) freeAddress() string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	r.err = cmp.Or(r.err, err)
	if err != nil {
		return ""
	}
	defer listener.Close()
	return listener.Addr().String()
}

func (r *rig) newDir() string {
	dir, err := os.MkdirTemp(r.dir, "")
	r.err = cmp.Or(r.err, err)
	return dir
}

func (r *rig) start(env []string, name string, args ...string) *program {
	p := &program{cmd: exec.CommandContext(r.ctx, name, args...)}
	p.cmd.Env = append(os.Environ(), env...)
	if r.err == nil {
		p.stdin, r.err = p.cmd.StdinPipe()
	}
	if r.err == nil {
		r.err = p.cmd.Start()
	}
	if r.err == nil {
		r.programs = append(r.programs, p)
	}
	return p
}

// daemon starts fmsd as a station runs it: with a log on disk, a list to watch, a broker and the pages.
func (r *rig) daemon(binary string, env []string, source ...string) *program {
	dir, pages := r.newDir(), r.freeAddress()
	list := filepath.Join(dir, "fahrzeuge.csv")
	r.err = cmp.Or(r.err, os.WriteFile(list, []byte("fms,description\n62654519,Florian Musterhausen 1/46\n"), 0o600))
	p := r.start(env, binary, append([]string{
		"run", "--data-dir", dir, "--fleet", list, "--listen", pages, "--mqtt", "tcp://" + r.broker, "--receiver", filepath.Base(dir),
	}, source...)...)
	p.pages = pages
	return p
}

func (r *rig) await(what string, done func() bool) {
	for deadline := time.Now().Add(30 * time.Second); r.err == nil && !done(); r.wait(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.err = fmt.Errorf("%s does not come up", what)
		}
	}
}

func (r *rig) wait(d time.Duration) {
	if r.err != nil {
		return
	}
	select {
	case <-time.After(d):
	case <-r.ctx.Done():
		r.err = r.ctx.Err()
	}
}

// measure takes the processor time of all programs over the same stretch, and their memory at its end.
func (r *rig) measure(length time.Duration) error {
	r.wait(warmUp)
	decodedBefore := r.each((*program).decodedSeconds)
	r.wait(time.Second)
	began, before := time.Now(), r.each((*program).processorSeconds)
	r.wait(length)
	after, hours := r.each((*program).processorSeconds), time.Since(began).Hours()
	memory := r.each(func(p *program) (float64, error) { return AnonymousMemory(family(p.cmd.Process.Pid)...) })
	decoded := r.each((*program).decodedSeconds)
	for i, p := range r.programs {
		p.secondsAnHour, p.anonymousBytes = (after[i]-before[i])/hours, memory[i]
		// A daemon that hears nothing would be cheap.
		if heard := decoded[i] - decodedBefore[i]; r.err == nil && p.pages != "" && heard < 0.95*length.Seconds() {
			r.err = fmt.Errorf("%s decoded %.0f s of audio in %v", p.cmd, heard, length)
		}
	}
	return r.err
}

func (r *rig) each(read func(*program) (float64, error)) []float64 {
	values := make([]float64, len(r.programs))
	for i, p := range r.programs {
		if r.err == nil {
			values[i], r.err = read(p)
		}
	}
	return values
}

func (p *program) decodedSeconds() (float64, error) {
	if p.pages == "" {
		return 0, nil
	}
	return p.metric("fmsd_audio_seconds_total")
}

// metric adds up all of a daemon's series of that name.
func (p *program) metric(name string) (sum float64, err error) {
	response, err := http.Get("http://" + p.pages + "/metrics")
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	for _, match := range regexp.MustCompile(`(?m)^`+name+`(?:{.*})? (\S+)$`).FindAllSubmatch(text, -1) {
		value, _ := strconv.ParseFloat(string(match[1]), 64) // a sum that is too low is refused
		sum += value
	}
	return sum, err
}

// processorSeconds reads the processes' own clocks. The counts in /proc go in steps of 10 ms.
func (p *program) processorSeconds() (total float64, err error) {
	const scheduledTime = 2
	for _, pid := range family(p.cmd.Process.Pid) {
		var used unix.Timespec
		if err := unix.ClockGettime(int32(^pid<<3|scheduledTime), &used); err != nil {
			return 0, fmt.Errorf("the processor time of %s: %w", p.cmd, err)
		}
		total += float64(used.Nano()) / 1e9
	}
	return total, nil
}

// family returns a process and all below it.
func family(pid int) []int {
	all := []int{pid}
	lists, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", pid)) // the pattern is sound
	for _, list := range lists {
		text, _ := os.ReadFile(list) // its thread may have ended
		for field := range strings.FieldsSeq(string(text)) {
			if child, err := strconv.Atoi(field); err == nil {
				all = append(all, family(child)...)
			}
		}
	}
	return all
}

func (r *rig) close() {
	r.stop()
	for _, p := range r.programs {
		_ = p.cmd.Wait() // it has been killed
	}
	r.writers.Wait()
	_ = os.RemoveAll(r.dir)
}
