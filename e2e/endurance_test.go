package e2e

import (
	"fmt"
	"io"
	"regexp"
	"strconv"
	"testing"

	"fmsd/internal/lab/sim"
	"fmsd/internal/lab/testkit"
)

// BenchmarkScaleThirtyDays pours a month of audio through the daemon, with its log on
// disk and a broker, and prints its footprint after each day.
func BenchmarkScaleThirtyDays(b *testing.B) {
	const (
		days           = 30
		rate           = 9600 // 2.5e10 samples, far past 32 bits
		roundsPerDay   = 24 * 6
		eventsPerRound = 5
	)
	traffic := rawTraffic(b, rate, "62654519 3", "62654519 ack", "62654519 text Übung", "51234 alarm pager")
	round := append(traffic, rawAudio(sim.Noise(sim.NewRand(1), 86400/roundsPerDay*rate-len(traffic)/2, 0.2))...)

	addr := testkit.FreePort(b)
	cmd := testkit.Command(b, "run", "--input", "-", "--rate", strconv.Itoa(rate), "--listen", addr,
		"--data-dir", b.TempDir(), "--mqtt", testkit.Mosquitto(b).URL)
	cmd.Stdout = io.Discard
	daemon := testkit.StartCommand(b, cmd)
	metric := func(name string) (sum float64) {
		_, page := fetchPage(addr, "/metrics")
		for _, match := range regexp.MustCompile(`(?m)^`+name+` (\S+)$`).FindAllStringSubmatch(page, -1) {
			value, _ := strconv.ParseFloat(match[1], 64)
			sum += value
		}
		return sum
	}

	for day := 1; day <= days; day++ {
		for range roundsPerDay {
			mustWrite(b, daemon.Stdin, round)
		}
		memory, err := anonymousMB(daemon)
		if err != nil {
			b.Fatal(err)
		}
		// A benchmark's own log is cut after ten lines.
		fmt.Printf("day %d: %.1f MB, of which %.1f MB heap; %.0f goroutines, %.0f files, %.0f s of processor time\n", day, memory,
			metric("go_memstats_heap_alloc_bytes")/1e6, metric("go_goroutines"), metric("process_open_fds"), metric("process_cpu_seconds_total"))
	}
	testkit.Eventually(b, "the last of the audio", func() bool { return metric("fmsd_audio_seconds_total") >= days*86400 })
	if got := metric(`fmsd_decodes_total\{.*repeat="false".*`); got != days*roundsPerDay*eventsPerRound {
		b.Errorf("%v events, want %d", got, days*roundsPerDay*eventsPerRound)
	}
	_ = daemon.Stdin.Close()
	if code := daemon.Wait(); code != 0 {
		b.Errorf("exit %d", code)
	}
}
