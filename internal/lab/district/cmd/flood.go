package main

import (
	"bufio"
	"context"
	"errors"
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
	"time"

	"fmsd/config"
	"fmsd/internal/lab/district"
	"fmsd/internal/store"
)

// measureFloods starts the daemon on a log of each size, and asks it for the wall, the incidents and the year.
func measureFloods(ctx context.Context, fmsd string, trial district.Trial) error {
	fmt.Println("alarms  events  peak MB  processor s  Leitstelle")
	for _, l := range trial.Leitstellen {
		for _, alarms := range []int{300, 1200, 3000} {
			if err := measureFlood(ctx, fmsd, district.Flood(trial.Seed, l, alarms)); err != nil {
				return fmt.Errorf("%s, %d alarms: %w", l.Name, alarms, err)
			}
		}
	}
	return nil
}

func measureFlood(ctx context.Context, fmsd string, d *district.District) error {
	dir, err := os.MkdirTemp("", "flood")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	events, err := writeLog(ctx, dir, d)
	if err != nil {
		return err
	}
	peakMB, processor, err := runDaemon(ctx, fmsd, dir, d)
	if err != nil {
		return err
	}
	fmt.Printf("%6d  %6d  %7.0f  %11.2f  %s\n", len(d.Calls), events, peakMB, processor.Seconds(), d.Leitstelle.Name)
	return nil
}

// writeLog dates the events so that the last call has only just come in.
func writeLog(ctx context.Context, dir string, d *district.District) (events int, err error) {
	log, err := store.Open(store.Options{Dir: dir, Config: config.Default().Log})
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, log.Close()) }()
	end := d.Calls[len(d.Calls)-1].Time.Add(time.Minute)
	shift := time.Since(end)
	for _, h := range d.Heard {
		if h.Time.After(end) {
			break
		}
		h.Time, h.Seq = h.Time.Add(shift), 0
		log.Append(h.Event)
		events++
		if events%5000 != 0 {
			continue
		}
		if err := log.Sync(ctx); err != nil { // its queue is bounded
			return 0, err
		}
	}
	return events, nil
}

func runDaemon(ctx context.Context, fmsd, dir string, d *district.District) (peakMB float64, processor time.Duration, err error) {
	list := filepath.Join(dir, "list.csv")
	if err := os.WriteFile(list, []byte(d.CSV()), 0o600); err != nil {
		return 0, 0, err
	}
	address, err := freeAddress()
	if err != nil {
		return 0, 0, err
	}
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	daemon := exec.CommandContext(ctx, fmsd, "run", "--input", "-", "--data-dir", dir, "--fleet", list, "--listen", address)
	var complaints strings.Builder
	daemon.Stderr = &complaints
	audio, err := daemon.StdinPipe()
	if err != nil {
		return 0, 0, err
	}
	if err := daemon.Start(); err != nil {
		return 0, 0, err
	}
	_, err = audio.Write(make([]byte, 4096))
	if err == nil {
		err = askForEverything("http://" + address)
	}
	if err == nil {
		peakMB, err = peakMemoryMB(daemon.Process.Pid)
	}
	audio.Close() // which ends the daemon
	if err = errors.Join(err, daemon.Wait()); err != nil {
		return 0, 0, fmt.Errorf("%w\n%s", err, &complaints)
	}
	return peakMB, daemon.ProcessState.UserTime() + daemon.ProcessState.SystemTime(), nil
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

func askForEverything(site string) error {
	deadline := time.Now().Add(time.Minute)
	for ask(site+"/api/vehicles", "") != nil && time.Now().Before(deadline) {
		time.Sleep(50 * time.Millisecond)
	}
	return errors.Join(
		ask(site+"/ui/wall", "data: "),
		ask(site+"/api/incidents?from=1h", ""), // all ten hours are too many for one JSON answer
		ask(site+"/api/incidents.csv", ""),
		ask(site+"/api/year?from=1d", ""),
	)
}

// ask reads an answer to its end, or a stream up to the first line that begins with until.
func ask(url, until string) error {
	response, err := http.Get(url)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		reason, _ := io.ReadAll(response.Body)
		return fmt.Errorf("%s: %s: %s", url, response.Status, reason)
	}
	if until == "" {
		_, err = io.Copy(io.Discard, response.Body)
		return err
	}
	for lines := bufio.NewReader(response.Body); ; {
		line, err := lines.ReadString('\n')
		if err != nil || strings.HasPrefix(line, until) {
			return err
		}
	}
}

// peakMemoryMB reads /proc, since the figure that wait4 gives starts from this process's own memory.
func peakMemoryMB(pid int) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if err != nil {
		return 0, err
	}
	found := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status)
	if found == nil {
		return 0, errors.New("the daemon has ended early")
	}
	kB, err := strconv.ParseFloat(string(found[1]), 64)
	return kB / 1024, err
}
